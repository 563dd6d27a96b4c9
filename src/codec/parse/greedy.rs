//! The fast parser: the longest token at each step, and LZ77 copies with one step of lazy matching.
//!
//! Each step finds a token: the longest that ends on a word edge, or else the longest. It also
//! finds up to three distances from which a copy might start there: the latest one, the one to the
//! last place with the same token and the same bytes after it, and one into the passages. A copy is
//! taken if it costs fewer bits than the symbols that it replaces. It is first held back for one
//! more step, which may find a better one.
//!
//! Each step waits for the one before it, so steps find their tokens with the index's filters alone.
//! The symbols of those tokens take several slow loads to look up and confirm. That is done for a
//! batch of steps at once, where the loads overlap.

use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use bytemuck::Zeroable;

use super::history::{History, Source};
use super::last_seen::LastSeen;
use super::symbols::Parse;
use super::text::Text;
use super::token_costs::TokenCosts;
use crate::codebook::copies::{FIRST_DISTANCE, MAX_BLOCK, MAX_COPY, MIN_COPY};
use crate::codebook::{Action, Encoding, MAX_PHRASE_LENGTH, Model, PrefixHash, TokenFinder};
use crate::codec::cpu::with_best_instructions;

/// What a repeat usually costs, and a new copy without its distance. Both include the 2 or 3 bits
/// that the next symbol loses, since a copy is a poor context.
const REPEAT_BITS: u32 = 9;
const NEW_COPY_BITS: u32 = 8;
/// A copy this long is not held back: a better one would gain little on it.
const LONG_ENOUGH: usize = 96;
/// The steps in a batch. A copy extends back only within its batch.
const BATCH: usize = 256;
/// Room for a batch and the symbols of a long copy that ends it. A power of two, so that a mask can
/// stand in for a bounds check.
const CAPACITY: usize = 2 * BATCH;
// A copy takes a symbol for each `MAX_COPY` bytes, and a few for the rest.
const _: () = assert!(BATCH + MAX_BLOCK / MAX_COPY + MAX_COPY.ilog2() as usize <= CAPACITY);
/// In sixteenths of a bit. Without this floor, a long match could lose to very cheap tokens and be
/// measured again at each of them, in quadratic time.
const MIN_BYTE_COST: u8 = 8;

#[derive(Zeroable)]
pub(super) struct Greedy {
    last_seen: LastSeen,
    token_costs: TokenCosts,
    steps: [Step; CAPACITY],
}

/// A symbol of the batch.
#[derive(Clone, Copy, Zeroable)]
struct Step {
    start: u32,
    /// Zero for a copy.
    token_length: u8,
    /// About what it costs.
    bits: u8,
    /// A copy has its symbol at once. A token has its hash, and gets the rest when it is confirmed.
    symbol: u32,
    hash: PrefixHash,
    action: Action,
}

/// A copy that could be taken. The default is none.
#[derive(Clone, Copy, Default)]
struct Candidate {
    start: usize,
    end: usize,
    distance: usize,
    /// The steps of the batch before it. It replaces any later ones.
    steps_before: usize,
    bits: u32,
    saved_bits: u32,
}

/// The longest token at a position.
#[derive(Clone, Copy)]
struct Token {
    start: usize,
    end: usize,
    bits: u32,
}

impl Greedy {
    pub(super) fn parse(&mut self, history: History, parse: &mut Parse) {
        let slot_bits = self.last_seen.clear(history.text.len());
        let (model, finder) = (history.book.model(), history.book.token_finder());
        let mut pass = Pass {
            state: self,
            slot_bits,
            history,
            model,
            encoding: history.book.encoding(),
            finder,
            parse,
            count: 0,
            floor: 0,
        };
        let (mut position, mut cost_sum) = (0, 0);
        while position < history.text.len() {
            (position, cost_sum) = with_best_instructions(
                #[inline(always)]
                || pass.choose(position, cost_sum),
            );
            with_best_instructions(
                #[inline(always)]
                || pass.confirm(),
            );
        }
    }
}

/// The parsing of one block.
struct Pass<'a> {
    state: &'a mut Greedy,
    /// How much of `last_seen` this block uses.
    slot_bits: u32,
    history: History<'a>,
    model: &'a Model,
    encoding: &'a Encoding,
    finder: TokenFinder<'a>,
    parse: &'a mut Parse,
    /// The steps in the batch.
    count: usize,
    /// No copy extends back over the steps before this one.
    floor: usize,
}

