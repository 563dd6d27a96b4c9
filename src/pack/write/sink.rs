//! The output, with its position.

use std::io::{self, Write};

use crate::pack::format::block::Sealer;
use crate::pack::source::Extent;
use crate::{Error, Result};

/// Small blocks are gathered up to this size, to save system calls.
const BUFFER_BYTES: usize = 256 << 10;

/// Writes bytes that belong at a position in the file.
pub(super) type WriteAt<W> = fn(&mut W, &[u8], u64) -> io::Result<()>;

/// Unlike a `BufWriter`, it writes nothing when it is dropped.
pub(super) struct Sink<W> {
    out: W,
    write_at: WriteAt<W>,
    buffer: Vec<u8>,
    position: u64,
}

impl<W: Write> Sink<W> {
    pub(super) fn new(out: W, write_at: WriteAt<W>, position: u64) -> Self {
        Self { out, write_at, buffer: Vec::new(), position }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<Extent> {
        let extent = Extent { position: self.position, size: bytes.len() as u64 };
        for piece in bytes.chunks(BUFFER_BYTES) {
            self.buffer.extend_from_slice(piece);
            self.position += piece.len() as u64;
            if self.buffer.len() >= BUFFER_BYTES {
                self.drain()?;
            }
        }
        Ok(extent)
    }

    /// Writes the block that `sealer` encoded last.
    pub(super) fn write_block(&mut self, sealer: &mut Sealer) -> Result<Extent> {
        self.write(sealer.seal(self.position))
    }

    fn drain(&mut self) -> Result<()> {
        let start = self.position - self.buffer.len() as u64;
        (self.write_at)(&mut self.out, &self.buffer, start).map_err(Error::Io)?;
        self.buffer.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.drain()?;
        self.out.flush().map_err(Error::Io)?;
        Ok(self.out)
    }
}
