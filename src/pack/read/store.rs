//! An open pack's segments, tables and codebooks.

use std::sync::Arc;

use super::table::{Pages, Scan};
use crate::pack::cache::Cache;
use crate::pack::format::block_rows::{Block, Place};
use crate::pack::format::footer::{Footer, MAX_LEVELS, Root};
use crate::pack::format::header;
use crate::pack::format::page::Row;
use crate::pack::format::piece_rows::Piece;
use crate::pack::merge::{Merge, Run};
use crate::pack::source::{Extent, ReadAt, Source};
use crate::pack::{books, member::Member};
use crate::{Codebook, Error, Result};

/// Leaves a reader's other buffers room under 128 MiB.
const BOOK_CACHE_BYTES: usize = 48 << 20;

pub(crate) struct Store {
    pub(crate) source: Arc<Source>,
    /// The footers of the segments whose tables are in use, from the oldest on. Never empty.
    pub(in crate::pack) levels: Vec<Footer>,
    pages: Arc<Pages>,
    books: Cache<Extent, Codebook>,
}

impl Store {
    /// Appends that end after `size` bytes are left out.
    pub(super) fn open(inner: Box<dyn ReadAt>, size: u64) -> Result<Self> {
        books::prepare_shared();
        let source = Arc::new(Source { end: header::read_end(&*inner)?.min(size), inner });
        let mut levels = vec![Footer::read(&source, source.end)?];
        while levels[0].base != 0 {
            if levels.len() == MAX_LEVELS {
                return Err(Error::damaged(format!(
                    "over {MAX_LEVELS} segments have tables in use"
                )));
            }
            let older = Footer::read(&source, levels[0].base)?;
            if !older.total.is_at_most(levels[0].total) {
                return Err(Error::damaged("an append claims to have shortened the text"));
            }
            levels.insert(0, older);
        }
        let pages = Arc::new(Pages::new(source.clone()));
        Ok(Self { source, levels, pages, books: Cache::new(BOOK_CACHE_BYTES) })
    }

    pub(in crate::pack) fn latest(&self) -> &Footer {
        &self.levels[self.levels.len() - 1]
    }

    /// The end of the text.
    pub(crate) fn total(&self) -> Place {
        self.latest().total
    }

    pub(in crate::pack) fn scan<R: Row>(&self, root: Root) -> Run<R> {
        Box::new(Scan::new(&self.pages, root))
    }

    /// The rows of one of the three tables, over all levels.
    pub(in crate::pack) fn rows<R: Row>(&self, table: fn(&Footer) -> Root) -> Merge<R> {
        Merge::new(self.levels.iter().map(|level| self.scan(table(level))).collect())
    }

    /// All blocks, in order.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = Result<Block>> + use<> {
        self.rows(|level| level.blocks)
    }

    /// The pieces of the search index, in order. A block may be in none.
    pub(crate) fn index_pieces(&self) -> impl Iterator<Item = Result<Piece>> + use<> {
        self.rows(|level| level.pieces)
    }

    pub(super) fn member(&self, name: &[u8]) -> Result<Option<Member>> {
        for level in self.levels.iter().rev() {
            let found = self.pages.find(level.members, |member: &Member| member.name() <= name)?;
            if let Some(member) = found.filter(|member| member.name() == name) {
                return self.checked(member).map(Some);
            }
        }
        Ok(None)
    }

    pub(super) fn checked(&self, member: Member) -> Result<Member> {
        if member.span.end > self.total().offset {
            let (name, size) = (member.name.escape_ascii(), member.size());
            return Err(Error::damaged(format!("\"{name}\" claims {size} bytes beyond the text")));
        }
        Ok(member)
    }

    /// The block that holds the `target`-th (from 0) of what `measure` counts: blocks, bytes or
    /// line feeds. No two blocks that this gives overlap, so a reader can go on using one.
    pub(crate) fn block_with(&self, measure: fn(Place) -> u64, target: u64) -> Result<Block> {
        let gap = || Error::damaged("the table of blocks has a gap or an overlap");
        let passed = self.levels.partition_point(|level| measure(level.total) <= target);
        let start = self.levels[..passed].last().map_or(Place::default(), |base| base.total);
        let level = self.levels.get(passed).ok_or_else(gap)?;
        self.pages
            .find(level.blocks, |block: &Block| measure(block.start) <= target)?
            .filter(|block| target < measure(block.end()))
            .filter(|block| start.is_at_most(block.start) && block.end().is_at_most(level.total))
            .ok_or_else(gap)
    }

    /// The block that holds the byte at `offset` in the text.
    pub(crate) fn block_at(&self, offset: u64) -> Result<Block> {
        self.block_with(|place| place.offset, offset)
    }

    pub(in crate::pack) fn book(&self, extent: Extent) -> Result<Codebook> {
        if extent == Extent::default() {
            return Ok(Codebook::built_in().clone());
        }
        self.books.get(extent, || books::load(&self.source, extent))
    }
}
