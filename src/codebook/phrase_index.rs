//! Finds the tokens that a text starts with.
//!
//! Small filters, keyed by the text's first 2, 4, 8 and 16 bytes, say which lengths are worth a
//! look in the hash table. They may name too many lengths and never too few, so results do not
//! depend on any hash.

use super::model::Model;
use super::window::{WINDOW, Window, common_prefix, padded_window, words};

/// The longest token that the index finds, so that a set of lengths fits in a `u32`.
pub(crate) const MAX_PHRASE: usize = WINDOW - 1;

const MULTIPLIERS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93];
const FILTER_BITS: u32 = 15;
const FILTER: usize = 1 << FILTER_BITS;
/// A slot is a tag from the hash above one more than the symbol, or zero if empty.
const SYMBOL_BITS: u32 = 22;

/// By length: the mask that keeps so many bytes of a window.
static KEEP: [[u64; 4]; WINDOW] = {
    let mut masks = [[0; 4]; WINDOW];
    let mut length = 1;
    while length < WINDOW {
        masks[length] = masks[length - 1];
        masks[length][(length - 1) / 8] |= 0xFF << (8 * ((length - 1) % 8));
        length += 1;
    }
    masks
};

pub(crate) struct PhraseIndex {
    slots: Vec<u32>,
    slot_shift: u32,
    /// Bit `n` stands for length `n`, from 2 to 7.
    short_lengths: Box<[u8; FILTER]>,
    /// Bit `n` stands for length `8 + n`.
    medium_lengths: Box<[u8; 2 * FILTER]>,
    /// Bit `n` stands for length `16 + n`.
    long_lengths: Box<[u16; FILTER]>,
}

/// Where a window's prefixes of 2, 4, 8 and 16 bytes fall in the filters.
#[inline(always)]
fn filter_places(words: [u64; 4]) -> [usize; 4] {
    let place = |key: u64, bits: u32| (key.wrapping_mul(MULTIPLIERS[0]) >> (64 - bits)) as usize;
    [
        place(u64::from(words[0] as u16), FILTER_BITS),
        place(u64::from(words[0] as u32), FILTER_BITS),
        place(words[0], FILTER_BITS + 1),
        place(words[0].rotate_left(29) ^ words[1], FILTER_BITS),
    ]
}

#[inline(always)]
fn hash(words: [u64; 4], length: usize) -> u64 {
    let kept = |index: usize| words[index] & KEEP[length % WINDOW][index];
    let half = |index: usize| {
        (kept(index) ^ kept(index + 2).rotate_left(29)).wrapping_mul(MULTIPLIERS[index])
    };
    half(0).wrapping_add(half(1))
}

#[inline(always)]
fn tag(hash: u64) -> u32 {
    ((hash >> 32) as u32) << SYMBOL_BITS
}

/// A boxed array whose pages stay untouched until they are used.
pub(crate) fn zeroed<T: Default + Clone, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N]
        .try_into()
        .unwrap_or_else(|_| unreachable!("the vector has N items"))
}

impl PhraseIndex {
    pub(super) fn new(model: &Model) -> Self {
        let slot_count = (2 * model.token_count).next_power_of_two();
        let mut index = Self {
            slots: vec![0; slot_count],
            slot_shift: 64 - slot_count.ilog2(),
            short_lengths: zeroed(),
            medium_lengths: zeroed(),
            long_lengths: zeroed(),
        };
        // Frequent tokens come first in a codebook, so they get the slots that are tried first.
        (0..model.token_count as u32).for_each(|symbol| index.insert(model, symbol));
        index
    }

    fn insert(&mut self, model: &Model, symbol: u32) {
        let span = model.span(symbol);
        let (words, length) = (words(&padded_window(model.arena(), span.start)), span.len());
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(words);
        let length_bit = 1u32.unbounded_shl(length as u32);
        self.short_lengths[if length < 4 { by_two } else { by_four }] |= length_bit as u8;
        self.medium_lengths[by_eight] |= (length_bit >> 8) as u8;
        self.long_lengths[by_sixteen] |= (length_bit >> 16) as u16;
        if length > MAX_PHRASE {
            return;
        }
        let hash = hash(words, length);
        let mut place = (hash >> self.slot_shift) as usize;
        while self.slots[place] != 0 {
            place = (place + 1) & (self.slots.len() - 1);
        }
        self.slots[place] = tag(hash) | (symbol + 1);
    }

    /// Has bit `n` set if the first `n` bytes of `window` may be a token. Every single byte is one.
    #[inline(always)]
    pub(crate) fn likely_lengths(&self, window: &Window) -> u32 {
        let [by_two, by_four, by_eight, by_sixteen] = filter_places(words(window));
        0b10 | u32::from(self.short_lengths[by_two] & 0x0C | self.short_lengths[by_four] & 0xF0)
            | u32::from(self.medium_lengths[by_eight]) << 8
            | u32::from(self.long_lengths[by_sixteen]) << 16
    }

    /// The token that is the first `length` bytes of `window`.
    #[inline(always)]
    pub(crate) fn find(&self, model: &Model, window: &Window, length: usize) -> Option<u32> {
        let hash = hash(words(window), length);
        let mut place = (hash >> self.slot_shift) as usize;
        loop {
            let slot = self.slots[place];
            if slot == 0 {
                return None;
            }
            let untagged = slot ^ tag(hash);
            if untagged < 1 << SYMBOL_BITS {
                let symbol = untagged - 1;
                let span = model.span(symbol);
                if span.end - span.start == length
                    && common_prefix(&padded_window(model.arena(), span.start), window) >= length
                {
                    return Some(symbol);
                }
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    /// The longest token that `window` starts with and that ends on one of `edges`, or else the
    /// longest, with its length. `allowed` lengths include 1. Both sets have bit `n` for length `n`.
    #[inline(always)]
    pub(crate) fn longest(
        &self,
        model: &Model,
        window: &Window,
        edges: u32,
        allowed: u32,
    ) -> (u32, usize) {
        let lengths = self.likely_lengths(window) & allowed;
        let mut by_preference = u64::from(lengths & edges) << 32 | u64::from(lengths & !edges);
        loop {
            let preferred = by_preference.ilog2();
            let length = preferred as usize % 32;
            if let Some(symbol) = self.find(model, window, length) {
                return (symbol, length);
            }
            by_preference ^= 1 << preferred;
        }
    }
}
