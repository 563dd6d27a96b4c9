//! What a codebook's head holds, in the form that coding uses.

use std::ops::Range;

use super::action::Action;
use super::copies::{LENGTH_SYMBOLS, position_class};
use crate::Tokens;
use crate::huffman::{Group, MAX_CODE_LENGTH, VALUE_BITS};

/// The most symbols in a codebook, tokens and copies together.
pub(crate) const MAX_SYMBOLS: usize = 1 << 21;
pub(crate) const MAX_FILE_BYTES: usize = 64 << 20;
pub(crate) const MAX_TOKEN_GROUPS: usize = 4096;
pub(crate) const MAX_INDEX_BITS: u8 = 10;
pub(crate) const MAX_TOKEN_LENGTH: usize = u16::MAX as usize;
const _: () = assert!((MAX_CODE_LENGTH + MAX_INDEX_BITS) as u32 <= VALUE_BITS);
const _: () = assert!(MAX_SYMBOLS <= Action::MAX_INDIRECT);

/// The alphabet and its code lengths. Symbols are numbered: the tokens, then the repeats, then the
/// new copies, which bring a distance.
pub(crate) struct Model {
    /// The codebook's file, or at least its head. The tokens' bytes are read in place.
    pub(super) file: Vec<u8>,
    pub(crate) kind: Tokens,
    /// What a byte usually costs when tokens spell it, in sixteenths of a bit. Only a hint.
    pub(crate) byte_cost: u8,
    pub(crate) token_count: usize,
    pub(crate) groups: Vec<Group>,
    pub(crate) distance_groups: Vec<Group>,
    /// For each table, the code length of each group.
    pub(crate) code_lengths: Vec<u8>,
    /// For each distance table, the code length of each distance group.
    pub(crate) distance_lengths: Vec<u8>,
    pub(super) last_distance_table: usize,
    /// By symbol, and padded to a power of two.
    pub(crate) actions: Vec<Action>,
    /// Where the indirect tokens are in the file.
    pub(super) indirect: Vec<Range<u32>>,
}

impl Model {
    /// The bytes that actions point into.
    #[inline(always)]
    pub(crate) fn arena(&self) -> &[u8] {
        &self.file
    }

    /// Where the bytes of a token are in the arena.
    #[inline(always)]
    pub(crate) fn span(&self, token: Action) -> Range<usize> {
        match token.indirect() {
            Some(number) => {
                self.indirect[number].start as usize..self.indirect[number].end as usize
            }
            None => token.operand()..token.operand() + token.length(),
        }
    }

    /// How many bytes a symbol stands for.
    #[inline(always)]
    pub(crate) fn length(&self, symbol: u32) -> usize {
        self.span(self.actions[symbol as usize]).len()
    }

    #[inline(always)]
    pub(crate) fn token(&self, symbol: u32) -> &[u8] {
        &self.file[self.span(self.actions[symbol as usize])]
    }

    #[inline(always)]
    pub(crate) fn first_repeat(&self) -> u32 {
        self.token_count as u32
    }

    #[inline(always)]
    pub(crate) fn first_new_copy(&self) -> u32 {
        (self.token_count + LENGTH_SYMBOLS) as u32
    }

    pub(crate) fn table_count(&self) -> usize {
        self.code_lengths.len() / self.groups.len()
    }

    /// The table for the distance of a copy that starts at `position`.
    #[inline(always)]
    pub(crate) fn distance_table(&self, position: usize) -> usize {
        position_class(position).min(self.last_distance_table)
    }
}
