//! An open input, with its first bytes at hand.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::OFlags;

use super::identity::Identity;
use super::names;
use super::problem::{OrCannot, Problem};
use super::report::Reporter;
use super::walk::{Input, Origin};

/// A file shorter than this takes one system call to read.
pub const HEAD_BYTES: usize = 256 << 10;
/// Enough of a longer file to tell the formats apart. Whoever takes the rest has a buffer for it.
const LONG_FILE_HEAD_BYTES: usize = 4 << 10;
/// Enough of a pipe to tell the formats apart.
const TELLING_BYTES: usize = 64;

/// Room for the first bytes of one [`Source`] after another.
pub struct HeadBuffer(Vec<u8>);

impl Default for HeadBuffer {
    fn default() -> Self {
        Self(vec![0; HEAD_BYTES])
    }
}

pub struct Source<'a> {
    pub input: &'a Input,
    pub file: File,
    /// As it was before the first read.
    pub metadata: Metadata,
    head: &'a [u8],
    unread_head: &'a [u8],
    head_is_all: bool,
    bytes_read: u64,
    report: Option<&'a Reporter>,
}

impl<'a> Source<'a> {
    pub fn open(
        input: &'a Input,
        buffer: &'a mut HeadBuffer,
        report: &'a Reporter,
    ) -> Result<Self, Problem> {
        let path = &input.path;
        let mut file = match input.origin {
            Origin::Stdin => stdin(),
            Origin::Named => File::open(path),
            Origin::Walked(_) => open_without_following(path),
        }
        .or_cannot("open", path)?;
        let metadata = file.metadata().or_cannot("read", path)?;
        if input.was_walked() && !metadata.is_file() {
            return Err(Problem::at(path, "is no longer a plain file").hint("run hcz again"));
        }
        let (length, head_is_all) =
            read_head(&mut file, &metadata, &mut buffer.0).or_cannot("read", path)?;
        let head = &buffer.0[..length];
        Ok(Self {
            input,
            file,
            metadata,
            head,
            unread_head: head,
            head_is_all,
            bytes_read: 0,
            report: Some(report),
        })
    }

    pub fn path(&self) -> &'a Path {
        &self.input.path
    }

    pub fn identity(&self) -> Identity {
        Identity::of(&self.metadata)
    }

    /// The first bytes, however much has been read since.
    pub fn head(&self) -> &'a [u8] {
        self.head
    }

    /// The whole content in place of reading it, if it is short enough to be at hand.
    pub fn take_whole(&mut self) -> Option<&'a [u8]> {
        self.head_is_all.then(|| {
            self.count(self.unread_head.len());
            std::mem::take(&mut self.unread_head)
        })
    }

    /// Whether the content is so short that it has all been read ahead.
    pub fn is_short(&self) -> bool {
        self.head_is_all
    }

    /// A second reader from the start of the content, if the file allows seeking.
    pub fn seekable(&self) -> Option<FileCursor<'_>> {
        // Standard input may have come partly read, and then its start is not the file's.
        let read_so_far = self.bytes_read.max(self.head.len() as u64);
        let is_from_start = (&self.file).stream_position().ok()? == read_so_far;
        (self.metadata.is_file() && is_from_start)
            .then_some(FileCursor { file: &self.file, position: 0 })
    }

    /// Whether `-b` and `-c` pass this by: a `.hcz`, or a codebook that a walk came across.
    pub fn is_left_out(&self, codebook: Option<Identity>, report: &Reporter) -> bool {
        if self.input.was_walked() {
            return hcz::Codebook::has_signature(self.head) || codebook == Some(self.identity());
        }
        let is_compressed = names::is_compressed(self.path());
        if is_compressed {
            let skipped = Problem::at(self.path(), "already ends in .hcz and was skipped");
            report.warn(&skipped.hint("use -d to decompress it"));
        }
        is_compressed
    }

    /// Keeps this out of the progress bar: it is a second look, not an input.
    pub fn uncounted(mut self) -> Self {
        self.report = None;
        self
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    fn count(&mut self, bytes: usize) {
        self.bytes_read += bytes as u64;
        if let Some(report) = self.report {
            report.advance(bytes);
        }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.head_is_all || !self.unread_head.is_empty() {
            true => self.unread_head.read(buffer)?,
            false => self.file.read(buffer)?,
        };
        self.count(length);
        Ok(length)
    }
}

/// Reads a file at a position of its own, so that a seek costs no system call.
pub struct FileCursor<'a> {
    file: &'a File,
    position: u64,
}

impl Read for FileCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read_at(buffer, self.position)?;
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

/// Standard input without the standard library's buffer.
pub fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Opens what was a plain file a moment ago, without following a link or waiting on a pipe that
/// has since taken its place.
pub fn open_without_following(path: &Path) -> io::Result<File> {
    let flags = (OFlags::NOFOLLOW | OFlags::NONBLOCK).bits().cast_signed();
    OpenOptions::new().read(true).custom_flags(flags).open(path)
}

/// Returns how many bytes were read, and whether they are all that there is.
fn read_head(file: &mut File, metadata: &Metadata, buffer: &mut [u8]) -> io::Result<(usize, bool)> {
    let (head, wanted) = match metadata.len() {
        _ if !metadata.is_file() => (buffer, TELLING_BYTES),
        size if size < HEAD_BYTES as u64 => (buffer, HEAD_BYTES),
        _ => (&mut buffer[..LONG_FILE_HEAD_BYTES], LONG_FILE_HEAD_BYTES),
    };
    let mut length = 0;
    while length < wanted {
        match file.read(&mut head[length..]) {
            Ok(0) => return Ok((length, true)),
            Ok(count) => length += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        }
        // A short read that ends at the stated size is the end: no need to ask again.
        if metadata.is_file() && length < head.len() && length as u64 == metadata.len() {
            return Ok((length, true));
        }
    }
    Ok((length, false))
}
