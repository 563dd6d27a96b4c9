//! Finds the tokens that a text starts with.
//!
//! This is longest-prefix matching by hashing each candidate length, in three steps from small
//! tables to large. Bit sets keyed by the text's first 2, 4, 8 and 16 bytes suggest lengths. A
//! blocked Bloom filter confirms a length, wrongly for one wrong length in 200. Only then does a hash
//! table with linear probing give the token, whose bytes are compared with the text.

use std::hint::{cold_path, select_unpredictable};

use bytemuck::Zeroable;

use super::action::Action;
use super::model::Model;
use super::window::{WINDOW, Window, common_prefix, padded_window, whole_window, words};
use crate::huffman::Masked;

/// The longest token that the index finds, so that a set of lengths fits in a `u32`.
pub(crate) const MAX_PHRASE_LENGTH: usize = WINDOW - 1;
/// The index holds no symbol from this one on, but for single bytes. A parser does without them.
pub(crate) const MAX_INDEXED_TOKENS: usize = u16::MAX as usize;

/// Odd constants with well-mixed bits, for multiplicative hashing.
const MULTIPLIERS: [u64; 4] =
    [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93, 0xC2B2_AE3D_27D4_EB4F, 0xA076_1D64_78BD_642F];
/// About an entry for each distinct prefix of a full codebook.
const FILTER_BITS: u32 = 15;
/// 2^14 words give each token 16 bits or more.
const BLOOM_BITS: u32 = 14;
/// At most half of the slots are taken, so most tokens are in the first one tried.
const SLOT_BITS: u32 = 17;
const _: () = assert!(2 * MAX_INDEXED_TOKENS <= 1 << SLOT_BITS);
/// A token usually costs this much more than in the table that suits it best.
const USUAL_EXTRA_BITS: u8 = 2;
/// Keeps the time linear on a codebook whose tokens all hash alike.
const MAX_PROBES: usize = 32;

/// By length: a factor for each word of a window. A factor's low bytes are zero for each byte of
/// the word past the length, so the product leaves those bytes out with no masking.
static FACTORS: [[u64; 4]; WINDOW] = {
    let mut factors = [[0; 4]; WINDOW];
    let mut length = 1;
    while length < WINDOW {
        factors[length] = factors[length - 1];
        let word = (length - 1) / 8;
        factors[length][word] = MULTIPLIERS[word] << (8 * (8 * word + 8 - length));
        length += 1;
    }
    factors
};

/// Scattered sets of five bits, for the Bloom filter.
static PATTERNS: [u64; 1024] = {
    let (mut patterns, mut index, mut state) = ([0u64; 1024], 0, 1u64);
    while index < patterns.len() {
        state = state.wrapping_mul(MULTIPLIERS[0]).wrapping_add(1);
        patterns[index] |= 1 << (state >> 58);
        index += patterns[index].count_ones() as usize / 5;
    }
    patterns
};

/// The hash of a window's first bytes. Only its top bits are well mixed.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct PrefixHash(u64);

impl PrefixHash {
    #[inline(always)]
    fn new(window: &Window, length: usize) -> Self {
        let (words, factors) = (words(window), &FACTORS[length % WINDOW]);
        let product = |word: usize| words[word].wrapping_mul(factors[word]);
        // With sums alone, the compiler would use vector multiplies, which take longer.
        let sum = (product(0).wrapping_add(product(1)) ^ product(2)).wrapping_sub(product(3));
        Self(sum.wrapping_add((length as u64) << 40))
    }

    #[inline(always)]
    pub(crate) fn top_bits(self) -> u32 {
        (self.0 >> 40) as u32
    }

    /// Where the search for the token starts.
    #[inline(always)]
    fn slot(self) -> usize {
        (self.0 >> (64 - SLOT_BITS)) as usize
    }

    #[inline(always)]
    fn bloom_word(self) -> usize {
        (self.0 >> (64 - BLOOM_BITS)) as usize
    }

    #[inline(always)]
    fn bloom_pattern(self) -> u64 {
        PATTERNS[self.top_bits() as usize % PATTERNS.len()]
    }
}

