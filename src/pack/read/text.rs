//! Reading the pack's text, a block at a time.

use std::ops::Range;

use super::store::Store;
use crate::pack::format::block::Opener;
use crate::pack::format::block_rows::{Block, count_line_feeds};
use crate::pack::source::Extent;
use crate::{Codebook, Error, Result};

/// Line feeds are counted in stretches of this many bytes, which is faster than visiting each.
const COUNTING_STRIDE: usize = 512;

/// One thread's buffers for one pack. It keeps the last block, so nearby reads decode it once.
#[derive(Default)]
pub(crate) struct TextReader {
    opener: Opener,
    held: Option<Block>,
    book: Option<(Extent, Codebook)>,
}

impl TextReader {
    pub(super) fn holds(&self, offset: u64) -> bool {
        self.held.is_some_and(|block| block.span().contains(&offset))
    }

    /// The checked text of `block`.
    pub(crate) fn block(&mut self, store: &Store, block: &Block) -> Result<&[u8]> {
        if self.held.as_ref() != Some(block) {
            self.held = None;
            let kept = &mut self.book;
            let text = self.opener.open(&store.source, block.extent, || {
                let book = match kept.take() {
                    Some((extent, book)) if extent == block.book => book,
                    _ => store.book(block.book)?,
                };
                Ok(&kept.insert((block.book, book)).1)
            })?;
            let found = (text.len() as u64, count_line_feeds(text), text.ends_with(b"\n"));
            if found != (block.length, block.line_feeds, block.ends_line) {
                let position = block.extent.position;
                return Err(Error::damaged(format!(
                    "the block at byte {position} does not agree with its table"
                )));
            }
            self.held = Some(*block);
        }
        Ok(self.opener.text())
    }

    fn block_at(&self, store: &Store, offset: u64) -> Result<Block> {
        match self.held {
            Some(block) if self.holds(offset) => Ok(block),
            _ => store.block_at(offset),
        }
    }

    /// As much of the start of `span` as one block holds. That is nothing only for an empty span.
    pub(crate) fn start_of(&mut self, store: &Store, span: Range<u64>) -> Result<&[u8]> {
        if span.is_empty() {
            return Ok(&[]);
        }
        let block = self.block_at(store, span.start)?;
        let end = (span.end - block.start.offset).min(block.length);
        Ok(&self.block(store, &block)?[(span.start - block.start.offset) as usize..end as usize])
    }

    /// Hands all of `span` to `take`, in pieces.
    pub(crate) fn each_piece<E: From<Error>>(
        &mut self,
        store: &Store,
        mut span: Range<u64>,
        mut take: impl FnMut(&[u8]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        while !span.is_empty() {
            let piece = self.start_of(store, span.clone())?;
            span.start += piece.len() as u64;
            take(piece)?;
        }
        Ok(())
    }

    /// How many line feeds come before the byte at `offset` in the text.
    pub(crate) fn line_feeds_before(&mut self, store: &Store, offset: u64) -> Result<u64> {
        let block = self.block_at(store, offset)?;
        let (text, at) = (self.block(store, &block)?, (offset - block.start.offset) as usize);
        Ok(block.start.line_feeds + count_line_feeds(&text[..at]))
    }

    /// The offset after the line feed that has `earlier` others before it in the text.
    pub(crate) fn after_line_feed(&mut self, store: &Store, earlier: u64) -> Result<u64> {
        let holds_it =
            |block: &Block| (block.start.line_feeds..block.end().line_feeds).contains(&earlier);
        let block = match self.held.filter(holds_it) {
            Some(block) => block,
            None => store.block_with(|place| place.line_feeds, earlier)?,
        };
        if block.ends_line && earlier + 1 == block.end().line_feeds {
            return Ok(block.end().offset);
        }
        let (mut offset, mut to_pass) = (block.start.offset, earlier - block.start.line_feeds);
        for stretch in self.block(store, &block)?.chunks(COUNTING_STRIDE) {
            let count = count_line_feeds(stretch);
            if to_pass < count {
                let at = memchr::memchr_iter(b'\n', stretch).nth(to_pass as usize);
                return Ok(offset + at.map_or(0, |at| at as u64 + 1));
            }
            (offset, to_pass) = (offset + stretch.len() as u64, to_pass - count);
        }
        Ok(offset)
    }
}
