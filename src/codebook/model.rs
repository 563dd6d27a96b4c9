//! What a codebook holds, in the form that coding uses.

use std::ops::Range;
use std::sync::OnceLock;

use super::copies;
use super::decoding::Decoding;
use super::encoding::Encoding;
use super::phrase_index::PhraseIndex;
use super::word_index::WordIndex;
use crate::huffman::Group;
use crate::{CodebookId, Tokens};

/// Symbols are numbered: the tokens, then the repeats, then the copies that bring a distance.
pub(crate) struct Model {
    pub(super) file: Vec<u8>,
    pub(super) id: CodebookId,
    pub(crate) kind: Tokens,
    /// What a byte of typical text costs, in sixteenths of a bit. Only a hint for parsers.
    pub(crate) byte_cost: u8,
    pub(crate) token_count: usize,
    pub(crate) groups: Vec<Group>,
    /// For each table, the code length of each group.
    pub(super) code_lengths: Vec<u8>,
    /// For each distance table, the code length of each distance group.
    pub(crate) distance_lengths: Vec<u8>,
    pub(super) last_distance_table: usize,
    /// For each symbol, the table that codes the symbol after it.
    pub(super) next_tables: Vec<u8>,
    /// Symbol `s` stands for `starts[s + 1] - starts[s]` bytes. A token's are at that place in the file.
    pub(super) starts: Vec<u32>,
    pub(super) derived: Derived,
}

/// Built on first use, so that one small file pays only for what its direction needs.
#[derive(Default)]
pub(super) struct Derived {
    decoding: OnceLock<Decoding>,
    encoding: OnceLock<Encoding>,
    phrase_index: OnceLock<Box<PhraseIndex>>,
    word_index: OnceLock<WordIndex>,
}

impl Model {
    /// The bytes that `starts` points into.
    #[inline(always)]
    pub(crate) fn arena(&self) -> &[u8] {
        &self.file
    }

    #[inline(always)]
    pub(crate) fn span(&self, symbol: u32) -> Range<usize> {
        let bounds = &self.starts[symbol as usize..symbol as usize + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    #[inline(always)]
    pub(crate) fn length(&self, symbol: u32) -> usize {
        let span = self.span(symbol);
        span.end - span.start
    }

    #[inline(always)]
    pub(crate) fn token(&self, symbol: u32) -> &[u8] {
        &self.file[self.span(symbol)]
    }

    #[inline(always)]
    pub(crate) fn first_repeat(&self) -> u32 {
        self.token_count as u32
    }

    #[inline(always)]
    pub(crate) fn first_new_copy(&self) -> u32 {
        (self.token_count + copies::LENGTH_SYMBOLS) as u32
    }

    pub(crate) fn table_count(&self) -> usize {
        self.code_lengths.len() / self.groups.len()
    }

    pub(crate) fn table(&self, table: usize) -> &[u8] {
        self.code_lengths.chunks(self.groups.len()).nth(table).unwrap_or_default()
    }

    /// The table for the distance of a copy that starts at `position`.
    #[inline(always)]
    pub(crate) fn distance_table(&self, position: usize) -> usize {
        copies::position_class(position).min(self.last_distance_table)
    }

    #[inline(always)]
    pub(crate) fn decoding(&self) -> &Decoding {
        self.derived.decoding.get_or_init(|| Decoding::new(self))
    }

    #[inline(always)]
    pub(crate) fn encoding(&self) -> &Encoding {
        self.derived.encoding.get_or_init(|| Encoding::new(self))
    }

    pub(crate) fn phrase_index(&self) -> &PhraseIndex {
        self.derived.phrase_index.get_or_init(|| PhraseIndex::new(self))
    }

    pub(crate) fn word_index(&self) -> &WordIndex {
        self.derived.word_index.get_or_init(|| WordIndex::new(self))
    }
}
