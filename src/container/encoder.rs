//! Compression behind `Write`.

use std::fmt;
use std::io::{self, Write};

use super::Compressor;
use super::embedding::Opening;
use super::run::{Cutter, Tail};
use crate::Result;
use crate::codec::MAX_BLOCK;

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
    packed: Vec<u8>,
    /// The original bytes in the blocks written, or `None` until the frame is open.
    offset: Option<u64>,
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
            offset: None,
            has_failed: false,
        }
    }

    /// Writes the last block, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// Fails if the writer does, or did at any time before.
    pub fn finish(mut self) -> Result<W> {
        self.write_pending(Tail::Close)?;
        self.writer.flush()?;
        Ok(self.writer)
    }

    /// How many bytes to gather before compressing some.
    fn batch_size(&self) -> usize {
        let blocks = match self.compressor.runs.threads {
            1 => 1,
            threads => threads * BLOCKS_PER_THREAD,
        };
        let batch = blocks * MAX_BLOCK + 1;
        match self.offset {
            None => batch.max(self.compressor.book.lookahead()),
            Some(_) => batch,
        }
    }

    fn write_pending(&mut self, tail: Tail) -> io::Result<()> {
        self.refuse_after_failure()?;
        if tail == Tail::Flush && self.pending.is_empty() {
            return Ok(());
        }
        let Compressor { book, runs, .. } = &mut self.compressor;
        self.packed.clear();
        let offset = self.offset.get_or_insert_with(|| {
            let opening = match tail {
                Tail::Flush => Opening::Flushed(&self.pending),
                Tail::Keep | Tail::Close => Opening::Enough(&self.pending),
            };
            book.open_frame(runs, opening, &mut self.packed);
            0
        });
        let cutter = Cutter::new(book.current(), *offset, tail);
        let used = runs.write_slice(book.current(), cutter, &self.pending, &mut self.packed);
        *offset += used as u64;
        self.pending.drain(..used);
        self.writer.write_all(&self.packed).inspect_err(|_| self.has_failed = true)
    }

    /// Part of a block may have been lost, so nothing that followed could be read.
    fn refuse_after_failure(&self) -> io::Result<()> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write of compressed data failed"));
        }
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.refuse_after_failure()?;
        if self.pending.len() >= self.batch_size() {
            self.write_pending(Tail::Keep)?;
        }
        let count = text.len().min(self.batch_size() - self.pending.len());
        self.pending.extend_from_slice(&text[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_pending(Tail::Flush)?;
        self.writer.flush()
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
