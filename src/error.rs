//! The library's one error type.

use std::{fmt, io};

use crate::CodebookId;

/// A `Result` whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
///
/// Where hcz implements [`io::Read`] or [`io::Write`], this travels inside the [`io::Error`], and
/// `Error::from` takes it out again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader or the writer failed.
    #[error(transparent)]
    Io(io::Error),
    /// The bytes given as a codebook are something else.
    #[error("not a codebook")]
    NotACodebook,
    /// The bytes given as compressed data are something else.
    #[error("not an hcz file")]
    NotCompressed,
    /// The data breaks a rule of its format or fails its checksum.
    #[error("damaged: {0}")]
    Damaged(Detail),
    /// The data ends before its format says that it should.
    #[error("cut short")]
    CutShort,
    /// A later release wrote the data.
    #[error("written in a newer version of the format ({0})")]
    NewerVersion(u8),
    /// The data was compressed against a codebook that is not at hand.
    #[error("needs codebook {needed}{}", given.map(|id| format!(", not {id}")).unwrap_or_default())]
    WrongCodebook {
        /// The codebook that the data names.
        needed: CodebookId,
        /// The codebook that was offered, if any.
        given: Option<CodebookId>,
    },
    /// The output would pass the caller's cap, given here in bytes.
    #[error("decompresses to more than the limit of {0} bytes")]
    OverLimit(u64),
    /// Training was given no bytes.
    #[error("nothing to train on")]
    NothingToTrainOn,
    /// The text has a token that the classic codebook lacks.
    #[error("line {line}: {} is not in the classic codebook", quote(word))]
    UnknownWord {
        /// The word or whitespace byte, or the first 1,024 bytes of it.
        word: Vec<u8>,
        /// The line that it is on, counted from 1.
        line: u64,
    },
    /// A classic codebook is in no known dialect, or could be in two.
    #[error("unknown or ambiguous classic dialect: {0}")]
    UnknownDialect(Detail),
    /// A classic file had its line ends or its encoding changed in a way that cannot be undone
    /// for certain.
    #[error("changed by an editor or a transfer: {0}")]
    Rewritten(Detail),
    /// A native `.hcz` was to be decoded with a classic codebook.
    #[error("a native .hcz file, but the codebook is a classic one")]
    NeedsNativeCodebook,
    /// A classic codebook, a pack or a search passes one of its limits.
    #[error("too large: {0}")]
    TooLarge(Detail),
    /// The bytes given as a pack are something else.
    #[error("not a pack")]
    NotAPack,
    /// A pack cannot hold this name, or this target of a link.
    #[error("a pack cannot hold the name {0}")]
    BadName(Detail),
    /// A search pattern breaks the rules of its syntax.
    #[error("bad pattern: {0}")]
    BadPattern(Detail),
}

/// What exactly was wrong, for people to read. The wording may change between releases.
#[derive(Debug, Clone)]
pub struct Detail(String);

impl fmt::Display for Detail {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl Error {
    #[cold]
    pub(crate) fn damaged(detail: impl Into<String>) -> Self {
        Self::Damaged(Detail(detail.into()))
    }

    #[cold]
    pub(crate) fn unknown_dialect(detail: impl Into<String>) -> Self {
        Self::UnknownDialect(Detail(detail.into()))
    }

    #[cold]
    pub(crate) fn rewritten(detail: impl Into<String>) -> Self {
        Self::Rewritten(Detail(detail.into()))
    }

    #[cold]
    pub(crate) fn bad_name(name: &[u8], fault: &str) -> Self {
        Self::BadName(Detail(format!("{:?}: {fault}", String::from_utf8_lossy(name))))
    }

    #[cfg(feature = "search")]
    pub(crate) fn bad_pattern(detail: String) -> Self {
        Self::BadPattern(Detail(detail))
    }

    #[cold]
    pub(crate) fn too_large(detail: impl Into<String>) -> Self {
        Self::TooLarge(Detail(detail.into()))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(inner) => inner,
            Error::CutShort => Self::new(io::ErrorKind::UnexpectedEof, Error::CutShort),
            other => Self::new(io::ErrorKind::InvalidData, other),
        }
    }
}

/// Quotes a token for a message, escaped and cut to a readable length.
pub(crate) fn quote(token: &[u8]) -> String {
    const SHOWN_BYTES: usize = 60;
    let mut text = String::from("`");
    for chunk in token[..token.len().min(SHOWN_BYTES)].utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' | '\'' | '"' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text + if token.len() > SHOWN_BYTES { "`..." } else { "`" }
}
