//! An input: any reader, with a name, a size and its first bytes at hand.

use std::io::{self, Read};
use std::path::Path;

use super::error::{OrCannot, Result};
use super::kind::{Kind, TELLING_BYTES};

/// A file shorter than this takes one system call to read.
pub(super) const HEAD_BYTES: usize = 256 << 10;
/// Enough of a pipe to tell the compressed formats apart, without waiting for more.
const PIPE_HEAD_BYTES: usize = 64;

/// Room for the first bytes of one [`Input`] after another.
pub struct HeadBuffer(Vec<u8>);

impl Default for HeadBuffer {
    fn default() -> Self {
        Self(vec![0; HEAD_BYTES])
    }
}

pub struct Input<'a, R> {
    name: &'a Path,
    size: Option<u64>,
    reader: R,
    head: &'a [u8],
    unread_head: &'a [u8],
    head_is_all: bool,
    bytes_read: u64,
}

impl<'a, R: Read> Input<'a, R> {
    /// Reads the first bytes. `size` is the length that the content is said to have, if any.
    pub fn new(
        name: &'a Path,
        size: Option<u64>,
        mut reader: R,
        buffer: &'a mut HeadBuffer,
    ) -> Result<Self> {
        let (length, head_is_all) =
            read_head(&mut reader, size, &mut buffer.0).or_cannot("read", name)?;
        let head = &buffer.0[..length];
        Ok(Self { name, size, reader, head, unread_head: head, head_is_all, bytes_read: 0 })
    }

    pub fn name(&self) -> &'a Path {
        self.name
    }

    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// What the content comes from.
    pub fn source(&self) -> &R {
        &self.reader
    }

    /// The first bytes, however much has been read since.
    pub fn head(&self) -> &'a [u8] {
        self.head
    }

    pub fn kind(&self) -> Kind {
        Kind::of(self.head)
    }

    /// Whether the content is so short that it has all been read ahead.
    pub fn is_short(&self) -> bool {
        self.head_is_all
    }

    /// The whole content in place of reading it, if it is short enough to be at hand.
    pub fn take_whole(&mut self) -> Option<&'a [u8]> {
        self.head_is_all.then(|| {
            self.bytes_read += self.unread_head.len() as u64;
            std::mem::take(&mut self.unread_head)
        })
    }

    /// How much has been handed out.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }
}

impl<R: Read> Read for Input<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.head_is_all || !self.unread_head.is_empty() {
            true => self.unread_head.read(buffer)?,
            false => self.reader.read(buffer)?,
        };
        self.bytes_read += length as u64;
        Ok(length)
    }
}

/// Returns how many bytes were read, and whether they are all that there is.
fn read_head(
    reader: &mut impl Read,
    size: Option<u64>,
    buffer: &mut [u8],
) -> io::Result<(usize, bool)> {
    let (head, wanted) = match size {
        None => (buffer, PIPE_HEAD_BYTES),
        Some(size) if size < HEAD_BYTES as u64 => (buffer, HEAD_BYTES),
        // Whoever takes the rest has a buffer for it.
        Some(_) => (&mut buffer[..TELLING_BYTES], TELLING_BYTES),
    };
    let mut length = 0;
    while length < wanted {
        match reader.read(&mut head[length..]) {
            Ok(0) => return Ok((length, true)),
            Ok(count) => length += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        }
        // A short read that ends at the stated size is the end: no need to ask again.
        if length < head.len() && Some(length as u64) == size {
            return Ok((length, true));
        }
    }
    Ok((length, false))
}
