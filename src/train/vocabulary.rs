//! Which tokens to have: the first words, and each round's additions and drops.
//!
//! Tokens grow as in byte-pair encoding, by merging neighbours in the parse, but thousands of pairs
//! merge in each round, as in FSST. Tokens and pairs are ranked by the bits that they save.

use hashbrown::HashMap;

use libm::log2f as log2;

use super::shards::in_shards;
use super::tally::{Spread, Tally, TrainingSet, varied_start};
use crate::codebook::window::{WINDOW, Window};
use crate::codebook::{Codebook, MAX_PHRASE_LENGTH};
use crate::codec::Text;

/// The words are counted in this much of the sample. Pairs find those that it misses.
const WORD_SAMPLE: usize = 8 << 20;
/// Bounds the memory for counting words.
const MAX_WORDS: usize = 200_000;
/// A rarer word seldom earns its bytes, and pairs find those that do.
const MIN_WORD_USES: u32 = 4;

/// A token's length and its next table, in the codebook's file.
const TOKEN_OVERHEAD: usize = 2;

/// Valuing a token is about as much work as parsing this many bytes.
const TOKEN_WEIGHT: usize = 8;

/// A token's bytes, then zeros, then its length.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Phrase(Window);

impl Phrase {
    fn joined(first: &[u8], second: &[u8]) -> Self {
        let (mut window, length) = ([0; WINDOW], first.len() + second.len());
        window[..first.len()].copy_from_slice(first);
        window[first.len()..length].copy_from_slice(second);
        window[MAX_PHRASE_LENGTH] = length as u8;
        Self(window)
    }

    pub(super) fn new(bytes: &[u8]) -> Self {
        Self::joined(bytes, &[])
    }

    /// Sorts as the bytes do, but compares without a call.
    pub(super) fn sort_key(&self) -> (u128, u128) {
        let half = |half: usize| u128::from_be_bytes(self.0.as_chunks().0[half]);
        (half(0), half(1))
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0[..self.0[MAX_PHRASE_LENGTH].into()]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) phrase: Phrase,
    pub(super) uses: u32,
}

/// Every byte, and the most frequent words.
pub(super) fn first_words(set: &TrainingSet, max_tokens: usize) -> Vec<Entry> {
    let bytes = set.bytes();
    let mut counts: HashMap<&[u8], u32> = HashMap::new();
    let mut byte_uses = [0; 256];
    let mut text = Text::new();
    for (number, block) in set.blocks.iter().enumerate() {
        let share = (block.len() as u64 * WORD_SAMPLE as u64).div_ceil(bytes as u64);
        let length = block.len().min(share as usize);
        let block = &block[varied_start(number, block.len() - length)..][..length];
        text.load(block);
        let mut position = 0;
        while position < block.len() {
            let length =
                (text.edges(position) & !1 | 1 << MAX_PHRASE_LENGTH).trailing_zeros() as usize;
            let word = &block[position..position + length];
            if counts.len() < MAX_WORDS {
                *counts.entry(word).or_default() += 1;
            } else if let Some(count) = counts.get_mut(word) {
                *count += 1;
            }
            position += length;
        }
    }
    let mut words = Vec::new();
    for (word, uses) in counts {
        if word.len() > 1 && uses >= MIN_WORD_USES {
            words.push((uses as f32, Entry { phrase: Phrase::new(word), uses }));
        } else {
            word.iter().for_each(|&byte| byte_uses[usize::from(byte)] += uses);
        }
    }
    let bytes = (0..=u8::MAX)
        .zip(byte_uses)
        .map(|(byte, uses)| (f32::INFINITY, Entry { phrase: Phrase::new(&[byte]), uses }));
    most_valuable(words.into_iter().chain(bytes).collect(), max_tokens)
}

fn most_valuable(mut valued: Vec<(f32, Entry)>, count: usize) -> Vec<Entry> {
    if valued.len() > count {
        valued.select_nth_unstable_by(count, |one, other| {
            other
                .0
                .total_cmp(&one.0)
                .then_with(|| one.1.phrase.sort_key().cmp(&other.1.phrase.sort_key()))
        });
        valued.truncate(count);
    }
    valued.into_iter().map(|(_, entry)| entry).collect()
}