impl Pass<'_> {
    /// Makes a batch of steps from `position` on. `cost_sum` is the bits of the tokens before it,
    /// modulo 256. Gives both for the end of the batch.
    #[inline(always)]
    fn choose(&mut self, mut position: usize, mut cost_sum: u8) -> (usize, u8) {
        let (history, text, finder) = (self.history, self.history.text, self.finder);
        let mut latest = self.parse.latest_distance();
        // At position 0, the first distance would point into the passages, so ask one byte on.
        let mut repeat = history.source(position.max(FIRST_DISTANCE), latest);
        let mut held = Candidate::default();
        (self.count, self.floor) = (0, 0);
        while position < text.len() && (self.count < BATCH || held.saved_bits > 0) {
            let window = text.window(position);
            let (hash, length) = finder.likely_longest(window, text.edges(position));
            // The zeros after the text can pass for the end of a token.
            let end = text.len().min(position + length);
            let token = Token { start: position, end, bits: finder.usual_bits(hash).into() };
            self.state.token_costs.note_token(position, cost_sum);

            let earlier = self.state.last_seen.replace(self.slot_bits, text, position..end, hash);
            let may_repeat = repeat.match_in_window(position, window) > length;
            let in_passages = history.find_in_passages(position, window);
            if may_repeat | (earlier < position) | in_passages.is_some() | (held.saved_bits > 0) {
                // It is not rare, but the steps without a copy need the registers more.
                cold_path();
                let distances = [
                    if may_repeat { latest } else { 0 },
                    position.saturating_sub(earlier),
                    in_passages.unwrap_or(0),
                ];
                let best = self.best_copy(token, distances, latest, held);
                // Wait one step if the copy is short and goes on beyond this token.
                if held.saved_bits == 0
                    && (token.end + 1..position + LONG_ENOUGH).contains(&best.end)
                {
                    held = best;
                } else if best.saved_bits > 0 {
                    self.take(best);
                    cost_sum = self.state.token_costs.note_copy(
                        position,
                        best.end,
                        best.distance,
                        cost_sum,
                    );
                    (position, latest, held) = (best.end, best.distance, Candidate::default());
                    repeat = history.source(position, latest);
                    continue;
                }
            }
            let step = self.push(position, token.bits);
            (step.token_length, step.hash) = ((end - position) as u8, hash);
            (position, cost_sum) = (end, cost_sum.wrapping_add(token.bits as u8));
        }
        (position, cost_sum)
    }

    /// Adds the symbols of the batch to the parse. Each loop makes one of the slow loads.
    #[inline(always)]
    fn confirm(&mut self) {
        let (text, finder) = (self.history.text, self.finder);
        let steps = &mut self.state.steps[..self.count];
        for step in &mut *steps {
            step.symbol =
                select_unpredictable(step.token_length == 0, step.symbol, finder.guess(step.hash));
        }
        for step in &mut *steps {
            step.action = finder.action(step.symbol);
        }
        for step in &*steps {
            let (start, length) = (step.start as usize, usize::from(step.token_length));
            // A copy passes as a token of no bytes.
            if finder.is_right(step.action, text.window(start), length) || length == 0 {
                self.parse.symbols.push(step.symbol);
            } else {
                cold_path();
                spell_exactly(finder, text, start..start + length, &mut self.parse.symbols);
            }
        }
    }

    /// The copy that saves most: `held`, or one over `token` from one of `distances`, where 0 is none.
    #[inline(always)]
    fn best_copy(
        &self,
        token: Token,
        distances: [usize; 3],
        latest: usize,
        held: Candidate,
    ) -> Candidate {
        let is_new = |distance: usize| (distance != 0) & (distance != held.distance);
        let mut untried = u32::from(is_new(distances[0]))
            | u32::from(is_new(distances[1]) & (distances[1] != distances[0])) << 1
            | u32::from(is_new(distances[2]) & (distances[2] != distances[0])) << 2;
        let mut best = held;
        while untried != 0 {
            let distance = distances[untried.trailing_zeros().min(2) as usize];
            untried &= untried - 1;
            let bits = if distance == latest {
                REPEAT_BITS
            } else {
                NEW_COPY_BITS + self.distance_bits(token.start, distance)
            };
            if let Some(copy) = self.measure(token, distance, bits)
                && copy.saved_bits > best.saved_bits
            {
                best = copy;
            }
        }
        best
    }

    #[inline(always)]
    fn distance_bits(&self, position: usize, distance: usize) -> u32 {
        self.encoding.distance(self.model.distance_table(position), distance).count
    }

    /// Extends a copy of `bits` both ways from `token`, and counts what it saves. `None` if it does
    /// not cover the token.
    #[inline(always)]
    fn measure(&self, token: Token, distance: usize, bits: u32) -> Option<Candidate> {
        let text = self.history.text;
        let source = self.history.source(token.start, distance);
        let end = trimmed(text, token.start, source.match_length(text, token.start));
        let further = end.checked_sub(token.end)?;
        // Costs are known only if the source is in this block and ends before the token.
        let is_source_parsed = (end - token.start..=token.start).contains(&distance);
        let known = is_source_parsed
            .then(|| self.state.token_costs.between(token.end - distance, end - distance));
        let usual = further as u32 * u32::from(self.model.byte_cost.max(MIN_BYTE_COST)) / 16;
        let (start, steps_before, swallowed_bits) = self.extend_back(source, token.start);
        let replaced_bits = swallowed_bits + token.bits + known.flatten().map_or(usual, u32::from);
        let saved_bits = replaced_bits.saturating_sub(bits);
        (end - start >= MIN_COPY).then_some(Candidate {
            start,
            end,
            distance,
            steps_before,
            bits,
            saved_bits,
        })
    }

    /// Extends a copy that starts at `start` back over the whole steps that `source` has too.
    /// Gives its new start, the number of steps before that, and the bits of those after.
    #[inline(always)]
    fn extend_back(&self, source: Source, mut start: usize) -> (usize, usize, u32) {
        let (mut count, mut bits) = (self.count, 0);
        while count > self.floor
            && let step = self.state.steps[(count - 1) % CAPACITY]
            && source.matches(self.history.text, step.start as usize..start)
        {
            (start, count, bits) = (step.start as usize, count - 1, bits + u32::from(step.bits));
        }
        (start, count, bits)
    }

    /// Puts `copy` in the place of the steps that it covers.
    #[inline(always)]
    fn take(&mut self, copy: Candidate) {
        for step in
            self.state.steps[copy.steps_before..self.count].iter().filter(|it| it.token_length == 0)
        {
            self.parse.forget_copy(self.model, step.symbol);
        }
        self.count = copy.steps_before;
        for symbol in self.parse.note_copy(self.model, copy.start..copy.end, copy.distance) {
            let step = self.push(copy.start, copy.bits);
            (step.token_length, step.symbol) = (0, symbol);
        }
        // A copy of several symbols must not be swallowed in part.
        if self.count > copy.steps_before + 1 {
            self.floor = self.count;
        }
    }

    /// Adds a step, for the caller to complete.
    #[inline(always)]
    fn push(&mut self, start: usize, bits: u32) -> &mut Step {
        let step = &mut self.state.steps[self.count % CAPACITY];
        (step.start, step.bits) = (start as u32, bits as u8);
        self.count += 1;
        step
    }
}

