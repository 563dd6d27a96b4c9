//! The blocks that a search has to read, according to the pack's index.

use std::ops::Range;

use crate::pack::format::block_rows::Block;
use crate::pack::index::{self, BitSet, Query};
use crate::pack::read::{Store, TextReader};
use crate::{Pack, Result};

/// The blocks of a pack that may have a part of a matching line.
pub(super) struct Candidates {
    pub(super) pack: Pack,
    /// By number. `None` is all.
    blocks: Option<BitSet>,
}

impl Candidates {
    /// For the lines that contain the bytes `string`.
    pub(super) fn containing(pack: &Pack, string: &[u8]) -> Self {
        Self::new(pack, &Query::containing(string))
    }

    pub(super) fn new(pack: &Pack, query: &Query) -> Self {
        let store = pack.store();
        let ask =
            || index::candidates(query, &store.source, store.index_pieces(), store.total().block);
        let blocks = (*query != Query::ANYTHING && pack.has_index()).then(ask);
        Self { pack: pack.clone(), blocks }
    }

    pub(super) fn has(&self, block: &Block) -> bool {
        self.blocks
            .as_ref()
            .is_none_or(|blocks| blocks.get(block.start.block as usize) != Some(false))
    }

    /// The last block of the gap between candidates that `block` is in.
    pub(super) fn end_of_gap(&self, block: Block) -> Block {
        let store = self.pack.store();
        let next = self.blocks.as_ref().and_then(|it| it.first_from(block.start.block as usize));
        let end = next.map_or(store.total().block, |next| next as u64);
        let last = store.block_with(|place| place.block, end.saturating_sub(1));
        // If the table is damaged, the gap is crossed block by block.
        last.ok().filter(|last| last.end().offset > block.end().offset).unwrap_or(block)
    }

    /// About how much text they hold.
    pub(super) fn text_length(&self) -> u64 {
        let total = self.pack.store().total();
        let average = total.offset / total.block.max(1);
        self.blocks.as_ref().map_or(total.offset, |blocks| blocks.count() as u64 * average)
    }

    /// Adds the blocks that hold so many lines of context around each.
    pub(super) fn widen(&mut self, before: usize, after: usize) {
        let Some(blocks) = self.blocks.as_mut().filter(|_| before > 0 || after > 0) else { return };
        let store = self.pack.store();
        // The context starts after a line feed and ends with one, and the table counts those.
        let reach = |number: usize| -> Result<Range<u64>> {
            let block = store.block_with(|place| place.block, number as u64)?;
            let holder = |line_feed| store.block_with(|place| place.line_feeds, line_feed);
            let start = match block.start.line_feeds.checked_sub((before as u64).saturating_add(1))
            {
                _ if before == 0 => block.start.block,
                Some(line_feed) => holder(line_feed)?.start.block,
                None => 0,
            };
            let end = match block.end().line_feeds.saturating_add(after as u64) {
                _ if after == 0 => block.end().block,
                count if count <= store.total().line_feeds => holder(count - 1)?.end().block,
                _ => store.total().block,
            };
            Ok(start..end)
        };
        let mut covered = 0;
        for number in blocks.clone().iter() {
            // The search will meet the same damage to the table, and report it.
            let reach = reach(number).unwrap_or(0..store.total().block);
            let end = reach.end.min(store.total().block);
            (reach.start.max(covered)..end).for_each(|block| blocks.insert(block as usize));
            covered = covered.max(end);
        }
    }
}

/// Numbers lines from the table of blocks, which saves reading the text that precedes them.
#[derive(Default)]
pub(super) struct LineCounter {
    /// The start of the latest member, and the line feeds before it.
    latest: (u64, u64),
}

impl LineCounter {
    /// The number, from 0, of the line with the byte at `offset`, in the member at `start`.
    pub(super) fn line_at(
        &mut self,
        reader: &mut TextReader,
        store: &Store,
        start: u64,
        offset: u64,
    ) -> Result<u64> {
        let mut line_feeds_before = |offset| match store.block_at(offset)? {
            block if offset == block.start.offset => Ok(block.start.line_feeds),
            block if offset == block.end().offset - 1 => {
                Ok(block.end().line_feeds - u64::from(block.ends_line))
            }
            _ => reader.line_feeds_before(store, offset),
        };
        if self.latest.0 != start {
            self.latest = (start, line_feeds_before(start)?);
        }
        Ok(line_feeds_before(offset)?.saturating_sub(self.latest.1))
    }
}