/// Prices tokens by a tally: the bits that each saves over the sample, less what it costs to keep.
pub(super) struct Valuation<'a> {
    book: &'a Codebook,
    tally: &'a Tally,
    block_count: u32,
    threads: usize,
    /// What a byte of codebook counts for, in bits.
    bits_per_stored_byte: f32,
    log_total: f32,
    /// By token, in bits.
    costs: Vec<f32>,
}

impl<'a> Valuation<'a> {
    pub(super) fn new(
        book: &'a Codebook,
        tally: &'a Tally,
        set: &TrainingSet,
        bits_per_stored_byte: f32,
    ) -> Self {
        let log_total = log2(tally.symbol_count() as f32);
        let costs =
            tally.units.iter().map(|unit| log_total - log2(unit.uses as f32 + 0.5)).collect();
        Self {
            book,
            tally,
            block_count: set.blocks.len() as u32,
            threads: set.threads,
            bits_per_stored_byte,
            log_total,
            costs,
        }
    }

    /// The tokens that earn their place, with the best joins if it `may_grow`.
    pub(super) fn revised(&self, may_grow: bool, max_tokens: usize) -> Vec<Entry> {
        let shards = in_shards(
            self.threads,
            self.book.model().token_count,
            |_| TOKEN_WEIGHT,
            |part| {
                let mut text = Text::new();
                part.filter_map(|token| self.value_token(token as u32, &mut text))
                    .collect::<Vec<_>>()
            },
        );
        let mut valued = shards.concat();
        if may_grow {
            valued.extend(self.best_joins(max_tokens / 2));
        }
        most_valuable(valued, max_tokens)
    }

    /// What is bunched in few blocks says less about other texts than what is spread over many.
    fn value(&self, spread: Spread, cost_without: f32, length: usize) -> f32 {
        let uses = spread.uses as f32;
        let evenness = spread.blocks as f32 / spread.uses.min(self.block_count) as f32;
        let saving = cost_without - (self.log_total - log2(uses));
        // One use only shows that the token exists; the others show that it recurs.
        (uses * evenness - 1.0) * saving.max(0.0)
            - self.bits_per_stored_byte * (length + TOKEN_OVERHEAD) as f32
    }

    fn value_token(&self, token: u32, text: &mut Text) -> Option<(f32, Entry)> {
        let (bytes, spread) = (self.book.model().token(token), self.tally.units[token as usize]);
        let value = match (bytes.len(), spread.uses) {
            (1, _) => f32::INFINITY,
            (_, 0 | 1) => return None,
            (length, _) => self.value(spread, self.cost_without(bytes, text), length),
        };
        (value > 0.0).then(|| (value, Entry { phrase: Phrase::new(bytes), uses: spread.uses }))
    }

    /// What the greedy parser would pay for a token's bytes if the token were gone.
    fn cost_without(&self, bytes: &[u8], text: &mut Text) -> f32 {
        text.load(bytes);
        let (mut position, mut cost) = (0, 0.0);
        while position < bytes.len() {
            let allowed = text.lengths_that_fit(position) & !(1 << bytes.len());
            let (part, length) = self.book.token_finder().longest(
                text.window(position),
                text.edges(position),
                allowed,
            );
            cost += self.costs[part as usize];
            position += length;
        }
        cost
    }

    fn best_joins(&self, count: usize) -> Vec<(f32, Entry)> {
        let model = self.book.model();
        let mut joins = self.tally.joins(self.threads, |first, second, spread| {
            if spread.uses < 2 {
                return None;
            }
            let cost_apart = self.costs[first as usize] + self.costs[second as usize];
            let value = self.value(spread, cost_apart, model.length(first) + model.length(second));
            (value > 0.0).then_some((value, first, second, spread.uses))
        });
        joins.sort_unstable_by(|one, other| {
            other.0.total_cmp(&one.0).then_with(|| (one.1, one.2).cmp(&(other.1, other.2)))
        });
        // Different pairs can spell the same phrase, and a pair can spell a token that is there.
        let mut distinct: HashMap<Phrase, (f32, u32)> =
            HashMap::with_capacity(count.min(joins.len()));
        for (value, first, second, uses) in joins.into_iter().take(count) {
            let phrase = Phrase::joined(model.token(first), model.token(second));
            if self.book.token_finder().find(&phrase.0, phrase.bytes().len()).is_none() {
                let sums = distinct.entry(phrase).or_default();
                *sums = (sums.0 + value, sums.1 + uses);
            }
        }
        distinct
            .into_iter()
            .map(|(phrase, (value, uses))| (value, Entry { phrase, uses }))
            .collect()
    }
}
