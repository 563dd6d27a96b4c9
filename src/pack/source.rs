//! Positioned reads, which need no shared cursor and so suit threads and forked processes.

use std::io;
use std::ops::Range;

use crate::{Error, Result};

/// Bytes that any number of threads can read at any position, such as a file or a remote object.
pub trait ReadAt: Send + Sync {
    /// How many bytes there are.
    fn size(&self) -> io::Result<u64>;

    /// Fills `buffer` from `position` on, or fails with [`io::ErrorKind::UnexpectedEof`].
    fn read_exact_at(&self, buffer: &mut [u8], position: u64) -> io::Result<()>;
}

impl ReadAt for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_exact_at(&self, buffer: &mut [u8], position: u64) -> io::Result<()> {
        let rest = usize::try_from(position).ok().and_then(|start| self.get(start..));
        io::Read::read_exact(&mut rest.unwrap_or_default(), buffer)
    }
}

#[cfg(any(unix, windows))]
impl ReadAt for std::fs::File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn read_exact_at(&self, buffer: &mut [u8], position: u64) -> io::Result<()> {
        super::os::read_at(self, buffer, position)
    }
}

/// A stretch of a pack's file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Extent {
    pub(crate) position: u64,
    pub(crate) size: u64,
}

impl Extent {
    pub(crate) fn end(self) -> u64 {
        self.position.saturating_add(self.size)
    }

    pub(super) fn range(self) -> Range<u64> {
        self.position..self.end()
    }
}

/// The first `end` bytes of a source: the pack as it was when it was opened.
pub(crate) struct Source {
    pub(super) inner: Box<dyn ReadAt>,
    pub(super) end: u64,
}

impl Source {
    /// Replaces `buffer` with `extent`, which may claim at most `limit` bytes.
    pub(crate) fn read(&self, extent: Extent, limit: usize, buffer: &mut Vec<u8>) -> Result<()> {
        let Extent { position, size } = extent;
        if extent.end() > self.end || size > limit as u64 {
            return Err(Error::damaged(format!(
                "a table claims an impossible {size} bytes at byte {position}"
            )));
        }
        buffer.resize(size as usize, 0);
        read_exact_at(&*self.inner, buffer, position)
    }
}

/// Reads from `source`, whose errors stay its own but for the one that says that it has ended.
pub(super) fn read_exact_at(source: &dyn ReadAt, buffer: &mut [u8], position: u64) -> Result<()> {
    source.read_exact_at(buffer, position).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::CutShort,
        _ => Error::Io(error),
    })
}
