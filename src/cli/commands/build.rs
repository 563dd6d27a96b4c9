//! `-b`: trains a codebook on the inputs and saves it.

use std::path::{Path, PathBuf};

use hcz::files::books::{self, Book, NamedBook};
use hcz::files::escape::{counted, shown};
use hcz::files::os::Identity;
use hcz::files::output::{Destination, OutputTree, Stream};
use hcz::files::walk::OperandKind;
use hcz::files::{self, Access, FileInput, names, pool};
use hcz::{Error, classic};
use indicatif::HumanBytes;

use super::shared::{self, CLASSIC_CAUTION};
use crate::cli::args::{Mode, Plan};
use crate::cli::report::progress::{self, Measure};
use crate::cli::report::{Problem, Reporter, Result};

/// Returns the codebook, which is now at `path`.
pub fn run(plan: &Plan, path: &Path, report: &Reporter) -> Result<NamedBook> {
    let stream = check_target(path, plan)?;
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
    progress::show(
        "reading",
        || shared::inputs_read(plan),
        report,
        || {
            let mut files = plan.walk().files();
            pool::in_order(&mut files, report, |input| reading.add(input, plan, report));
            shared::warn_of_walk(&files.tally, plan, report);
        },
    );
    let Reading { trainer, access, files, bytes, .. } = reading;
    let book =
        progress::show("training", || Measure::Unknown, report, || trainer.finish(path, report))?;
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

/// Refuses a bad place for the codebook before the work of training. Returns the stream to write
/// into, if the place is one.
fn check_target(path: &Path, plan: &Plan) -> Result<Option<Stream>> {
    if let Destination::Folder(root) = &plan.destination
        && root == names::folder_of(path)
    {
        OutputTree::create(root, &plan.operands)?;
    }
    let stream = match names::is_dash(path) {
        true => Some(Stream::stdout()?),
        false => Stream::at(path)?,
    };
    if let Some(stream) = stream.as_ref().filter(|_| !plan.classic) {
        shared::allow_binary(stream, plan)?;
    }
    let doomed = match &stream {
        Some(stream) => stream.plain_file(),
        None => books::check_target(path, plan.force)?,
    };
    if doomed.is_some() && plan.paths_of(OperandKind::File).any(|it| Identity::at(it) == doomed) {
        let problem = Problem::at(path, "the codebook would land on its own input");
        return Err(problem.hint("name another file with -D"));
    }
    Ok(stream)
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
    fn add(&mut self, input: &mut FileInput, plan: &Plan, report: &Reporter) -> files::Result<()> {
        let path = input.name();
        if shared::is_left_out(input, self.target, report) {
            return Ok(());
        }
        if self.target == Some(input.source().status.identity) {
            report.warn(&Problem::at(path, "is the codebook being built and was skipped"));
            return Ok(());
        }
        // First, because a read that fails half way has still taught the trainer its words.
        self.access.narrow_to(input.source());
        if let Some(folder) = path.parent().filter(|&it| it != self.latest_folder) {
            self.access.narrow_to_folder(folder);
            folder.clone_into(&mut self.latest_folder);
        }
        match self.trainer.add(input) {
            // Every later file would fail in the same way, and `finish` says it once.
            Err(Error::TooLarge(_)) => return Ok(()),
            added => added.map_err(|error| files::Error::reading(path, error))?,
        }
        self.files += 1;
        self.bytes += input.bytes_read();
        if matches!(plan.mode, Mode::Build) {
            report.detail(|| format!("{}: {}", shown(path), HumanBytes(input.bytes_read())));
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

    fn add(&mut self, input: &mut FileInput) -> hcz::Result<()> {
        match self {
            Self::Native(trainer) => match input.take_whole() {
                Some(text) => trainer.add(text),
                None => drop(trainer.add_reader(input)?),
            },
            Self::Classic(trainer) => drop(trainer.add_reader(input)?),
        }
        Ok(())
    }

    fn finish(self, path: &Path, report: &Reporter) -> Result<Book> {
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
