//! Steps from header to header through a file.

use super::block::BlockHeader;
use super::frame::{self, BookSource};
use super::input::Input;
use crate::codec::Version;
use crate::{Codebook, Error, Result};

/// A point between two headers' data. The default is the file's start.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Walk {
    /// The original bytes in all blocks so far, those of earlier frames included.
    pub(super) text_position: u64,
    /// The bytes of all embedded codebooks so far.
    pub(super) embedded_bytes: u64,
    /// Where in the input the header is that gave the latest codebook.
    pub(super) book_position: u64,
    version: Version,
    /// The original bytes in the blocks of this frame so far.
    offset: u64,
    expected: Expected,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Expected {
    #[default]
    FrameOrEnd,
    /// The header after a change mark.
    Change,
    /// A block of an embedded codebook, at this offset in it.
    BookBlock(u64),
    TextBlock,
    /// More of the zeros that began at this position.
    Padding(u64),
}

/// The caller must take or skip the payload of a block before the next step.
pub(super) enum Item {
    /// A frame starts, or changes its codebook.
    Header {
        source: BookSource,
        starts_frame: bool,
    },
    BookBlock(BlockHeader),
    TextBlock(BlockHeader),
    /// A change mark, or some of the padding.
    Filler,
    End,
}

impl Walk {
    /// Reads one header. After an error, only a new frame can be understood.
    #[inline(always)]
    pub(super) fn step(&mut self, input: &mut impl Input) -> Result<Item> {
        match std::mem::take(&mut self.expected) {
            Expected::FrameOrEnd => {
                let position = input.position();
                match input.peek(1)?.first() {
                    None if position > 0 => Ok(Item::End),
                    Some(0) if position > 0 => self.padding(input, position),
                    _ => self.header(input, true),
                }
            }
            Expected::Change => self.header(input, false),
            Expected::Padding(start) => self.padding(input, start),
            Expected::BookBlock(offset) => {
                let header =
                    BlockHeader::read(input, self.version, offset)?.ok_or_else(empty_block)?;
                if offset + header.length as u64 > Codebook::MAX_BYTES as u64 {
                    return Err(Error::damaged("the embedded codebook is too large"));
                }
                self.embedded_bytes += header.length as u64;
                self.expected =
                    header.next_offset().map_or(Expected::TextBlock, Expected::BookBlock);
                Ok(Item::BookBlock(header))
            }
            Expected::TextBlock => match BlockHeader::read(input, self.version, self.offset)? {
                Some(header) => {
                    self.offset += header.length as u64;
                    self.text_position += header.length as u64;
                    if !header.place.is_last {
                        self.expected = Expected::TextBlock;
                    }
                    Ok(Item::TextBlock(header))
                }
                None if self.version == Version::One => Err(empty_block()),
                None => {
                    self.expected = Expected::Change;
                    Ok(Item::Filler)
                }
            },
        }
    }

    #[inline]
    fn header(&mut self, input: &mut impl Input, starts_frame: bool) -> Result<Item> {
        let position = input.position();
        let (version, source) = frame::read_header(input)?;
        if starts_frame {
            (self.version, self.offset) = (version, 0);
        } else if version != self.version {
            return Err(Error::damaged("a frame changes its version"));
        }
        self.book_position = position;
        self.expected = match source {
            BookSource::Embedded => Expected::BookBlock(0),
            BookSource::Named(_) | BookSource::BuiltIn => Expected::TextBlock,
        };
        Ok(Item::Header { source, starts_frame })
    }

    /// Padding may have any length, so it takes many steps, each of which can be tried again.
    fn padding(&mut self, input: &mut impl Input, start: u64) -> Result<Item> {
        if frame::skip_padding(input, start)? {
            return Ok(Item::End);
        }
        self.expected = Expected::Padding(start);
        Ok(Item::Filler)
    }

    /// Reads up to the payload of the next block of text, and passes over embedded codebooks.
    pub(super) fn skip_to_text(&mut self, input: &mut impl Input) -> Result<Option<BlockHeader>> {
        loop {
            match self.step(input)? {
                Item::TextBlock(header) => return Ok(Some(header)),
                Item::BookBlock(header) => input.skip(header.payload_length)?,
                Item::Header { .. } | Item::Filler => {}
                Item::End => return Ok(None),
            }
        }
    }

    pub(super) fn is_between_frames(&self) -> bool {
        self.expected == Expected::FrameOrEnd
    }

    pub(super) fn is_before_text(&self) -> bool {
        self.expected == Expected::TextBlock
    }

    /// Gives up on this frame.
    pub(super) fn leave_frame(&mut self) {
        self.expected = Expected::FrameOrEnd;
    }
}

fn empty_block() -> Error {
    Error::damaged("an empty block is not the last")
}
