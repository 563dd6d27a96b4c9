//! Finds the tokens that a text starts with.
//!
//! The tokens are too many for the processor's fast caches, so a search narrows down through
//! structures that are not. Filters keyed by the text's first 2, 4, 8 and 16 bytes suggest lengths.
//! A Bloom filter confirms a length, wrongly about once in 200 times. Only then does a hash table
//! name the token, whose bytes settle the matter.

use bytemuck::Zeroable;

use super::model::Model;
use super::window::{WINDOW, Window, common_prefix, padded_window, words};

/// The longest token that the index finds, so that a set of lengths fits in a `u32`.
pub(crate) const MAX_PHRASE: usize = WINDOW - 1;
/// The index holds no symbol from this one on, but for single bytes. A parser does without them.
pub(crate) const MAX_PHRASES: usize = u16::MAX as usize;

const MULTIPLIERS: [u64; 4] =
    [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93, 0xC2B2_AE3D_27D4_EB4F, 0xA076_1D64_78BD_642F];
const FILTER_BITS: u32 = 15;
const BLOOM_BITS: u32 = 14;
const SLOT_BITS: u32 = 17;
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
        let products = words(window)
            .into_iter()
            .zip(FACTORS[length % WINDOW])
            .map(|(word, factor)| word.wrapping_mul(factor));
        Self(products.fold((length as u64) << 40, u64::wrapping_add))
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
        first as usize % (1 << FILTER_BITS),
        place(u64::from(first as u32), FILTER_BITS),
        place(first, FILTER_BITS + 1),
        place(first.rotate_left(29) ^ second, FILTER_BITS),
    ]
}

#[derive(Zeroable)]
pub(crate) struct PhraseIndex {
    /// Bit `n` stands for length `n`, from 2 to 7.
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
            let span = model.span(symbol);
            let (window, length) =
                (padded_window(model.arena(), span.start), span.end - span.start);
            if length == 1 {
                index.single_bytes[usize::from(window[0])] = symbol;
            }
            if length <= MAX_PHRASE {
                index.insert(symbol, &window, length);
            }
        }
        index
    }

    #[inline(always)]
    fn insert(&mut self, symbol: u32, window: &Window, length: usize) {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        let length_bit = 1u32 << length;
        self.short_lengths[if length < 4 { by_two } else { by_four }] |= length_bit as u8;
        self.medium_lengths[by_eight] |= (length_bit >> 8) as u8;
        self.long_lengths[by_sixteen] |= (length_bit >> 16) as u16;
        let hash = PrefixHash::new(window, length);
        self.bloom[hash.bloom_word()] |= hash.bloom_pattern();
        if (symbol as usize) < MAX_PHRASES
            && let Some(free) = probes(hash).find(|&slot| self.slots[slot] == 0)
        {
            self.slots[free] = symbol as u16 + 1;
        }
    }

    /// Has bit `n` set if the first `n` bytes of `window` may be a token. Every single byte is one.
    #[inline(always)]
    pub(crate) fn likely_lengths(&self, window: &Window) -> u32 {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(window);
        0b10 | u32::from(self.short_lengths[by_two] & 0x0C | self.short_lengths[by_four] & 0xF0)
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
    pub(crate) fn guess(&self, slot: u32) -> u32 {
        self.slots[slot as usize % self.slots.len()].saturating_sub(1).into()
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
            let symbol = self.slots[slot].checked_sub(1)?.into();
            let span = model.span(symbol);
            if span.end - span.start == length
                && common_prefix(&padded_window(model.arena(), span.start), window) >= length
            {
                return Some(symbol);
            }
        }
        None
    }

    /// Offers `accept` the likely lengths of a token at the start of `window`: first those that end
    /// on one of `edges`, then the others, the longer ones first. It must accept length 1, which must
    /// be `allowed`. Both sets have bit `n` for length `n`.
    #[inline(always)]
    pub(crate) fn longest<T>(
        &self,
        window: &Window,
        edges: u32,
        allowed: u32,
        accept: impl Fn(usize) -> Option<T>,
    ) -> (T, usize) {
        let lengths = self.likely_lengths(window) & allowed;
        let mut by_preference = u64::from(lengths & edges) << 32 | u64::from(lengths & !edges);
        loop {
            let preferred = by_preference.ilog2();
            let length = preferred as usize % 32;
            if let Some(found) = accept(length) {
                return (found, length);
            }
            by_preference ^= 1 << preferred;
        }
    }
}

#[inline(always)]
fn probes(hash: PrefixHash) -> impl Iterator<Item = usize> {
    (0..MAX_PROBES).map(move |step| (hash.slot() as usize + step) % (1 << SLOT_BITS))
}
