//! Inputs that are files on disk, pipes or standard input.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::{Cause, Error, OrCannot, Result};
use super::input::{HeadBuffer, Input};
use super::os::{self, OpenFolder, Place, Status};

/// A path to read, and how it was come by.
#[derive(Debug, Clone)]
pub struct Entry {
    pub path: PathBuf,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Stdin,
    Named,
    /// Found by a walk. The operand folder makes up this many bytes of the path.
    Walked(usize),
}

impl Entry {
    pub fn named(path: &Path) -> Self {
        Self { path: path.into(), origin: Origin::Named }
    }

    pub fn was_walked(&self) -> bool {
        matches!(self.origin, Origin::Walked(_))
    }

    /// The path below the operand folder; for a named file, its name.
    pub fn below_operand(&self) -> &Path {
        match self.origin {
            Origin::Walked(operand_length) => {
                let below = &os::bytes_of(&self.path)[operand_length..];
                os::path_of(below.strip_prefix(b"/").unwrap_or(below))
            }
            _ => self.path.file_name().map_or(&self.path, Path::new),
        }
    }

    /// Opens it. Each byte that is read from it is added to `meter`.
    pub fn open<'a>(&'a self, meter: Option<&'a AtomicU64>) -> Result<DiskFile<'a>> {
        self.open_near(&mut None, meter)
    }

    /// The same, for one entry after another. `folder` keeps the latest one's folder open.
    pub fn open_near<'a>(
        &'a self,
        folder: &mut Option<Arc<OpenFolder>>,
        meter: Option<&'a AtomicU64>,
    ) -> Result<DiskFile<'a>> {
        let path = &self.path;
        if self.was_walked() && !folder.as_ref().is_some_and(|folder| folder.holds(path)) {
            *folder = OpenFolder::around(path).map(Arc::new);
        }
        let file = match self.origin {
            Origin::Stdin => os::stdin(),
            Origin::Named => os::open(path),
            Origin::Walked(_) => Place(path, folder.as_deref()).open(),
        };
        let file = file.or_cannot("open", path)?;
        let status = Status::of(&file).or_cannot("read", path)?;
        if self.was_walked() && !status.is_file() {
            return Err(Error::at(path, Cause::NoLongerAFile));
        }
        Ok(DiskFile { entry: self, file, status, folder: folder.clone(), meter })
    }
}

/// A file, as it was when its content was read.
#[derive(Debug, Clone)]
pub struct Seen {
    pub path: PathBuf,
    pub status: Status,
}

impl Seen {
    pub fn is_unchanged(&self) -> bool {
        Status::at(&self.path).is_ok_and(|now| now.is_unchanged_since(&self.status))
    }
}

/// An open [`Entry`].
pub struct DiskFile<'a> {
    pub entry: &'a Entry,
    pub file: File,
    /// As it was before the first read.
    pub status: Status,
    pub(super) folder: Option<Arc<OpenFolder>>,
    meter: Option<&'a AtomicU64>,
}

pub type FileInput<'a> = Input<'a, DiskFile<'a>>;

impl<'a> DiskFile<'a> {
    pub fn seen(&self) -> Seen {
        Seen { path: self.entry.path.clone(), status: self.status }
    }

    pub fn into_input(self, buffer: &'a mut HeadBuffer) -> Result<FileInput<'a>> {
        let size = self.status.is_file().then_some(self.status.size);
        Input::new(&self.entry.path, size, self, buffer)
    }
}

impl Read for DiskFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        if let Some(meter) = self.meter {
            meter.fetch_add(length as u64, Relaxed);
        }
        Ok(length)
    }
}

impl FileInput<'_> {
    /// Whether the file has another size than it had when it was opened. Ask once it has been read.
    pub fn was_resized(&self) -> bool {
        let DiskFile { file, status, .. } = self.source();
        let was_read_at_once = self.is_short() && self.bytes_read() == status.size;
        status.is_file()
            && !was_read_at_once
            && Status::of(file).is_ok_and(|now| now.size != status.size)
    }

    /// A second reader from the start of the content, if the file allows seeking.
    pub fn seekable(&self) -> Option<FileCursor<'_>> {
        let DiskFile { file, status, .. } = self.source();
        // Standard input may have come partly read, and then its start is not the file's.
        let read_so_far = self.bytes_read().max(self.head().len() as u64);
        let is_from_start = (&*file).stream_position().ok()? == read_so_far;
        (status.is_file() && is_from_start).then(|| FileCursor::new(file))
    }
}

/// Reads a file at a position of its own, so that a seek costs no system call.
pub struct FileCursor<'a> {
    file: &'a File,
    position: u64,
}

impl<'a> FileCursor<'a> {
    /// At the start of `file`.
    pub fn new(file: &'a File) -> Self {
        Self { file, position: 0 }
    }
}

impl Read for FileCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = os::read_at(self.file, buffer, self.position)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for FileCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.file.metadata()?.len().checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
