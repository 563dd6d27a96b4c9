//! The fast parser: greedy tokens, and then lazy LZ77 matching over the tokens.
//!
//! It works on a batch of text at a time, in three passes:
//!
//! 1. `cut` turns the whole batch into tokens, by `longest_match`, and adds up what they cost.
//! 2. `link` hashes a few tokens from each on, to find where those were last seen.
//! 3. `choose` replaces tokens with a copy wherever that takes fewer bits, and keeps the others.
//!
//! A pass makes the same independent loads for token after token, so its cache misses overlap.

use std::hint::cold_path;
use std::ops::Range;

use bytemuck::Zeroable;

use super::history::{History, Source};
use super::longest_match::Notes;
use super::symbols::Parse;
use super::text::View;
use crate::codebook::copies::{MAX_BLOCK, MIN_COPY, fit_length};
use crate::codebook::window::{WINDOW, common_prefix, whole_window};
use crate::codebook::{Encoding, MAX_PHRASE_LENGTH, Model, PhraseIndex};
use crate::codec::cpu::with_best_instructions;

/// The bytes in a batch. All that is kept for their tokens fits a level 1 cache.
const BATCH: usize = 4096;
/// Room for a token at every byte of a batch, and a few more. A power of two, so that a mask can
/// stand in for a bounds check.
const CAPACITY: usize = 2 * BATCH;
/// A slot for each of the last few thousand tokens. A larger table finds little more.
const MAX_TABLE_BITS: u32 = 15;
/// A key is two tokens, or up to four while they cost less than this, which is about what a copy
/// does. So where a key is found again, a copy usually pays.
const KEY_BITS: u32 = 16;
const MAX_KEY_TOKENS: usize = 4;

/// What is known of a batch's tokens, by their number. One past the last stands for the end.
#[derive(Zeroable)]
struct Tokens {
    /// Where each starts in the view.
    offsets: [u16; CAPACITY + 2],
    /// The symbol in its slot of the index, which for a few tokens in 100 is another's.
    guesses: [u16; CAPACITY + MAX_KEY_TOKENS],
    /// The cost of all tokens before it.
    bits_before: [u32; CAPACITY + MAX_KEY_TOKENS],
    /// The last position with the same key, or `MAX_BLOCK` or more if there is none.
    earlier: [u32; CAPACITY],
    /// By offset in the view: the low byte of the number of the token that covers it.
    covering: [u8; CAPACITY + 2 * WINDOW],
}

#[derive(Zeroable)]
pub(super) struct Greedy {
    notes: Notes,
    tokens: Tokens,
    /// By the hash of a key: its last position, and above that more bits of the hash.
    last_seen: [u32; 1 << MAX_TABLE_BITS],
}

/// A copy in place of the tokens from `first` to just before `after`.
#[derive(Clone, Copy, Default)]
struct Copy {
    first: usize,
    after: usize,
    /// Where it ends in the text: where token `after` starts, or beyond the batch.
    end: usize,
    distance: usize,
    saved_bits: i32,
}

impl Greedy {
    pub(super) fn parse(&mut self, history: History, parse: &mut Parse) {
        let (book, text) = (history.book, history.text);
        // A short block keeps to a corner of the table, which is quickly cleared.
        let table_bits = (text.len() | 64).ilog2().min(15 as u32).min(MAX_TABLE_BITS);
        self.last_seen[..1 << table_bits].fill(0);
        let t = [8 as i32, KEY_BITS as i32, 1 as i32, 0 as i32, 2 as i32];
        let mut start = 0;
        while start < text.len() {
            let (view, base) = text.view(start);
            let span = start - base..text.len().min(start + BATCH) - base;
            let (model, index, encoding) = (book.model(), book.phrase_index(), book.encoding());
            let mut batch = Batch { model, index, encoding, history, view, base, count: 0, t };
            let Self { notes, tokens, last_seen } = self;
            with_best_instructions(
                #[inline(always)]
                || notes.prepare(index, view, span.clone()),
            );
            batch.count = with_best_instructions(
                #[inline(always)]
                || {
                    let count = batch.cut(notes, span, tokens);
                    Batch { count, ..batch }.link(last_seen, table_bits, tokens);
                    count
                },
            );
            start = with_best_instructions(
                #[inline(always)]
                || batch.choose(tokens, parse),
            );
        }
    }
}

#[derive(Clone, Copy)]
struct Batch<'a> {
    model: &'a Model,
    index: &'a PhraseIndex,
    encoding: &'a Encoding,
    history: History<'a>,
    view: View<'a>,
    /// Where the view starts in the text.
    base: usize,
    /// Of tokens.
    count: usize,
    t: [i32; 5],
}

