//! What a warning or an error says: the path, the cause and the next step.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::escape::shown;

/// One message. It displays as `path: cause; hint`.
#[derive(Debug, Clone)]
pub struct Problem {
    subject: Option<String>,
    cause: String,
    hint: Option<String>,
    kind: Kind,
}

/// How a problem bears on the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Failure,
    Usage,
    /// Whoever reads the output has had enough, which is no fault.
    ClosedPipe,
}

impl Problem {
    pub fn new(cause: impl Display) -> Self {
        Self { subject: None, cause: cause.to_string(), hint: None, kind: Kind::Failure }
    }

    pub fn at(path: &Path, cause: impl Display) -> Self {
        Self { subject: Some(shown(path).to_string()), ..Self::new(cause) }
    }

    /// A failed system call. `action` completes "cannot ...".
    pub fn io(path: &Path, action: &str, error: io::Error) -> Self {
        // A reader or writer further down may have named its own path already.
        error.downcast().unwrap_or_else(|error| Self {
            hint: next_step(error.kind()).map(String::from),
            kind: match error.kind() {
                ErrorKind::BrokenPipe => Kind::ClosedPipe,
                _ => Kind::Failure,
            },
            ..Self::at(path, format!("cannot {action}: {}", plain_words(&error)))
        })
    }

    /// A library error about the file at `path`.
    pub fn of_file(path: &Path, error: hcz::Error) -> Self {
        use hcz::Error::*;
        let hint = match error {
            Io(error) => return Self::io(path, "read", error),
            Damaged(_) => "restore it from a backup",
            CutShort => "copy or download it again",
            NewerVersion(_) => "upgrade hcz",
            NotCompressed => "hcz reads only what hcz -c wrote",
            NotACodebook => "build one with -b",
            UnknownWord { .. } => "build the codebook again with this file among the inputs",
            _ => return Self::at(path, error),
        };
        Self::at(path, error).hint(hint)
    }

    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hint = Some(hint.to_string());
        self
    }

    /// Marks this as a mistake in the command line.
    pub fn usage(mut self) -> Self {
        self.kind = Kind::Usage;
        self
    }

    pub fn kind_of(error: &anyhow::Error) -> Kind {
        let problem = error.downcast_ref::<Self>();
        problem.map_or(Kind::Failure, |problem| problem.kind)
    }
}

impl Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(subject) = &self.subject {
            write!(out, "{subject}: ")?;
        }
        out.write_str(&self.cause)?;
        match &self.hint {
            Some(hint) => write!(out, "; {hint}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Problem {}

/// Gives a failed system call its path.
pub trait OrCannot<T> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T, Problem>;
}

impl<T, E: Into<io::Error>> OrCannot<T> for Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T, Problem> {
        self.map_err(|error| Problem::io(path, action, error.into()))
    }
}

/// The system's wording without its capital and its error number.
fn plain_words(error: &io::Error) -> String {
    let text = error.to_string();
    let mut words = text.split(" (os error").next().unwrap_or(&text).to_owned();
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    words
}

fn next_step(kind: ErrorKind) -> Option<&'static str> {
    Some(match kind {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "check the path",
        ErrorKind::PermissionDenied => "check the permissions on it and on its folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "free some space or write elsewhere",
        ErrorKind::FileTooLarge => "raise the limit (ulimit -f) or write elsewhere",
        ErrorKind::ReadOnlyFilesystem => "write elsewhere with -o or --output-dir",
        ErrorKind::AlreadyExists => "move that away or write elsewhere",
        ErrorKind::InvalidFilename => "use a shorter name",
        _ => return None,
    })
}
