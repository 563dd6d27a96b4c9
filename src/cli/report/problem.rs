//! What a warning or an error says: the path, the cause and the next step.

use std::fmt::{self, Display};
use std::path::Path;

use hcz::files::escape::{counted, shown};

pub type Result<T> = std::result::Result<T, Problem>;

/// One message, and the one error type of the command line. It displays as `path: cause; hint`.
#[derive(Debug, Clone)]
pub struct Problem {
    subject: Option<String>,
    cause: String,
    hint: Option<String>,
    kind: Kind,
    /// Names a cause that many files may have in common.
    shared_cause: Option<String>,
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
        Self {
            subject: None,
            cause: cause.to_string(),
            hint: None,
            kind: Kind::Failure,
            shared_cause: None,
        }
    }

    pub fn at(path: &Path, cause: impl Display) -> Self {
        Self { subject: Some(shown(path).to_string()), ..Self::new(cause) }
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

    /// Marks this as the end of a pipe's reader.
    pub fn closed_pipe(mut self) -> Self {
        self.kind = Kind::ClosedPipe;
        self
    }

    /// Marks this as one of many that may come of the same `cause`, and need be told only once.
    pub fn shared_by(mut self, cause: impl Display) -> Self {
        self.shared_cause = Some(cause.to_string());
        self
    }

    pub(super) fn shared_cause(&self) -> Option<&str> {
        self.shared_cause.as_deref()
    }

    /// Says that `others` more files have the same problem.
    pub(super) fn and_others(mut self, others: u64) -> Self {
        if let Some(subject) = self.subject.as_mut().filter(|_| others > 0) {
            *subject += &format!(" (and {})", counted(others, "more file"));
        }
        self
    }

    pub fn kind(&self) -> Kind {
        self.kind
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
