//! The one place that says from its content what a file is.

use std::io::Read;
use std::path::Path;

use super::os;
use crate::{Codebook, classic};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A native `.hcz`.
    Compressed,
    /// Nothing but `0`s and `1`s.
    ClassicCompressed,
    /// A native codebook, though it may be damaged or from a newer release.
    Codebook,
    Other,
}

impl Kind {
    /// Of the file that starts with `head`.
    pub fn of(head: &[u8]) -> Self {
        match head {
            _ if Codebook::has_signature(head) => Self::Codebook,
            _ if crate::is_compressed(head) => Self::Compressed,
            _ if classic::is_compressed(head) => Self::ClassicCompressed,
            _ => Self::Other,
        }
    }

    /// Of the plain file at `path`.
    pub fn at(path: &Path) -> std::io::Result<Self> {
        let mut head = Vec::new();
        os::open_without_following(path)?.take(8).read_to_end(&mut head)?;
        Ok(Self::of(&head))
    }
}