/// For the few steps whose token is not in the first slot tried, or is no token after all.
#[inline(never)]
fn spell_exactly(finder: TokenFinder, text: &Text, mut rest: Range<usize>, symbols: &mut Vec<u32>) {
    if let Some(symbol) = finder.find(text.window(rest.start), rest.len()) {
        return symbols.push(symbol);
    }
    while !rest.is_empty() {
        let edges = 1 << rest.len() | text.edges(rest.start);
        let allowed = u32::MAX >> (MAX_PHRASE_LENGTH - rest.len());
        let (symbol, length) = finder.longest(text.window(rest.start), edges, allowed);
        symbols.push(symbol);
        rest.start += length;
    }
}

/// Where a match of `length` bytes at `start` should end: on a word edge, where the best tokens
/// start, if that gives up only a few bytes.
#[inline(always)]
fn trimmed(text: &Text, start: usize, length: usize) -> usize {
    // Most words are under 5 bytes from an edge. Inside a number or another script, edges
    // matter less, and 2 bytes reach the start of a character.
    let next = text.window(start + length)[0];
    let most_given_up = select_unpredictable(next.is_ascii_digit() | !next.is_ascii(), 2, 4);
    let shortest = length.saturating_sub(most_given_up);
    let edges = text.edges(start + shortest) & ((2 << (length - shortest)) - 1);
    start + select_unpredictable(edges == 0, length, shortest + (edges | 1).ilog2() as usize)
}
