//! The rows of the table of blocks.

use std::cmp::Ordering;
use std::ops::Range;

use super::fields::{self, Fields, require};
use super::page::{self, Row};
use crate::Result;
use crate::codec::MAX_BLOCK;
use crate::pack::source::Extent;

/// A place between two blocks, given by what comes before it in the pack's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) block: u64,
    pub(crate) offset: u64,
    pub(crate) line_feeds: u64,
}

impl Place {
    /// Whether none of its counts passes that of `other`.
    pub(crate) fn is_at_most(self, other: Self) -> bool {
        self.block <= other.block
            && self.offset <= other.offset
            && self.line_feeds <= other.line_feeds
    }
}

/// One block of the text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) start: Place,
    pub(crate) length: u64,
    pub(crate) line_feeds: u64,
    pub(crate) ends_line: bool,
    pub(crate) extent: Extent,
    /// Its codebook. The built-in one has the empty extent at 0.
    pub(crate) book: Extent,
}

impl Block {
    pub(crate) fn end(&self) -> Place {
        Place {
            block: self.start.block + 1,
            offset: self.start.offset + self.length,
            line_feeds: self.start.line_feeds + self.line_feeds,
        }
    }

    /// Where it lies in the pack's text.
    pub(crate) fn span(&self) -> Range<u64> {
        self.start.offset..self.start.offset + self.length
    }
}

pub(crate) fn count_line_feeds(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

impl Row for Block {
    fn order(&self, other: &Self) -> Ordering {
        self.start.block.cmp(&other.start.block)
    }

    fn precedes(&self, later: &Self) -> bool {
        self.end().is_at_most(later.start)
    }

    fn write_columns(rows: &[Self], out: &mut Vec<u8>) {
        let rows = rows.iter();
        fields::put_column(rows.clone().map(|row| row.length), out);
        fields::put_column(
            rows.clone().map(|row| row.line_feeds << 1 | u64::from(row.ends_line)),
            out,
        );
        fields::put_gaps(rows.clone().map(|row| (row.start.block, 1)), out);
        fields::put_gaps(rows.clone().map(|row| (row.start.offset, row.length)), out);
        fields::put_gaps(rows.clone().map(|row| (row.start.line_feeds, row.line_feeds)), out);
        page::put_extents(rows.clone().map(|row| row.extent), out);
        fields::put_differences(rows.clone().map(|row| row.book.position), out);
        fields::put_differences(rows.map(|row| row.book.size), out);
    }

    fn read_columns(fields: &mut Fields, count: usize) -> Result<Vec<Self>> {
        let (lengths, lines) = (fields.column(count)?, fields.column(count)?);
        let line_feeds: Vec<u64> = lines.iter().map(|lines| lines >> 1).collect();
        let numbers = fields.starts(&vec![1; count])?;
        let (offsets, earlier_feeds) = (fields.starts(&lengths)?, fields.starts(&line_feeds)?);
        let extents = page::read_extents(fields, count)?;
        let (book_positions, book_sizes) = (fields.differences(count)?, fields.differences(count)?);
        let row = |at: usize| {
            let row = Self {
                start: Place {
                    block: numbers[at],
                    offset: offsets[at],
                    line_feeds: earlier_feeds[at],
                },
                length: lengths[at],
                line_feeds: line_feeds[at],
                ends_line: lines[at] & 1 == 1,
                extent: extents[at],
                book: Extent { position: book_positions[at], size: book_sizes[at] },
            };
            let is_possible = (1..=MAX_BLOCK as u64).contains(&row.length)
                && (u64::from(row.ends_line)..=row.length).contains(&row.line_feeds);
            require(is_possible, "the table claims an impossible block").map(|()| row)
        };
        (0..count).map(row).collect()
    }
}
