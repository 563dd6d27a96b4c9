//! The one place that says from its content what a file is.

use std::fs::File;
use std::io;
use std::path::Path;

use super::os::{self, Status};
use crate::{Codebook, classic};

/// The first bytes that decide: a page, which holds many rows of a classic codebook.
pub(super) const TELLING_BYTES: usize = 4 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A native `.hcz`.
    Compressed,
    /// Nothing but `0`s and `1`s.
    ClassicCompressed,
    /// A native codebook, though it may be damaged or from a newer release.
    Codebook,
    /// Rows of prefix codes and tokens. This has no signature, so a small table can pass for one.
    ClassicCodebook,
    Pack,
    Other,
}

impl Kind {
    /// Of the file that starts with `head`.
    pub fn of(head: &[u8]) -> Self {
        match &head[..head.len().min(TELLING_BYTES)] {
            head if Codebook::has_signature(head) => Self::Codebook,
            head if crate::is_pack(head) => Self::Pack,
            head if crate::is_compressed(head) => Self::Compressed,
            head if classic::is_compressed(head) => Self::ClassicCompressed,
            head if classic::starts_like_codebook(head) => Self::ClassicCodebook,
            _ => Self::Other,
        }
    }

    /// Of an open plain file, whose position stays as it is.
    pub fn of_file(file: &File) -> io::Result<Self> {
        let mut head = [0; TELLING_BYTES];
        let length = os::read_at(file, &mut head, 0)?;
        Ok(Self::of(&head[..length]))
    }

    /// Of the plain file that `path` leads to. A pipe is not read, and counts as `Other`.
    pub fn at(path: &Path) -> io::Result<Self> {
        match Status::at(path)?.is_file() {
            true => Self::of_file(&File::open(path)?),
            false => Ok(Self::Other),
        }
    }

    pub fn is_codebook(self) -> bool {
        matches!(self, Self::Codebook | Self::ClassicCodebook)
    }
}
