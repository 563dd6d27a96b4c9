//! The rows of the table of index pieces.

use std::cmp::Ordering;
use std::ops::Range;

use super::fields::{self, Fields, require};
use super::page::{self, Row};
use crate::Result;
use crate::pack::source::Extent;

/// The part of the search index that covers some blocks. Its bytes carry their own checks.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Piece {
    pub(crate) blocks: Range<u64>,
    pub(crate) extent: Extent,
}

impl Row for Piece {
    fn order(&self, other: &Self) -> Ordering {
        self.blocks.start.cmp(&other.blocks.start)
    }

    fn write_columns(rows: &[Self], out: &mut Vec<u8>) {
        let blocks = rows.iter().map(|row| (row.blocks.start, row.blocks.end - row.blocks.start));
        fields::put_column(blocks.clone().map(|(_, count)| count), out);
        fields::put_gaps(blocks, out);
        page::put_extents(rows.iter().map(|row| row.extent), out);
    }

    fn read_columns(fields: &mut Fields, count: usize) -> Result<Vec<Self>> {
        let counts = fields.column(count)?;
        require(!counts.contains(&0), "a piece of the index covers no block")?;
        let (firsts, extents) = (fields.starts(&counts)?, page::read_extents(fields, count)?);
        let row =
            |at: usize| Self { blocks: firsts[at]..firsts[at] + counts[at], extent: extents[at] };
        Ok((0..count).map(row).collect())
    }
}
