//! Gives the inputs to the trainer: plain files, and `.hcz` files whose originals are gone.

use std::io::Read;
use std::path::Path;

use hcz::files::books::{Book, Finder, NamedBook};
use hcz::files::escape::shown;
use hcz::files::os::Identity;
use hcz::files::output::Destination;
use hcz::files::walk::{Operand, OperandKind, Options, Select, Walk};
use hcz::files::{self, Audience, Cause, Entry, FileInput, Unpacker, names, pool};
use hcz::{Error, classic};
use indicatif::HumanBytes;

use crate::cli::args::{Mode, Plan};
use crate::cli::commands::shared;
use crate::cli::report::{Problem, Reporter, Result};

pub struct TrainingSet<'a> {
    plan: &'a Plan,
    report: &'a Reporter,
    /// Where the codebook is to go, and the file that is there now.
    path: &'a Path,
    target: Option<Identity>,
    /// For `.hcz` files, with the codebook that is about to be replaced.
    unpacker: Option<Unpacker>,
    pub trainer: Trainer,
    pub audience: Audience,
    pub files: u64,
    pub bytes: u64,
}

impl<'a> TrainingSet<'a> {
    pub fn read(
        plan: &'a Plan,
        path: &'a Path,
        target: Option<Identity>,
        report: &'a Reporter,
    ) -> Self {
        let (trainer, audience) = (Trainer::new(plan), Audience::default());
        let mut set = Self {
            plan,
            report,
            path,
            target,
            unpacker: None,
            trainer,
            audience,
            files: 0,
            bytes: 0,
        };
        let options = Options { select: Select::OriginalsFirst, ..plan.walk_options() };
        let mut files = Walk::new(&plan.operands, options).files();
        pool::in_order(&mut files, report, |input| set.add(input));
        shared::warn_of_walk(&files.tally, plan, report);
        if let Destination::Folder(folder) = &plan.destination
            && plan.remove_inputs
        {
            set.add_moved_files(folder);
        }
        set
    }

    /// Earlier runs with `--rm` have moved the operands' files to `folder`.
    fn add_moved_files(&mut self, folder: &Path) {
        let plan = self.plan;
        let homes = || plan.paths_of(OperandKind::Folder);
        let is_an_operand = homes().any(|home| Identity::at(home) == Identity::at(folder));
        if homes().next().is_none() || is_an_operand || !folder.is_dir() {
            return;
        }
        let is_gone = |entry: &Entry| {
            let name = names::original(entry.below_operand());
            name.is_some_and(|name| !homes().any(|home| home.join(name).exists()))
        };
        let operands = [Operand::new(folder.into())];
        let options = Options { select: Select::Compressed, ..plan.walk_options() };
        let moved = Walk::new(&operands, options).files().flatten().filter(is_gone);
        pool::in_order(moved.map(Ok), self.report, |input| self.add_compressed(input));
    }

    fn add(&mut self, input: &mut FileInput) -> files::Result<()> {
        let path = input.name();
        // A walk has already left out each `X.hcz` that has its `X`.
        if names::original(path).is_some_and(|it| input.source().entry.was_walked() || !it.exists())
        {
            return self.add_compressed(input);
        }
        if shared::is_left_out(input, self.target, self.plan, self.report) {
            return Ok(());
        }
        if self.target == Some(input.source().status.identity) {
            self.report.warn(&Problem::at(path, "is the codebook being built and was skipped"));
            return Ok(());
        }
        // Before reading: a read that fails half way may still put its words into the codebook.
        self.audience.narrow_to(input.source());
        let added = match input.take_whole() {
            Some(text) => self.trainer.add(text),
            None => self.trainer.add_reader(&mut *input),
        };
        shared::warn_if_resized(input, self.report);
        self.count(path, added.map_err(|error| files::Error::reading(path, error)))
    }

    /// A `.hcz` that cannot be read is only a warning: leaving it out of the training loses no data.
    fn add_compressed(&mut self, input: &mut FileInput) -> files::Result<()> {
        let unpacker = self.unpacker.get_or_insert_with(|| {
            let old = self.path.is_file().then(|| NamedBook::read(self.path).ok()).flatten();
            Unpacker::new(&Finder::everywhere(old), 1)
        });
        self.audience.narrow_to(input.source());
        let added = unpacker.read_with(input, |text| self.trainer.add_reader(text));
        if let Err(error) = self.count(input.name(), added) {
            self.report.warn(&Problem::from(error).hint("building the codebook without it"));
        }
        Ok(())
    }

    fn count(&mut self, path: &Path, added: files::Result<u64>) -> files::Result<()> {
        let bytes = match added {
            // Every later file would fail in the same way, and `finish` says it once.
            Err(files::Error { cause: Cause::Content(Error::TooLarge(_)), .. }) => return Ok(()),
            added => added?,
        };
        self.files += 1;
        self.bytes += bytes;
        if matches!(self.plan.mode, Mode::Build) {
            self.report.detail(|| format!("{}: {}", shown(path), HumanBytes(bytes)));
        }
        Ok(())
    }
}

pub enum Trainer {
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

    fn add(&mut self, text: &[u8]) -> hcz::Result<u64> {
        match self {
            Self::Native(trainer) => trainer.add(text),
            Self::Classic(trainer) => trainer.add(text)?,
        }
        Ok(text.len() as u64)
    }

    fn add_reader(&mut self, text: impl Read) -> hcz::Result<u64> {
        match self {
            Self::Native(trainer) => trainer.add_reader(text),
            Self::Classic(trainer) => trainer.add_reader(text),
        }
    }

    pub fn finish(self, path: &Path, report: &Reporter) -> Result<Book> {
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