impl Batch<'_> {
    /// Notes the tokens that start in `span` of the view. Gives their number.
    #[inline(always)]
    fn cut(self, notes: &Notes, span: Range<usize>, tokens: &mut Tokens) -> usize {
        let codes = self.encoding.symbol_codes();
        let (mut offset, mut count, mut table, mut bits) = (span.start, 0, 0, 0);
        while offset < span.end.min(CAPACITY) && count < CAPACITY {
            let cut = notes.token_at(self.index, self.view, offset as u16);
            let guess = self.index.guess(cut.slot());
            (tokens.offsets[count], tokens.guesses[count]) = (offset as u16, guess);
            tokens.bits_before[count] = bits;
            // The next token overwrites what is too much.
            tokens.covering[offset..][..WINDOW].fill(count as u8);
            bits += codes.in_turn(&mut table, guess.into()).count;
            (offset, count) = (offset + cut.length(), count + 1);
        }
        // The zeros after the text can pass for the end of a token.
        let end = offset.min(self.history.text.len() - self.base);
        tokens.offsets[count..][..2].fill(end as u16);
        tokens.guesses[count..][..MAX_KEY_TOKENS].fill(0);
        tokens.bits_before[count..][..MAX_KEY_TOKENS].fill(bits);
        tokens.covering[end..][..WINDOW].fill(count as u8);
        count
    }

    /// Fills `earlier`, and enters every token in `last_seen`.
    #[inline(always)]
    fn link(
        self,
        last_seen: &mut [u32; 1 << MAX_TABLE_BITS],
        table_bits: u32,
        tokens: &mut Tokens,
    ) {
        for number in 0..self.count.min(CAPACITY) {
            let is_cheap = |count: usize| {
                u32::from(
                    tokens.bits_before[number + count] - tokens.bits_before[number]
                        < self.t[1] as u32,
                )
            };
            let guesses: &[u8] = bytemuck::cast_slice(&tokens.guesses[number..][..MAX_KEY_TOKENS]);
            let unused_tokens = 2 - is_cheap(2) - is_cheap(3);
            let key = u64::from_le_bytes(guesses.as_chunks().0[0]) << (u16::BITS * unused_tokens);
            let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let tag = (hash >> 17) as u32 & !(MAX_BLOCK as u32 - 1);
            let slot = &mut last_seen[(hash >> (64 - table_bits)) as usize % (1 << MAX_TABLE_BITS)];
            tokens.earlier[number] = *slot ^ tag;
            *slot = tag | (self.base as u32 + u32::from(tokens.offsets[number]));
        }
    }

    /// Adds the batch to `parse`. Gives where that then ends in the text.
    #[inline(always)]
    fn choose(self, tokens: &Tokens, parse: &mut Parse) -> usize {
        // Each token from `floor` to just before `number` is one symbol at the end of the parse.
        let (mut number, mut floor) = (0, 0);
        let mut end = self.position(tokens, self.count);
        let mut latest = parse.latest_distance();
        let mut repeat = self.history.source(self.position(tokens, 0), latest);
        let (actions, arena) = (&self.model.actions[..], self.model.arena());
        while number < self.count.min(CAPACITY) {
            let offset = tokens.offsets[number];
            let (position, window) = (self.base + usize::from(offset), self.view.window(offset));
            let may_repeat = repeat.match_in_window(position, window)
                >= usize::from(tokens.offsets[number + 2] - offset).min(WINDOW);
            let in_passages = self.history.find_in_passages(position, window);
            if (may_repeat | (tokens.earlier[number] < MAX_BLOCK as u32) | in_passages.is_some())
                && let Some(copy) =
                    self.best_copy(tokens, number, floor, latest, may_repeat, in_passages)
            {
                // A copy that was found one token on starts after tokens that are still to be kept.
                for number in number..copy.first {
                    self.spell_exactly(
                        self.position(tokens, number)..self.position(tokens, number + 1),
                        &mut parse.symbols,
                    );
                }
                parse.symbols.truncate(parse.symbols.len() - number.saturating_sub(copy.first));
                parse.push_copy(
                    self.model,
                    self.position(tokens, copy.first)..copy.end,
                    copy.distance,
                );
                (number, floor, latest, end) =
                    (copy.after, copy.after, copy.distance, end.max(copy.end));
                repeat = self.history.source(copy.end, latest);
                continue;
            }
            let (guess, length) =
                (tokens.guesses[number], usize::from(tokens.offsets[number + 1] - offset));
            let action = actions[usize::from(guess)];
            number += 1;
            if action.is_token_of(length)
                && whole_window(arena, action.operand())
                    .is_some_and(|it| common_prefix(it, window) >= length)
            {
                parse.symbols.push(guess.into());
            } else {
                cold_path();
                if self.spell_exactly(position..position + length, &mut parse.symbols) > 1 {
                    floor = number;
                }
            }
        }
        end
    }

    /// The copy that saves most among those that cover token `number`, if any saves bits. Then the
    /// next tokens may offer a better one: lazy matching.
    #[inline(always)]
    fn best_copy(
        self,
        tokens: &Tokens,
        number: usize,
        floor: usize,
        latest: usize,
        may_repeat: bool,
        in_passages: Option<usize>,
    ) -> Option<Copy> {
        let linked = |number: usize| {
            self.position(tokens, number).saturating_sub(tokens.earlier[number % CAPACITY] as usize)
        };
        // A distance of 0 is none.
        let distances =
            [if may_repeat { latest } else { 0 }, linked(number), in_passages.unwrap_or(0)];
        let mut untried = u32::from(may_repeat)
            | u32::from((distances[1] != 0) & (distances[1] != distances[0])) << 1
            | u32::from((distances[2] != 0) & (distances[2] != distances[0])) << 2;
        let (mut best, mut at) = (Copy::default(), number);
        loop {
            let distance = if untried != 0 {
                let which = untried.trailing_zeros() as usize;
                untried &= untried - 1;
                distances[which.min(2)]
            } else {
                at += 1;
                if at >= best.after || at > number + self.t[2] as usize {
                    break;
                }
                let distance = linked(at);
                if (distance == 0) | (distance == best.distance) {
                    continue;
                }
                distance
            };
            let copy = self.measure(tokens, at, floor, distance, distance == latest);
            if copy.saved_bits > best.saved_bits {
                best = copy;
            }
        }
        (best.saved_bits > 0).then_some(best)
    }

    /// Extends a copy at token `number` over all whole tokens that match, back as far as `floor`,
    /// and counts the bits that it saves.
    #[inline(always)]
    fn measure(
        self,
        tokens: &Tokens,
        number: usize,
        floor: usize,
        distance: usize,
        is_repeat: bool,
    ) -> Copy {
        let (text, position) = (self.history.text, self.position(tokens, number));
        let source: Source = self.history.source(position, distance);
        let match_end = position + source.match_length(text, position);
        let (after, end, beyond_batch) =
            match match_end.checked_sub(self.position(tokens, self.count)) {
                Some(beyond @ WINDOW..) => (self.count, match_end, beyond),
                _ => {
                    let after = tokens.covering(number, match_end - self.base);
                    (after, self.position(tokens, after), 0)
                }
            };
        let (mut first, mut start) = (number, position);
        while first > floor
            && let before = self.position(tokens, first - 1)
            && source.match_in_window(before, text.window(before)) >= start - before
        {
            (first, start) = (first - 1, before);
        }
        if after == number || end - start < MIN_COPY {
            return Copy::default();
        }

        let (model, codes) = (self.model, self.encoding.symbol_codes());
        let kind = if is_repeat { model.first_repeat() } else { model.first_new_copy() };
        let symbol = kind + fit_length(end - start).1;
        let mut table = codes.next_table(tokens.guesses[first.saturating_sub(1) % CAPACITY].into());
        let distance_bits = self.encoding.distance(model.distance_table(start), distance).count;
        let mut bits =
            codes.in_turn(&mut table, symbol).count + if is_repeat { 0 } else { distance_bits };
        // The token after a copy is coded with another table than after a token.
        if after < self.count {
            bits += codes.in_turn(&mut table, tokens.guesses[after % CAPACITY].into()).count;
        }
        let replaced =
            tokens.bits_before[after % CAPACITY + 1] - tokens.bits_before[first % CAPACITY];
        // Text beyond the batch has no tokens yet, and is taken to cost a bit a byte.
        let saved_bits = (replaced + beyond_batch as u32) as i32 - bits as i32 - self.t[3];
        Copy { first, after, end, distance, saved_bits }
    }

    /// For the few tokens that are not in the first slot tried, or are none after all. Gives the
    /// number of symbols.
    #[inline(never)]
    fn spell_exactly(&self, mut rest: Range<usize>, symbols: &mut Vec<u32>) -> usize {
        let (model, index, text) = (self.model, self.index, self.history.text);
        let count_before = symbols.len();
        while !rest.is_empty() {
            let window = text.window(rest.start);
            let allowed = u32::MAX >> (MAX_PHRASE_LENGTH - rest.len());
            let found = |length| index.find(model, window, length);
            let (symbol, length) =
                index.longest(window, 1 << rest.len() | text.edges(rest.start), allowed, found);
            symbols.push(symbol);
            rest.start += length;
        }
        symbols.len() - count_before
    }

    /// Where a token starts in the text.
    #[inline(always)]
    fn position(self, tokens: &Tokens, number: usize) -> usize {
        self.base + usize::from(tokens.offsets[number % CAPACITY])
    }
}

impl Tokens {
    /// The token that covers `offset`. It is `number` or a later one.
    #[inline(always)]
    fn covering(&self, mut number: usize, offset: usize) -> usize {
        // A low byte tells tokens apart that start within 255 bytes of each other.
        loop {
            let reach =
                offset.min(usize::from(self.offsets[number % CAPACITY]) + usize::from(u8::MAX));
            number += usize::from(self.covering[reach % CAPACITY].wrapping_sub(number as u8));
            if reach == offset {
                return number;
            }
        }
    }
}
