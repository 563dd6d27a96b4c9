//! Compression behind `Write`.

use std::fmt;
use std::io::{self, Write};

use super::block_writer::{IN_MEMORY, Tail};
use super::compressor::Compressor;
use super::frame_writer::FrameWriter;
use super::input::{Input, SliceInput, is_transient};
use crate::codec::MAX_BLOCK;
use crate::{Error, Result};

/// Threads start anew for each batch, so a batch gives each of them a few blocks.
const BLOCKS_PER_THREAD: usize = 4;

/// A writer that compresses what it is given into another writer.
///
/// **Call [`finish`](Self::finish).** Without it the output lacks its last block, and readers
/// refuse it as cut short, so an abandoned write never passes for a complete one.
///
/// The bytes are those that [`Compressor::compress`] gives, unless [`flush`](Write::flush) is
/// called. That ends a block early, so that a reader can decode all that was written so far.
///
/// A write or a flush that fails with `WouldBlock` or `TimedOut` can be tried again. After any other
/// failure, every call fails.
///
/// ```
/// use std::io::Write;
/// use hcz::{Compressor, Decompressor, Encoder, Tokens};
///
/// let mut encoder = Encoder::new(Vec::new(), Compressor::self_contained(Tokens::Phrases));
/// for lap in 1..=3 {
///     writeln!(encoder, "lap {lap}")?;
/// }
/// let packed = encoder.finish()?;
///
/// let mut text = Vec::new();
/// Decompressor::self_contained().decompress(&packed, &mut text)?;
/// assert_eq!(text, b"lap 1\nlap 2\nlap 3\n");
/// # Ok::<(), hcz::Error>(())
/// ```
#[must_use = "the output is incomplete until `finish` is called"]
pub struct Encoder<W> {
    writer: W,
    compressor: Compressor,
    pending: Vec<u8>,
    frame: FrameWriter,
    /// Compressed bytes, of which the writer has taken `sent`.
    packed: Vec<u8>,
    sent: usize,
    has_failed: bool,
}

impl<W: Write> Encoder<W> {
    /// Compresses into `writer` with the codebook and settings of `compressor`.
    pub fn new(writer: W, compressor: Compressor) -> Self {
        Self {
            writer,
            compressor,
            pending: Vec::new(),
            packed: Vec::new(),
            frame: FrameWriter::default(),
            sent: 0,
            has_failed: false,
        }
    }

    /// Writes the last block, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// Fails if the writer does, or did at any time before.
    pub fn finish(mut self) -> Result<W> {
        self.compress_pending(Tail::Close);
        self.send_and_flush().map_err(Error::Io)?;
        Ok(self.writer)
    }

    /// How many bytes to gather before compressing some.
    fn batch_size(&self) -> usize {
        let blocks = match self.compressor.blocks.threads {
            1 => 1,
            threads => threads * BLOCKS_PER_THREAD,
        };
        (blocks * MAX_BLOCK + 1).max(self.frame.lookahead(&self.compressor.book))
    }

    fn compress_pending(&mut self, tail: Tail) {
        let Compressor { book, blocks, .. } = &mut self.compressor;
        let mut input = SliceInput::new(&self.pending);
        self.frame
            .write(book, blocks, tail, &mut input, &mut self.packed, |_| Ok(()))
            .expect(IN_MEMORY);
        self.pending.drain(..input.position() as usize);
    }

    /// Hands the writer all that is compressed. After a transient error, that can be tried again.
    fn send(&mut self) -> io::Result<()> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write of compressed data failed"));
        }
        while self.sent < self.packed.len() {
            match self.writer.write(&self.packed[self.sent..]) {
                Ok(0) => return Err(self.note(io::ErrorKind::WriteZero.into())),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.note(error)),
            }
        }
        self.packed.clear();
        self.sent = 0;
        Ok(())
    }

    /// After any but a transient error, part of a block may be lost, and with it all that follows.
    fn note(&mut self, error: io::Error) -> io::Error {
        self.has_failed |= !is_transient(&error);
        error
    }

    fn send_and_flush(&mut self) -> io::Result<()> {
        self.send()?;
        self.writer.flush().map_err(|error| self.note(error))
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.send()?;
        while self.pending.len() >= self.batch_size() {
            self.compress_pending(Tail::Keep);
            self.send()?;
        }
        let count = text.len().min(self.batch_size() - self.pending.len());
        self.pending.extend_from_slice(&text[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.pending.is_empty() {
            self.compress_pending(Tail::Flush);
        }
        self.send_and_flush()
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Encoder")
            .field("compressor", &self.compressor)
            .field("pending", &self.pending.len())
            .finish_non_exhaustive()
    }
}
