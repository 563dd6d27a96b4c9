//! Codebooks as files: loading the named one, finding others by id, and saving a new one.

mod finder;
mod named;
mod save;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use hcz::{Codebook, CodebookId, Error, classic};

pub use finder::Finder;
pub use named::NamedBook;
pub use save::{check_target, save};

pub const CLASSIC_CAUTION: &str = "a classic .hcz has no checksum and is larger than its input";

/// A large file that is no codebook shows it this early, and need not be read on.
const FIRST_LOOK: u64 = 8 << 10;

/// A codebook of either format.
#[derive(Debug, Clone)]
pub enum Book {
    Native(Codebook),
    Classic(classic::Codebook),
}

impl Book {
    /// Reads no further than the largest codebook would go. `size` is a file's stated size.
    pub fn read_from(reader: impl Read, size: u64) -> hcz::Result<Self> {
        let limit = Codebook::MAX_BYTES.max(classic::Codebook::MAX_BYTES) as u64 + 1;
        let mut bytes = Vec::with_capacity(size.min(limit) as usize);
        let mut reader = reader.take(limit);
        reader.by_ref().take(FIRST_LOOK).read_to_end(&mut bytes)?;
        let is_foreign =
            || matches!(classic::Codebook::from_bytes(&bytes[..]), Err(Error::NotACodebook));
        if bytes.len() as u64 == FIRST_LOOK && !Codebook::has_signature(&bytes) && is_foreign() {
            return Err(Error::NotACodebook);
        }
        reader.read_to_end(&mut bytes)?;
        Self::from_bytes(bytes)
    }

    /// Loads a plain file, without waiting on a pipe that has such a name.
    pub fn at(path: &Path) -> hcz::Result<Self> {
        let found = path.metadata()?;
        if !found.is_file() {
            return Err(Error::NotACodebook);
        }
        Self::read_from(File::open(path)?, found.len())
    }

    fn from_bytes(bytes: Vec<u8>) -> hcz::Result<Self> {
        // A native codebook cut inside its signature is for the native reader to diagnose.
        let is_cut =
            || bytes.len() < 8 && matches!(Codebook::from_bytes(&bytes[..]), Err(Error::CutShort));
        if Codebook::has_signature(&bytes) || is_cut() {
            return Codebook::from_bytes(bytes).map(Self::Native);
        }
        classic::Codebook::from_bytes(bytes).map(Self::Classic)
    }

    pub fn id(&self) -> CodebookId {
        match self {
            Self::Native(book) => book.id(),
            Self::Classic(book) => book.id(),
        }
    }

    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Native(book) => book.as_bytes(),
            Self::Classic(book) => book.as_bytes(),
        }
    }
}
