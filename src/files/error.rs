//! What can go wrong with a file. The next step depends on who asks, so the caller words it.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::escape::{Escaped, shown};
use crate::CodebookId;

pub type Result<T> = std::result::Result<T, Error>;

/// It displays as `path: cause`.
#[derive(Debug)]
pub struct Error {
    pub path: Option<PathBuf>,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    /// A failed system call. `action` completes "cannot ...".
    #[error("cannot {action}: {}", plain_words(error))]
    Io { action: &'static str, error: io::Error },
    /// A fault in the file's bytes.
    #[error("{0}")]
    Content(crate::Error),
    #[error("'{}' is not a valid glob", Escaped(glob.as_bytes()))]
    BadGlob { glob: String, reason: String },

    // Reading.
    #[error("is no longer a plain file")]
    NoLongerAFile,
    #[error("is a codebook, not an hcz file")]
    IsCodebook,
    #[error("is a classic file, which does not say which codebook it needs")]
    ClassicWithoutCodebook,
    #[error("is a classic file, but {} is a native codebook", shown(.0))]
    ClassicWithNativeCodebook(PathBuf),
    #[error("{}: it needs {needed}, {instead}", instead.verdict())]
    MissingCodebook { needed: CodebookId, instead: Instead },

    // Writing.
    #[error("already exists with other content")]
    Exists,
    #[error("is a symbolic link, which is not written through")]
    IsLink,
    #[error("is {0}, which is never replaced")]
    Irreplaceable(&'static str),
    #[error("is a link or a file where a folder must go")]
    NotAFolder,
    #[error("the output would land on its own input")]
    LandsOnInput,
    #[error("the output would land on the codebook")]
    LandsOnCodebook,
    #[error("is a codebook, which an output never replaces")]
    WouldReplaceCodebook,
    #[error("its output {} belongs to another input", shown(.0))]
    OutputTaken(PathBuf),
    #[error("is already the output of another input")]
    WrittenByThisRun,
    #[error("is locked by another program")]
    Locked,
    #[error("the name does not end in .hcz")]
    NoSuffix,
    #[error("an output is not put beside a device or descriptor")]
    NoPlaceBeside,

    // Packs.
    #[error("is not a pack, so it has no members")]
    HasNoMembers,
    #[error("has no member {}", Escaped(name))]
    NoSuchMember { name: Box<[u8]>, nearest: Option<Box<[u8]>> },
    #[error("{} is {}", Escaped(name), target.as_ref().map_or("a folder".into(), |it| format!("a link to {}", Escaped(it))))]
    MemberIsNoFile { name: Box<[u8]>, target: Option<Box<[u8]>> },
    #[error("cannot read {}: {}", Escaped(.0), .1)]
    LostMember(Box<[u8]>, crate::Error),
    #[error("{} lies in a damaged block", Escaped(.0))]
    InDamagedBlock(Box<[u8]>),
    #[error("has no name to be packed under")]
    Nameless,
    #[error("would have the same name in the pack as {}", shown(.0))]
    SameName(PathBuf),
    #[error("is a symbolic link, which is not appended through")]
    AppendThroughLink,
    #[error("is not sound, so nothing is removed")]
    UnsoundPack,
    #[error("not removed, because the pack does not hold it as it is now")]
    NotInPack,

    // Saving a codebook.
    #[error("exists and is not a codebook")]
    OtherFileInTheWay,
    #[error("{0}")]
    BrokenCodebookInTheWay(crate::Error),
    /// This is the name under which the old codebook would be kept.
    #[error("already exists with other content")]
    NoRoomForOldCodebook,

    // Removing.
    #[error("not removed, because it changed while being read")]
    Changed,
    #[error("not removed, because {} does not match it", shown(.0))]
    Mismatch(PathBuf),
    #[error("not removed, because {} has been changed or removed meanwhile", shown(.0))]
    CopyGone(PathBuf),
}

/// What was found in place of a codebook.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Instead {
    #[error("and none is in its folder, above it or in the current folder")]
    Nothing,
    #[error("but {} is {}", shown(.0), .1)]
    Another(PathBuf, CodebookId),
    #[error("being a native file, but {} is a classic codebook", shown(.0))]
    Classic(PathBuf),
    #[error("but {} is unusable: {}", shown(.0), .1)]
    Unusable(PathBuf, String),
    #[error("but {} cannot be opened: {}", shown(.0), .1)]
    Unreadable(PathBuf, String),
}

impl Instead {
    fn verdict(&self) -> &'static str {
        match self {
            Self::Nothing => "no codebook",
            Self::Unreadable(..) => "cannot read the codebook",
            _ => "wrong codebook",
        }
    }
}

impl Error {
    #[cold]
    pub fn at(path: &Path, cause: Cause) -> Self {
        Self { path: Some(path.into()), cause }
    }

    pub fn io(path: &Path, action: &'static str, error: io::Error) -> Self {
        Self::at(path, Cause::Io { action, error })
    }

    /// An error of the codec that was reading `path`.
    pub fn reading(path: &Path, error: crate::Error) -> Self {
        match error {
            crate::Error::Io(error) => Self::io(path, "read", error),
            other => Self::at(path, Cause::Content(other)),
        }
    }

    /// Like `reading`, for a file that serves as the codebook.
    pub fn reading_codebook(path: &Path, error: crate::Error) -> Self {
        match error {
            crate::Error::Io(error) => Self::io(path, "read the codebook", error),
            other => Self::reading(path, other),
        }
    }

    /// The kind of the failed system call, if that is the cause.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        match &self.cause {
            Cause::Io { error, .. } => Some(error.kind()),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(out, "{}: {}", shown(path), self.cause),
            None => self.cause.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

/// Gives a failed system call its path.
pub trait OrCannot<T> {
    fn or_cannot(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> OrCannot<T> for io::Result<T> {
    fn or_cannot(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|error| Error::io(path, action, error))
    }
}

/// The system's wording without its capital and its error number.
pub(super) fn plain_words(error: &io::Error) -> String {
    let text = error.to_string();
    let mut words = text.split(" (os error").next().unwrap_or(&text).to_owned();
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    words
}
