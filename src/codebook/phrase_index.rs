//! Finds the tokens that a text starts with.
//!
//! This is longest-prefix matching by hashing each candidate length, in three steps from small
//! tables to large. Bit sets keyed by the text's first 2, 4, 8 and 16 bytes suggest lengths. A
//! blocked Bloom filter confirms a length, wrongly about once in 200 times. Only then does a hash
//! table with linear probing give the token, whose bytes are compared with the text.

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::model::Model;
use super::window::{WINDOW, Window, common_prefix, padded_window, words};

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
pub(crate) const SLOT_BITS: u32 = 17;
const _: () = assert!(2 * MAX_INDEXED_TOKENS <= 1 << SLOT_BITS);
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
#[derive(Clone, Copy)]
pub(crate) struct PrefixHash(u64);

impl PrefixHash {
    #[inline(always)]
    pub(crate) fn new(window: &Window, length: usize) -> Self {
        let (words, factors) = (words(window), &FACTORS[length % WINDOW]);
        let product = |word: usize| words[word].wrapping_mul(factors[word]);
        // With sums alone, the compiler would use vector multiplies, which take longer.
        let sum = (product(0).wrapping_add(product(1)) ^ product(2)).wrapping_sub(product(3));
        Self(sum.wrapping_add((length as u64) << 40))
    }

    /// Where the search for the token starts.
    #[inline(always)]
    pub(crate) fn slot(self) -> u32 {
        (self.0 >> (64 - SLOT_BITS)) as u32
    }

    #[inline(always)]
    fn bloom_word(self) -> usize {
        (self.0 >> (64 - BLOOM_BITS)) as usize
    }

    #[inline(always)]
    fn bloom_pattern(self) -> u64 {
        PATTERNS[(self.0 >> 40) as usize % PATTERNS.len()]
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
pub(crate) struct PhraseIndex {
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
}

impl PhraseIndex {
    pub(super) fn new(model: &Model) -> Box<Self> {
        let mut index: Box<Self> = bytemuck::zeroed_box();
        // Frequent tokens come first in a codebook, so they get the slots that are tried first.
        for symbol in 0..model.token_count as u32 {
            let span = model.span(model.actions[symbol as usize]);
            let (window, length) =
                (padded_window(model.arena(), span.start), span.end - span.start);
            if length == 1 {
                index.single_bytes[usize::from(window[0])] = symbol;
            }
            if length <= MAX_PHRASE_LENGTH {
                index.insert(symbol, &window, length);
            }
        }
        index
    }

    #[inline(always)]
    fn insert(&mut self, symbol: u32, window: &Window, length: usize) {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        let length_bit = 1u32 << length;
        self.tiny_lengths[by_two] |= length_bit as u8 & 0x0F;
        self.short_lengths[by_four] |= length_bit as u8 & 0xF0;
        self.medium_lengths[by_eight] |= (length_bit >> 8) as u8;
        self.long_lengths[by_sixteen] |= (length_bit >> 16) as u16;
        let hash = PrefixHash::new(window, length);
        self.bloom[hash.bloom_word()] |= hash.bloom_pattern();
        if (symbol as usize) < MAX_INDEXED_TOKENS
            && let Some(free) = probes(hash).find(|&slot| self.slots[slot] == 0)
        {
            self.slots[free] = symbol as u16 + 1;
        }
    }

    /// Has bit `n` set if the first `n` bytes of `window` may be a token. Every single byte is one.
    #[inline(always)]
    pub(crate) fn likely_lengths(&self, window: &Window) -> u32 {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        0b10 | u32::from(self.tiny_lengths[by_two] | self.short_lengths[by_four])
            | u32::from(self.medium_lengths[by_eight]) << 8
            | u32::from(self.long_lengths[by_sixteen]) << 16
    }

    /// True for every token, and for few other strings.
    #[inline(always)]
    pub(crate) fn may_hold(&self, hash: PrefixHash) -> bool {
        !self.bloom[hash.bloom_word()] & hash.bloom_pattern() == 0
    }

    /// Some token: nearly always the one whose search starts at `slot`, if there is one.
    #[inline(always)]
    pub(crate) fn guess(&self, slot: u32) -> u16 {
        self.slots[slot as usize % self.slots.len()].saturating_sub(1)
    }

    /// The token that is the first `length` bytes of `window`.
    #[inline(always)]
    pub(crate) fn find(&self, model: &Model, window: &Window, length: usize) -> Option<u32> {
        if length == 1 {
            return Some(self.single_bytes[usize::from(window[0])]);
        }
        let hash = PrefixHash::new(window, length);
        if !self.may_hold(hash) {
            return None;
        }
        for slot in probes(hash) {
            let symbol = u32::from(self.slots[slot].checked_sub(1)?);
            let span = model.span(model.actions[symbol as usize]);
            if span.end - span.start == length
                && common_prefix(&padded_window(model.arena(), span.start), window) >= length
            {
                return Some(symbol);
            }
        }
        None
    }

    /// Offers `accept` the likely lengths of a token at the start of `window`, in order of
    /// preference. It must accept length 1, which must be `allowed`.
    #[inline(always)]
    pub(crate) fn longest<T>(
        &self,
        window: &Window,
        edges: u32,
        allowed: u32,
        accept: impl Fn(usize) -> Option<T>,
    ) -> (T, usize) {
        let mut lengths = self.likely_lengths(window) & allowed;
        loop {
            let length = Self::preferred_length(lengths, edges);
            if let Some(found) = accept(length) {
                return (found, length);
            }
            lengths ^= 1 << length;
        }
    }

    /// The longest of `lengths` that ends on one of `edges`, or else the longest. Both sets have
    /// bit `n` for length `n`.
    #[inline(always)]
    pub(crate) fn preferred_length(lengths: u32, edges: u32) -> usize {
        let preferred = select_unpredictable(lengths & edges != 0, lengths & edges, lengths);
        (preferred | 1).ilog2() as usize
    }
}

#[inline(always)]
fn probes(hash: PrefixHash) -> impl Iterator<Item = usize> {
    (0..MAX_PROBES).map(move |step| (hash.slot() as usize + step) % (1 << SLOT_BITS))
}
