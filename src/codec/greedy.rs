//! The fast parser: at each step the longest token, or else a copy: from the latest distance, or
//! from the one place that a hash table suggests.
//!
//! Each step waits for the one before it, so steps are chosen from small filters alone. Naming and
//! checking their tokens takes slow memory, and is done for a batch at once, where waits overlap.

use std::hint::{cold_path, select_unpredictable};

use super::recent::{BlockTable, Recent};
use super::{Parse, Text};
use crate::codebook::window::{WINDOW, common_prefix, padded_window};
use crate::codebook::{Encoding, MAX_PHRASE, Model, PhraseIndex, PrefixHash};

const TABLE_BITS: u32 = 14;
/// A copy gives up at most this many bytes to end on a word edge, where the best tokens start.
const MAX_TRIM: usize = 4;
/// About how many more bits a token takes than a copy's symbol, with a little for the steps that a
/// copy may swallow.
const TOKEN_OVER_COPY_BITS: usize = 6;
/// However cheap the training text was, a long copy must win, or it would be measured again and again.
const MIN_BYTE_COST: u8 = 8;
const BATCH: usize = 256;

#[derive(Clone, Copy, Default)]
struct Step {
    start: u32,
    /// Zero for a copy.
    token_length: u32,
    /// A copy's symbol. For a token, its slot in the index until it is named.
    symbol: u32,
    /// Where the guessed token's bytes are. Zero, where none can be, if it has another length.
    place: u32,
}

pub(super) struct Greedy {
    recent: Recent,
    /// A batch, and room for the further symbols of a long copy that ends it.
    steps: Box<[Step; 2 * BATCH]>,
}

impl Default for Greedy {
    fn default() -> Self {
        Self { recent: Recent::default(), steps: Box::new([Step::default(); 2 * BATCH]) }
    }
}

impl Greedy {
    pub(super) fn parse(&mut self, model: &Model, text: &Text, parse: &mut Parse) {
        let mut recent = self.recent.for_block(text.len(), TABLE_BITS);
        let mut batch = Batch {
            model,
            index: model.phrase_index(),
            encoding: model.encoding(),
            text,
            parse,
            steps: &mut self.steps,
        };
        let mut position = 0;
        while position < text.len() {
            let count;
            (position, count) = batch.choose(&mut recent, position);
            batch.name(count);
        }
    }
}

struct Batch<'a> {
    model: &'a Model,
    index: &'a PhraseIndex,
    encoding: &'a Encoding,
    text: &'a Text,
    parse: &'a mut Parse,
    steps: &'a mut [Step; 2 * BATCH],
}