/// Where a window's prefixes of 2, 4, 8 and 16 bytes fall in the length filters.
#[inline(always)]
fn filter_places(window: &Window) -> [usize; 4] {
    let [first, second, ..] = words(window);
    let place = |key: u64, bits: u32| (key.wrapping_mul(MULTIPLIERS[0]) >> (64 - bits)) as usize;
    [
        usize::from(first as u16),
        ((first as u32).wrapping_mul((MULTIPLIERS[0] >> 32) as u32) >> (32 - FILTER_BITS)) as usize,
        place(first, FILTER_BITS + 1),
        place(first.rotate_left(29) ^ second, FILTER_BITS),
    ]
}

#[derive(Zeroable)]
pub(super) struct PhraseIndex {
    /// Bit `n` stands for length `n`: 2 and 3 here, and 4 to 7 in the next.
    tiny_lengths: [u8; 1 << u16::BITS],
    short_lengths: [u8; 1 << FILTER_BITS],
    /// Bit `n` stands for length `8 + n`.
    medium_lengths: [u8; 2 << FILTER_BITS],
    /// Bit `n` stands for length `16 + n`.
    long_lengths: [u16; 1 << FILTER_BITS],
    bloom: [u64; 1 << BLOOM_BITS],
    /// One more than a symbol, or zero if empty.
    slots: [u16; 1 << SLOT_BITS],
    single_bytes: [u32; 256],
    /// Indexed by `slot / 2`: about what a token costs. Of tokens that share an
    /// entry, the most frequent has it.
    usual_bits: [u8; 1 << (SLOT_BITS - 1)],
}

impl PhraseIndex {
    pub(super) fn new(model: &Model) -> Box<Self> {
        let mut index: Box<Self> = bytemuck::zeroed_box();
        let mut shortest_codes = vec![u8::MAX; model.groups.len()];
        for lengths in model.code_lengths.chunks(model.groups.len()) {
            shortest_codes.iter_mut().zip(lengths).for_each(|(least, &it)| *least = it.min(*least));
        }
        let tokens = model.groups.iter().zip(shortest_codes).flat_map(|(group, code)| {
            group.values().map(move |symbol| (symbol, code + group.index_bits + USUAL_EXTRA_BITS))
        });
        // Frequent tokens come first in a codebook, so they get the slots that are tried first.
        tokens.take(model.token_count).for_each(|(symbol, bits)| {
            let span = model.span(model.actions[symbol as usize]);
            let (window, length) =
                (padded_window(model.arena(), span.start), span.end - span.start);
            if length == 1 {
                index.single_bytes[usize::from(window[0])] = symbol;
            }
            if length <= MAX_PHRASE_LENGTH {
                index.insert(symbol, &window, length, bits);
            }
        });
        index
    }

    #[inline(always)]
    fn insert(&mut self, symbol: u32, window: &Window, length: usize, bits: u8) {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        let length_bit = 1u32 << length;
        self.tiny_lengths[by_two] |= length_bit as u8 & 0x0F;
        self.short_lengths[by_four] |= length_bit as u8 & 0xF0;
        self.medium_lengths[by_eight] |= (length_bit >> 8) as u8;
        self.long_lengths[by_sixteen] |= (length_bit >> 16) as u16;
        let hash = PrefixHash::new(window, length);
        self.bloom[hash.bloom_word()] |= hash.bloom_pattern();
        let usual_bits = &mut self.usual_bits[hash.slot() / 2];
        *usual_bits = if *usual_bits == 0 { bits } else { *usual_bits };
        if (symbol as usize) < MAX_INDEXED_TOKENS
            && let Some(free) = probes(hash).find(|&slot| self.slots[slot] == 0)
        {
            self.slots[free] = symbol as u16 + 1;
        }
    }

    #[inline(never)]
    fn probe(&self, model: &Model, hash: PrefixHash, token: &[u8]) -> Option<u32> {
        if let &[byte] = token {
            return Some(self.single_bytes[usize::from(byte)]);
        }
        let held = probes(hash).map_while(|slot| self.slots[slot].checked_sub(1));
        held.map(u32::from).find(|&symbol| model.token(symbol) == token)
    }
}

/// An index and its tokens, for a hot loop to keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct TokenFinder<'a> {
    index: &'a PhraseIndex,
    model: &'a Model,
    actions: Masked<'a, Action>,
    arena: &'a [u8],
}

