//! The codebook that the command line names.

use std::fs::File;
use std::path::{Path, PathBuf};

use hcz::Error;

use super::Book;
use crate::cli::escape::shown;
use crate::cli::identity::Identity;
use crate::cli::plan::{OperandKind, Plan};
use crate::cli::problem::Problem;
use crate::cli::{names, source};

#[derive(Debug, Clone)]
pub struct NamedBook {
    pub book: Book,
    pub path: PathBuf,
    pub identity: Option<Identity>,
}

impl NamedBook {
    /// Loads the plan's codebook, if it has one.
    pub fn load(plan: &Plan) -> Result<Option<Self>, Problem> {
        match &plan.codebook {
            Some(path) => Self::read(path).map(Some).map_err(|error| explain(plan, path, error)),
            // A codebook that stands first is not seen as one when a `.hcz` or a folder follows.
            None if plan.operands.len() > 1 && !plan.mode.reads_originals() => {
                misplaced_codebook(plan).map_or(Ok(None), Err)
            }
            None => Ok(None),
        }
    }

    pub fn is_classic(&self) -> bool {
        matches!(self.book, Book::Classic(_))
    }

    fn read(path: &Path) -> hcz::Result<Self> {
        let file = match names::is_dash(path) {
            true => source::stdin()?,
            false => File::open(path)?,
        };
        let found = file.metadata()?;
        if found.is_dir() {
            return Err(Error::NotACodebook);
        }
        Ok(Self {
            book: Book::read_from(file, found.len())?,
            path: path.into(),
            identity: Some(Identity::of(&found)),
        })
    }
}

fn explain(plan: &Plan, path: &Path, error: Error) -> Problem {
    if !matches!(error, Error::Io(_))
        && let Some(swapped) = misplaced_codebook(plan)
    {
        return swapped;
    }
    match error {
        Error::Io(error) => Problem::io(path, "read the codebook", error),
        Error::NotACodebook if plan.codebook_was_operand => Problem::at(path, error)
            .hint("the last of several operands is the codebook, unless -D names one"),
        other => Problem::of_file(path, other),
    }
}

/// The error for an input that is a codebook, when what stands in the codebook's place is not.
fn misplaced_codebook(plan: &Plan) -> Option<Problem> {
    let mut paths = plan.paths_of(OperandKind::File);
    let book = paths.find(|path| !names::is_compressed(path) && Book::at(path).is_ok())?;
    let problem = Problem::at(book, "the file and the codebook are swapped");
    let hint = format!("put the codebook last, or name it with -D {}", shown(book));
    Some(problem.hint(hint).usage())
}