impl Batch<'_> {
    /// Gives the position after the steps, and their number.
    #[inline(never)]
    fn choose(&mut self, recent: &mut BlockTable, mut position: usize) -> (usize, usize) {
        let (text, index, end) = (self.text, self.index, self.text.len());
        let mut count = 0;
        while position < end && count < BATCH {
            let window = text.window(position);
            let matched_at = |earlier| (earlier, common_prefix(text.window(earlier), window));
            let hashed = matched_at(recent.replace(text.key(position), position));
            let repeat = matched_at(position.saturating_sub(self.parse.distances.latest()));
            let (earlier, matched) = select_unpredictable(repeat.1 >= hashed.1, repeat, hashed);
            let likely =
                |length| Some(PrefixHash::new(window, length)).filter(|&hash| index.may_hold(hash));
            let (hash, token_length) =
                index.longest(window, text.edges(position), u32::MAX, likely);
            // A match that fills the window may go on far beyond it.
            if matched > (token_length + 1).min(WINDOW - 1) && position > 0 {
                let distance = position - earlier;
                let length = if matched < WINDOW {
                    matched.min(end - position)
                } else {
                    text.match_length(earlier, position, WINDOW)
                };
                let length = trimmed(text, position, length);
                if length > token_length
                    && self.is_worth_copying(position, distance, length - token_length)
                {
                    (position, count) =
                        self.take_copy(count, position..position + length, distance);
                    continue;
                }
            }
            self.steps[count] = Step {
                start: position as u32,
                token_length: token_length as u32,
                symbol: hash.slot(),
                place: 0,
            };
            count += 1;
            position += token_length;
        }
        // The zeros after the text can pass for the end of a token.
        if position > text.len() {
            self.steps[count - 1].token_length -= (position - text.len()) as u32;
        }
        (position, count)
    }

    /// Whether the bytes that a copy covers beyond the token pay for its distance.
    #[inline(always)]
    fn is_worth_copying(&self, position: usize, distance: usize, further: usize) -> bool {
        if distance == self.parse.distances.latest() {
            return true;
        }
        let distance_bits =
            self.encoding.distance(self.model.distance_table(position), distance).count as usize;
        further * usize::from(self.model.byte_cost.max(MIN_BYTE_COST)) + 16 * TOKEN_OVER_COPY_BITS
            > 16 * distance_bits
    }

    /// Lets the copy swallow the steps before it that it also covers. Gives what `choose` does.
    #[inline(always)]
    fn take_copy(
        &mut self,
        mut count: usize,
        target: std::ops::Range<usize>,
        distance: usize,
    ) -> (usize, usize) {
        let mut start = target.start;
        while let Some(last) = self.steps[..count].last()
            && let Some(source) = (last.start as usize).checked_sub(distance)
            && common_prefix(self.text.window(source), self.text.window(last.start as usize))
                >= start - last.start as usize
        {
            if last.token_length == 0 && last.symbol >= self.model.first_new_copy() {
                self.parse.distances.pop();
            }
            start = last.start as usize;
            count -= 1;
        }
        let end = self.parse.distances.spell_copy(
            self.model,
            start..target.end,
            distance,
            |start, symbol| {
                self.steps[count] = Step { start: start as u32, token_length: 0, symbol, place: 0 };
                count += 1;
            },
        );
        (end, count)
    }

    /// Adds the symbols of the first `count` steps to the parse.
    #[inline(never)]
    fn name(&mut self, count: usize) {
        let (model, text, index, arena) = (self.model, self.text, self.index, self.model.arena());
        let steps = &mut self.steps[..count];
        for step in &mut *steps {
            step.symbol =
                select_unpredictable(step.token_length == 0, step.symbol, index.guess(step.symbol));
        }
        for step in &mut *steps {
            let span = model.span(step.symbol);
            step.place = select_unpredictable(
                span.end - span.start == step.token_length as usize,
                span.start as u32,
                0,
            );
        }
        for step in &*steps {
            let (start, length) = (step.start as usize, step.token_length as usize);
            let common =
                common_prefix(&padded_window(arena, step.place as usize), text.window(start));
            if select_unpredictable(step.place == 0, 0, common) >= length {
                self.parse.symbols.push(step.symbol);
            } else {
                cold_path();
                spell_exactly(model, text, start..start + length, &mut self.parse.symbols);
            }
        }
    }
}

#[inline(always)]
fn trimmed(text: &Text, position: usize, length: usize) -> usize {
    let shortest = length.saturating_sub(MAX_TRIM);
    let edges = text.edges(position + shortest) & ((2 << (length - shortest)) - 1);
    select_unpredictable(edges == 0, length, shortest + (edges | 1).ilog2() as usize)
}

/// For the few steps whose token is not in the first slot tried, or is no token after all.
#[inline(never)]
fn spell_exactly(
    model: &Model,
    text: &Text,
    mut rest: std::ops::Range<usize>,
    symbols: &mut Vec<u32>,
) {
    let index = model.phrase_index();
    if let Some(symbol) = index.find(model, text.window(rest.start), rest.len()) {
        return symbols.push(symbol);
    }
    while !rest.is_empty() {
        let (window, allowed) = (text.window(rest.start), u32::MAX >> (MAX_PHRASE - rest.len()));
        let found = |length| index.find(model, window, length);
        let (symbol, length) =
            index.longest(window, 1 << rest.len() | text.edges(rest.start), allowed, found);
        symbols.push(symbol);
        rest.start += length;
    }
}