impl<'a> TokenFinder<'a> {
    #[inline(always)]
    pub(super) fn new(index: &'a PhraseIndex, model: &'a Model) -> Self {
        Self { index, model, actions: Masked::new(&model.actions), arena: model.arena() }
    }

    /// Has bit `n` set if the first `n` bytes of `window` may be a token. Every single byte is one.
    #[inline(always)]
    pub(crate) fn likely_lengths(self, window: &Window) -> u32 {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        0b10 | u32::from(self.index.tiny_lengths[by_two] | self.index.short_lengths[by_four])
            | u32::from(self.index.medium_lengths[by_eight]) << 8
            | u32::from(self.index.long_lengths[by_sixteen]) << 16
    }

    /// The token that is the first `length` bytes of `window`.
    #[inline(always)]
    pub(crate) fn find(self, window: &Window, length: usize) -> Option<u32> {
        let hash = self.screen(window, length)?;
        let symbol = self.guess(hash);
        if self.is_right(self.action(symbol), window, length) {
            return Some(symbol);
        }
        cold_path();
        self.index.probe(self.model, hash, &window[..length])
    }

    /// The symbol and the length of the longest token at the start of `window` that ends on one of
    /// `edges`, or else of the longest. Only `allowed` lengths count, and 1 always does. Both sets
    /// have bit `n` for length `n`.
    #[inline(always)]
    pub(crate) fn longest(self, window: &Window, edges: u32, allowed: u32) -> (u32, usize) {
        by_preference(self.likely_lengths(window) & allowed, edges, |length| {
            self.find(window, length)
        })
    }

    /// Like `longest`, but by the filters alone, so about one answer in 300 is no token.
    #[inline(always)]
    pub(crate) fn likely_longest(self, window: &Window, edges: u32) -> (PrefixHash, usize) {
        by_preference(self.likely_lengths(window), edges, |length| self.screen(window, length))
    }

    /// The hash of the first `length` bytes of `window`, unless the Bloom filter rules them out.
    #[inline(always)]
    fn screen(self, window: &Window, length: usize) -> Option<PrefixHash> {
        let hash = PrefixHash::new(window, length);
        (!self.index.bloom[hash.bloom_word()] & hash.bloom_pattern() == 0).then_some(hash)
    }

    /// About what the token with this hash costs.
    #[inline(always)]
    pub(crate) fn usual_bits(self, hash: PrefixHash) -> u8 {
        self.index.usual_bits[hash.slot() / 2]
    }

    /// The symbol in the first slot for this hash, which is nearly always the token that has it.
    #[inline(always)]
    pub(crate) fn guess(self, hash: PrefixHash) -> u32 {
        self.index.slots[hash.slot()].saturating_sub(1).into()
    }

    #[inline(always)]
    pub(crate) fn action(self, symbol: u32) -> Action {
        self.actions.get(symbol)
    }

    /// Whether `token` is the first `length` bytes of `window`. It may also say no to a token at
    /// the very end of the arena.
    #[inline(always)]
    pub(crate) fn is_right(self, token: Action, window: &Window, length: usize) -> bool {
        token.is_token_of(length)
            && whole_window(self.arena, token.operand())
                .is_some_and(|it| common_prefix(it, window) >= length)
    }
}

/// Offers `accept` each of `lengths`, and at last 1: first those that are in `edges`, then the others,
/// and the longer ones first.
#[inline(always)]
fn by_preference<T>(
    mut lengths: u32,
    edges: u32,
    accept: impl Fn(usize) -> Option<T>,
) -> (T, usize) {
    loop {
        let preferred = select_unpredictable(lengths & edges != 0, lengths & edges, lengths);
        // `ilog2` would compile to `bsr`, which is slow on AMD's processors.
        let length = (!preferred.leading_zeros() % u32::BITS) as usize;
        if let Some(found) = accept(length) {
            return (found, length);
        }
        lengths ^= 1 << length;
    }
}

#[inline(always)]
fn probes(hash: PrefixHash) -> impl Iterator<Item = usize> {
    (0..MAX_PROBES).map(move |step| (hash.slot() + step) % (1 << SLOT_BITS))
}
