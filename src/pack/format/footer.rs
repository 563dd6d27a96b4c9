//! The footer, which ends a segment and leads to its tables.

use twox_hash::XxHash3_64;

use super::block_rows::Place;
use super::fields::{self, Fields, require};
use super::{block, header};
use crate::codec::MAX_BLOCK;
use crate::pack::source::{Extent, Source};
use crate::{Error, Result};

const MARK: &[u8; 2] = b"P\x89";
/// The length of the fields, the check and the mark.
const TRAILER: usize = 1 + 4 + MARK.len();
const MAX_SIZE: usize = u8::MAX as usize + TRAILER;

/// The most rows in the table of members.
pub(in crate::pack) const MAX_MEMBERS: u64 = 1 << 32;
/// The most segments whose tables are in use.
pub(in crate::pack) const MAX_LEVELS: usize = 64;
/// Enough for the most members, even if their names are so long that a page has only 16.
const MAX_HEIGHT: u64 = 7;

/// Where a table starts.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::pack) struct Root {
    pub(in crate::pack) rows: u64,
    /// That of the top page. A leaf has 0.
    pub(in crate::pack) height: u64,
    pub(in crate::pack) page: Extent,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::pack) struct Footer {
    /// Where the segment before this one ends, or 0.
    pub(in crate::pack) previous: u64,
    /// Where the latest segment ends whose rows these tables do not repeat, or 0.
    pub(in crate::pack) base: u64,
    /// The block size that an append should use, or 0 for the writer's choice.
    pub(in crate::pack) block_size: u64,
    pub(in crate::pack) is_indexed: bool,
    /// The end of the pack's text, this segment's included.
    pub(in crate::pack) total: Place,
    pub(in crate::pack) members: Root,
    pub(in crate::pack) blocks: Root,
    pub(in crate::pack) pieces: Root,
}

fn check(fields_and_length: &[u8], position: u64) -> [u8; 4] {
    (XxHash3_64::oneshot_with_seed(position, fields_and_length) as u32).to_le_bytes()
}

impl Footer {
    /// Its bytes, for `position` in the file.
    pub(in crate::pack) fn seal(&self, position: u64) -> Vec<u8> {
        let mut out = Vec::new();
        let Place { block, offset, line_feeds } = self.total;
        let settings = self.block_size << 1 | u64::from(self.is_indexed);
        fields::put_column(
            [self.previous, self.base, settings, block, offset, line_feeds],
            &mut out,
        );
        for Root { rows, height, page } in [self.members, self.blocks, self.pieces] {
            fields::put(rows, &mut out);
            if rows > 0 {
                fields::put_column([height, page.position, page.size], &mut out);
            }
        }
        out.push(out.len() as u8);
        out.extend(check(&out, position));
        out.extend(MARK);
        out
    }

    /// Reads the footer that ends at `end`.
    pub(in crate::pack) fn read(source: &Source, end: u64) -> Result<Self> {
        let size = end.saturating_sub(header::SIZE as u64).min(MAX_SIZE as u64);
        let mut bytes = Vec::new();
        source.read(Extent { position: end - size, size }, MAX_SIZE, &mut bytes)?;
        let damaged = || Error::damaged(format!("the footer before byte {end} fails its check"));
        let (checked, found) = match bytes.strip_suffix(MARK).and_then(<[u8]>::split_last_chunk) {
            Some(parts) => parts,
            None if end == source.end => return Err(Error::CutShort),
            None => return Err(damaged()),
        };
        let length = usize::from(*checked.last().ok_or_else(damaged)?);
        let checked = &checked[checked.len().checked_sub(length + 1).ok_or_else(damaged)?..];
        let position = end - (length + TRAILER) as u64;
        if *found != check(checked, position) {
            return Err(damaged());
        }
        Self::parse(Fields(&checked[..length]), position)
    }

    fn parse(mut fields: Fields, position: u64) -> Result<Self> {
        let (previous, base, settings) = (fields.number()?, fields.number()?, fields.number()?);
        let total = Place {
            block: fields.number()?,
            offset: fields.number()?,
            line_feeds: fields.number()?,
        };
        let footer = Self {
            previous,
            base,
            block_size: settings >> 1,
            is_indexed: settings & 1 == 1,
            total,
            members: Root::parse(&mut fields)?,
            blocks: Root::parse(&mut fields)?,
            pieces: Root::parse(&mut fields)?,
        };
        fields.finish()?;
        require(base <= previous && previous <= position, "a footer points ahead")?;
        require(footer.block_size <= MAX_BLOCK as u64, "a footer claims too large a block size")?;
        if footer.members.rows > MAX_MEMBERS {
            return Err(Error::damaged(format!(
                "the table claims {} members, and the most is {MAX_MEMBERS}",
                footer.members.rows
            )));
        }
        let is_possible = total.block <= position / block::MIN_SIZE
            && total.offset <= total.block.saturating_mul(MAX_BLOCK as u64).min(i64::MAX as u64)
            && total.line_feeds <= total.offset
            && footer.blocks.rows.max(footer.pieces.rows) <= total.block;
        require(is_possible, "a footer claims more text than the file can hold").map(|()| footer)
    }

    /// The rows of all three tables.
    pub(in crate::pack) fn rows(&self) -> u64 {
        self.members.rows + self.blocks.rows + self.pieces.rows
    }
}

impl Root {
    fn parse(fields: &mut Fields) -> Result<Self> {
        let rows = fields.number()?;
        if rows == 0 {
            return Ok(Self::default());
        }
        let height = fields.number()?;
        require(height <= MAX_HEIGHT, "a table claims too great a height")?;
        let page = Extent { position: fields.number()?, size: fields.number()? };
        Ok(Self { rows, height, page })
    }
}
