//! Finds the block that holds a position by its header alone.

use std::io::{Read, Seek};

use super::input::{Input, ReadBuffer, StreamInput};
use super::walk::{self, Walk};
use crate::Result;

/// Little more than a header where blocks are large, and several blocks where they are tiny.
const HEADER_READ_AHEAD: usize = 512;

/// The least compressed bytes between remembered marks, which keeps the index a small fraction of
/// the file even when its blocks are tiny.
const MARK_SPACING: u64 = 8 << 10;

/// An input that skips by seeking.
pub(super) struct SeekingInput<'a, R>(StreamInput<'a, R>);

impl<'a, R: Read + Seek> SeekingInput<'a, R> {
    pub(super) fn new(reader: R, buffer: &'a mut ReadBuffer) -> Self {
        Self(StreamInput {
            reader,
            buffer,
            read_ahead: HEADER_READ_AHEAD,
        })
    }

    pub(super) fn move_to(&mut self, position: u64) -> Result<()> {
        let reader_position = self.0.buffer.reader_position();
        if (self.position()..=reader_position).contains(&position) {
            return self.0.skip((position - self.position()) as usize);
        }
        // Relative, because the data need not begin at the start of its reader.
        self.0
            .reader
            .seek_relative(position.wrapping_sub(reader_position) as i64)?;
        self.0.buffer.reset(position);
        Ok(())
    }
}

impl<R: Read + Seek> Input for SeekingInput<'_, R> {
    fn peek(&mut self, want: usize) -> Result<&[u8]> {
        self.0.peek(want)
    }

    fn take(&mut self, count: usize) -> Result<&[u8]> {
        self.0.take(count)
    }

    fn position(&self) -> u64 {
        self.0.position()
    }

    /// This can pass the end unnoticed. The next header, or loading the last block, then fails.
    fn skip(&mut self, count: usize) -> Result<()> {
        self.move_to(self.position() + count as u64)
    }
}

/// A point just before a block, or before the frame that the block opens.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub(super) position: u64,
    pub(super) walk: Walk,
}

/// Marks in the part of a file that seeking has passed over, in order.
#[derive(Default)]
pub(super) struct BlockIndex {
    marks: Vec<Mark>,
}

impl BlockIndex {
    /// The mark before the block that holds original byte `target`, or else before the last block.
    pub(super) fn find<R: Read + Seek>(
        &mut self,
        input: &mut SeekingInput<R>,
        target: u64,
    ) -> Result<Mark> {
        let passed = self
            .marks
            .partition_point(|mark| mark.walk.text_position <= target);
        let mut found = self.marks[..passed].last().copied().unwrap_or_default();
        let mut walk = found.walk;
        input.move_to(found.position)?;
        loop {
            let mark = Mark {
                position: input.position(),
                walk,
            };
            let Some(header) = walk.next_block(input, walk::skip_codebook)? else {
                return Ok(found);
            };
            found = mark;
            self.remember(mark);
            if target < walk.text_position {
                return Ok(found);
            }
            input.skip(header.payload_length)?;
        }
    }

    fn remember(&mut self, mark: Mark) {
        if mark.position >= self.marks.last().map_or(0, |last| last.position) + MARK_SPACING {
            self.marks.push(mark);
        }
    }
}
