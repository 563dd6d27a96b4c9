//! Steps from block header to block header, across frames.

use super::block::BlockHeader;
use super::frame::{self, BookSource};
use super::input::Input;
use crate::{Codebook, Error, Result};

/// A point between two blocks of a file. The default is the file's start.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Walk {
    /// The original bytes in all blocks so far, those of earlier frames included.
    pub(super) text_position: u64,
    /// The bytes of the embedded codebooks that were loaded on the way.
    pub(super) embedded_bytes: u64,
    /// Where the latest frame starts in the input.
    pub(super) frame_position: u64,
    /// The next block's offset in its frame, or `None` where a frame or the end must come.
    next_offset: Option<u64>,
}

impl Walk {
    /// Reads up to the next block's payload, which the caller must then take or skip.
    ///
    /// `enter_frame` runs after each frame header, and must move past an embedded codebook.
    pub(super) fn next_block<I: Input>(
        &mut self,
        input: &mut I,
        enter_frame: impl FnOnce(BookSource, &mut I) -> Result<()>,
    ) -> Result<Option<BlockHeader>> {
        if self.is_between_frames() {
            if input.position() > 0 && input.peek(1)?.is_empty() {
                return Ok(None);
            }
            self.frame_position = input.position();
            enter_frame(frame::read_header(input)?, input)?;
        }
        // If the header is bad, only a new frame can be understood after it.
        let header = BlockHeader::read(input, self.next_offset.take().unwrap_or(0))?;
        self.next_offset = header.next_offset();
        self.text_position += header.length as u64;
        Ok(Some(header))
    }

    pub(super) fn is_between_frames(&self) -> bool {
        self.next_offset.is_none()
    }
}

/// Calls `visit`, which must take or skip the payload, for each block of an embedded codebook.
pub(super) fn embedded_blocks<I: Input>(
    input: &mut I,
    mut visit: impl FnMut(BlockHeader, &mut I) -> Result<()>,
) -> Result<()> {
    let mut next_offset = Some(0);
    while let Some(offset) = next_offset {
        let header = BlockHeader::read(input, offset)?;
        if offset + header.length as u64 > Codebook::MAX_BYTES as u64 {
            return Err(Error::damaged("the embedded codebook is too large"));
        }
        visit(header, input)?;
        next_offset = header.next_offset();
    }
    Ok(())
}

/// Enters a frame whose blocks will not be decoded.
pub(super) fn skip_codebook(source: BookSource, input: &mut impl Input) -> Result<()> {
    match source {
        BookSource::Embedded => {
            embedded_blocks(input, |header, input| input.skip(header.payload_length))
        }
        BookSource::Named(_) | BookSource::BuiltIn => Ok(()),
    }
}
