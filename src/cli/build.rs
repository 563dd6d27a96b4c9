//! `-b`: trains a codebook on the inputs and saves it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use hcz::{Error, classic};
use indicatif::HumanBytes;

use super::books::{self, Book, CLASSIC_CAUTION, NamedBook};
use super::escape::{counted, shown};
use super::identity::Identity;
use super::output::Access;
use super::plan::{Mode, Plan};
use super::pool;
use super::problem::Problem;
use super::progress::{self, Stage};
use super::report::Reporter;
use super::source::Source;

/// Returns the codebook, which is now at `path`.
pub fn run(plan: &Plan, path: &Path, report: &Reporter) -> Result<NamedBook> {
    let stream = books::check_target(path, plan)?;
    // Saving changes which file that is.
    let target = || match &stream {
        Some(stream) => stream.plain_file(),
        None => Identity::at(path),
    };
    let mut reading = Reading {
        trainer: Trainer::new(plan),
        target: target(),
        access: Access::ordinary(),
        latest_folder: PathBuf::new(),
        files: 0,
        bytes: 0,
    };
    progress::show(Stage::Reading("reading"), plan, report, || {
        pool::in_order(plan, report, |source| reading.add(source, plan, report));
    });
    let Reading { trainer, access, files, bytes, .. } = reading;
    let book =
        progress::show(Stage::Thinking("training"), plan, report, || trainer.finish(path, report))?;
    match &stream {
        Some(stream) => stream.put(book.as_bytes())?,
        None => books::save(&book, path, access, plan.force, report)?,
    }
    if plan.classic && report.is_watched() {
        report.warn(&Problem::at(path, CLASSIC_CAUTION));
    }
    if report.is_watched() && matches!(plan.mode, Mode::Build) {
        let (files, bytes) = (counted(files, "file"), HumanBytes(bytes));
        let (id, size) = (book.id(), HumanBytes(book.as_bytes().len() as u64));
        report.say(format!("built {} from {files}, {bytes}: codebook {id}, {size}", shown(path)));
    }
    Ok(NamedBook { book, path: path.into(), identity: target() })
}

struct Reading {
    trainer: Trainer,
    target: Option<Identity>,
    access: Access,
    /// Files come folder by folder, so `access` need not be narrowed to a folder for each.
    latest_folder: PathBuf,
    files: u64,
    bytes: u64,
}

impl Reading {
    fn add(&mut self, source: &mut Source, plan: &Plan, report: &Reporter) -> Result<()> {
        let path = source.path();
        if source.is_left_out(self.target, report) {
            return Ok(());
        }
        if self.target == Some(source.identity()) {
            report.warn(&Problem::at(path, "is the codebook being built and was skipped"));
            return Ok(());
        }
        // First, because a read that fails half way has still taught the trainer its words.
        self.access.narrow_to(source);
        if let Some(folder) = path.parent().filter(|&it| it != self.latest_folder) {
            self.access.narrow_to_folder(folder);
            folder.clone_into(&mut self.latest_folder);
        }
        match self.trainer.add(source) {
            // Every later file would fail in the same way, and `finish` says it once.
            Err(Error::TooLarge(_)) => return Ok(()),
            added => added.map_err(|error| Problem::of_file(path, error))?,
        }
        self.files += 1;
        self.bytes += source.bytes_read();
        if matches!(plan.mode, Mode::Build) {
            report.detail(|| format!("{}: {}", shown(path), HumanBytes(source.bytes_read())));
        }
        Ok(())
    }
}

enum Trainer {
    Native(Box<hcz::Trainer>),
    Classic(Box<classic::Trainer>),
}

impl Trainer {
    fn new(plan: &Plan) -> Self {
        if plan.classic {
            return Self::Classic(Box::default());
        }
        let trainer = hcz::Trainer::new(plan.tokens).with_effort(plan.effort);
        Self::Native(Box::new(trainer.with_threads(plan.threads())))
    }

    fn add(&mut self, source: &mut Source) -> hcz::Result<()> {
        match self {
            Self::Native(trainer) => match source.take_whole() {
                Some(text) => trainer.add(text),
                None => drop(trainer.add_reader(source)?),
            },
            Self::Classic(trainer) => drop(trainer.add_reader(source)?),
        }
        Ok(())
    }

    fn finish(self, path: &Path, report: &Reporter) -> Result<Book, Problem> {
        let book = match self {
            Self::Native(trainer) => {
                if trainer.left_out_tokens() {
                    let cause = "the input has more tokens than a codebook can hold";
                    report.warn(&Problem::at(path, cause).hint("the most frequent are kept"));
                }
                trainer.finish().map(Book::Native)
            }
            Self::Classic(trainer) => trainer.finish().map(Book::Classic),
        };
        book.map_err(|error| {
            let problem = Problem::at(path, format!("not written: {error}"));
            match error {
                Error::NothingToTrainOn => problem.hint("name at least one file that is not empty"),
                Error::TooLarge(_) => problem.hint("build a native codebook, without --classic"),
                _ => problem,
            }
        })
    }
}
