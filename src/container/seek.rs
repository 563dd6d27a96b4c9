//! Finds the block that holds a position by its header alone.

use std::io::{Read, Seek};

use super::input::{Input, ReadBuffer, StreamInput};
use super::walk::Walk;
use crate::{Error, Result};

/// Several blocks, where they are tiny.
const NEAR_READ_AHEAD: usize = 512;

/// Just a frame's and a block's header, after a payload so long that the next is likely long too.
const FAR_READ_AHEAD: usize = 24;

/// The least compressed bytes between remembered marks, which keeps the index a small fraction of
/// the file even when its blocks are tiny.
const MARK_SPACING: u64 = 8 << 10;

/// An input that skips by seeking.
pub(super) struct SeekingInput<'a, R>(StreamInput<'a, R>);

impl<'a, R: Read + Seek> SeekingInput<'a, R> {
    pub(super) fn new(reader: R, buffer: &'a mut ReadBuffer) -> Self {
        Self(StreamInput { reader, buffer, read_ahead: NEAR_READ_AHEAD })
    }

    pub(super) fn move_to(&mut self, position: u64) -> Result<()> {
        if self.0.buffer.move_within(position) {
            return Ok(());
        }
        let reader_position = self.0.buffer.reader_position();
        // Relative, because the data need not begin at the start of its reader.
        self.0
            .reader
            .seek_relative(position.wrapping_sub(reader_position) as i64)
            .map_err(Error::Io)?;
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
        self.0.read_ahead = match count {
            ..NEAR_READ_AHEAD => NEAR_READ_AHEAD,
            _ => FAR_READ_AHEAD,
        };
        self.move_to(self.position() + count as u64)
    }
}

/// A point just before a block, or before the header that gives the block its codebook.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub(super) position: u64,
    pub(super) walk: Walk,
}

/// The block that a search stopped at.
pub(super) enum Stop {
    /// It holds the target, or is the last of the file.
    Target(Mark),
    /// It closes a frame that lies before the target. Its check is seeded with its offset, so it
    /// alone can vouch for the frame's length, which every later position rests on.
    FrameEnd(Mark),
}

/// What is known of the part of a file that seeking has passed over.
#[derive(Default)]
pub(super) struct BlockIndex {
    /// In order.
    marks: Vec<Mark>,
    /// Each frame that ends at or before this position has had its last block checked.
    checked_up_to: u64,
}

impl BlockIndex {
    /// Where the search for original byte `target` can start.
    pub(super) fn nearest(&self, target: u64) -> Mark {
        let passed = self.marks.partition_point(|mark| mark.walk.text_position <= target);
        self.marks[..passed].last().copied().unwrap_or_default()
    }

    /// Passes over blocks from `start` towards original byte `target`.
    pub(super) fn search<R: Read + Seek>(
        &mut self,
        input: &mut SeekingInput<R>,
        start: Mark,
        target: u64,
    ) -> Result<Stop> {
        let (mut found, mut walk) = (start, start.walk);
        input.move_to(start.position)?;
        loop {
            let position = input.position();
            let is_unchecked_end = walk.is_between_frames() && position > self.checked_up_to;
            if is_unchecked_end && !input.peek(1)?.is_empty() {
                return Ok(Stop::FrameEnd(found));
            }
            let mark = Mark { position, walk };
            let Some(header) = walk.skip_to_text(input)? else {
                return Ok(Stop::Target(found));
            };
            found = mark;
            self.remember(mark);
            if target < walk.text_position {
                return Ok(Stop::Target(found));
            }
            input.skip(header.payload_length)?;
        }
    }

    /// Lets searches pass the frame that ends at `position`, whose last block has proved intact.
    pub(super) fn trust_frame_before(&mut self, position: u64) {
        self.checked_up_to = position;
    }

    fn remember(&mut self, mark: Mark) {
        if mark.position >= self.marks.last().map_or(0, |last| last.position) + MARK_SPACING {
            self.marks.push(mark);
        }
    }
}
