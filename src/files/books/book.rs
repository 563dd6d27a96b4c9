//! Loads a codebook of either format.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::container::codebook_on_demand;
use crate::files::kind::Kind;
use crate::files::names;
use crate::files::os::{self, FileType, Identity, Status};
use crate::{Codebook, CodebookId, Error, ReadAt, classic};

/// A large file that is no codebook shows it this early, and need not be read on.
const FIRST_LOOK: u64 = 8 << 10;

/// How much of a codebook file is read and checked at first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Loading {
    #[default]
    Whole,
    /// Only the head of a native codebook in a plain file. Ask [`Finder::fault_met`](super::Finder::fault_met)
    /// about the rest after using it.
    OnDemand,
}

/// A codebook of either format.
#[derive(Debug, Clone)]
pub enum Book {
    Native(Codebook),
    Classic(classic::Codebook),
}

impl Book {
    /// Reads no further than the largest codebook would go. `size` is a file's stated size.
    pub fn read_from(reader: impl Read, size: u64) -> crate::Result<Self> {
        let limit = Codebook::MAX_BYTES.max(classic::Codebook::MAX_BYTES) as u64 + 1;
        let mut bytes = Vec::with_capacity(size.min(limit) as usize);
        let mut reader = reader.take(limit);
        reader.by_ref().take(FIRST_LOOK).read_to_end(&mut bytes)?;
        let is_foreign =
            || matches!(classic::Codebook::from_bytes(&bytes[..]), Err(Error::NotACodebook));
        if bytes.len() as u64 == FIRST_LOOK && Kind::of(&bytes) != Kind::Codebook && is_foreign() {
            return Err(Error::NotACodebook);
        }
        reader.read_to_end(&mut bytes)?;
        Self::from_bytes(bytes)
    }

    /// Loads a plain file, without waiting on a pipe that has such a name.
    pub fn at(path: &Path) -> crate::Result<Self> {
        Self::load(path, Loading::Whole)
    }

    pub(super) fn load(path: &Path, loading: Loading) -> crate::Result<Self> {
        let found = path.metadata()?;
        if !found.is_file() {
            return Err(Error::NotACodebook);
        }
        Self::from_file(File::open(path)?, found.len(), loading)
    }

    fn from_file(file: File, size: u64, loading: Loading) -> crate::Result<Self> {
        let file = Arc::new(file);
        if loading == Loading::OnDemand {
            let shared = file.clone();
            match codebook_on_demand(size, move |at, buffer| shared.read_exact_at(buffer, at)) {
                Err(Error::NotACodebook) => {}
                verdict => return verdict.map(Self::Native),
            }
        }
        Self::read_from(&*file, size)
    }

    fn from_bytes(bytes: Vec<u8>) -> crate::Result<Self> {
        // A native codebook cut inside its signature is for the native reader to diagnose.
        let is_cut =
            || bytes.len() < 8 && matches!(Codebook::from_bytes(&bytes[..]), Err(Error::CutShort));
        if Kind::of(&bytes) == Kind::Codebook || is_cut() {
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

    pub fn file_length(&self) -> usize {
        match self {
            Self::Native(book) => book.file_length(),
            Self::Classic(book) => book.as_bytes().len(),
        }
    }

    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Native(book) => book.as_bytes(),
            Self::Classic(book) => book.as_bytes(),
        }
    }
}

/// A codebook that the user has named.
#[derive(Debug, Clone)]
pub struct NamedBook {
    pub book: Book,
    pub path: PathBuf,
    pub identity: Option<Identity>,
}

impl NamedBook {
    /// `path` may be a pipe, or `-` for standard input.
    pub fn read(path: &Path) -> crate::Result<Self> {
        Self::load(path, Loading::Whole)
    }

    pub fn load(path: &Path, loading: Loading) -> crate::Result<Self> {
        let file = if names::is_dash(path) { os::stdin() } else { os::open(path) }?;
        let found = Status::of(&file)?;
        if found.file_type == FileType::Folder {
            return Err(Error::NotACodebook);
        }
        // An inherited descriptor need not stand at the start of its file.
        let is_plain = found.is_file() && !names::is_stdin(path) && !names::is_descriptor(path);
        let book =
            Book::from_file(file, found.size, if is_plain { loading } else { Loading::Whole })?;
        Ok(Self { book, path: path.into(), identity: Some(found.identity) })
    }

    pub fn is_classic(&self) -> bool {
        matches!(self.book, Book::Classic(_))
    }
}
