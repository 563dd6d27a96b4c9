//! The thorough parser: the cheapest path through all tokens and many copies.

use super::recent::{BlockTable, Recent};
use super::{Parse, Text, scratch};
use crate::codebook::copies::{MIN_COPY, fit_length};
use crate::codebook::window::WINDOW;
use crate::codebook::{Encoding, MAX_PHRASE, Model, PhraseIndex};

/// Paths are settled after this many bytes, which keeps their nodes in the cache.
const STRETCH: usize = 8192;
/// A copy this long is taken at once, which keeps the time linear on repetitive text.
const SURE_LENGTH: usize = 256;
const TABLE_BITS: u32 = 17;
/// How many earlier places are tried for each copy.
const DEPTH: usize = 12;
/// Few symbols take fewer bits than this.
const CHEAP_SYMBOL_BITS: u32 = 6;

/// The cheapest known way to reach a position.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The last step.
    symbol: u32,
    /// What a repeat would use from here.
    distance: u32,
}

#[derive(Clone, Copy)]
struct Match {
    distance: usize,
    length: usize,
}

#[derive(Default)]
pub(super) struct CheapestPath {
    recent: Recent,
    /// For each position: the one before it with the same hash.
    chain: Vec<u32>,
    costs: Vec<u32>,
    nodes: Vec<Node>,
    path: Vec<Node>,
}

impl CheapestPath {
    pub(super) fn parse(&mut self, model: &Model, text: &Text, parse: &mut Parse) {
        let reach = text.len().min(STRETCH + SURE_LENGTH) + 1;
        let mut search = Search {
            model,
            index: model.phrase_index(),
            encoding: model.encoding(),
            text,
            recent: self.recent.for_block(text.len(), TABLE_BITS),
            chain: scratch(&mut self.chain, text.len()),
            chained: 0,
            costs: scratch(&mut self.costs, reach),
            nodes: scratch(&mut self.nodes, reach),
            start: 0,
        };
        search.costs.fill(u32::MAX);
        while search.start < text.len() {
            let (end, sure_copy) = search.explore(parse);
            search.settle(end, &mut self.path, parse);
            if let Some(Match { distance, length }) = sure_copy {
                let target = search.start..search.start + length;
                search.start = parse
                    .distances
                    .spell_copy(model, target, distance, |_, symbol| parse.symbols.push(symbol));
            }
        }
    }
}

struct Search<'a> {
    model: &'a Model,
    index: &'a PhraseIndex,
    encoding: &'a Encoding,
    text: &'a Text,
    recent: BlockTable<'a>,
    chain: &'a mut [u32],
    /// The positions before this one are in the chain.
    chained: usize,
    /// In bits, by offset from `start`.
    costs: &'a mut [u32],
    nodes: &'a mut [Node],
    /// The parse is settled up to here.
    start: usize,
}

/// A position that some path reaches, and the state of the cheapest one.
#[derive(Clone, Copy)]
struct Origin {
    offset: usize,
    position: usize,
    cost: u32,
    table: u8,
    distance: u32,
}

impl Search<'_> {
    /// Gives the offset that the paths were followed to, and a long copy that starts there.
    fn explore(&mut self, parse: &Parse) -> (usize, Option<Match>) {
        let end = STRETCH.min(self.text.len() - self.start);
        let mut origin = Origin {
            offset: 0,
            position: self.start,
            cost: 0,
            table: parse.symbols.last().map_or(0, |&symbol| self.encoding.next_table(symbol)),
            distance: parse.distances.latest() as u32,
        };
        loop {
            self.try_tokens(origin);
            if origin.position > 0
                && let Some(sure_copy) = self.try_copies(origin)
            {
                return (origin.offset, Some(sure_copy));
            }
            let offset = self.next_origin(origin.offset + 1, end);
            if offset == end {
                return (end, None);
            }
            let node = self.nodes[offset];
            origin = Origin {
                offset,
                position: self.start + offset,
                cost: self.costs[offset],
                table: self.encoding.next_table(node.symbol),
                distance: node.distance,
            };
        }
    }

    /// Passes over the places in a word that are not a symbol cheaper than its end already is.
    #[inline(always)]
    fn next_origin(&self, from: usize, end: usize) -> usize {
        let to_edge = (self.text.edges(self.start + from) | 1 << MAX_PHRASE).trailing_zeros();
        let edge = end.min(from + to_edge as usize);
        let is_promising = |&offset: &usize| {
            self.costs[offset].saturating_add(CHEAP_SYMBOL_BITS) < self.costs[edge]
        };
        (from..edge).find(is_promising).unwrap_or(edge)
    }

    #[inline(always)]
    fn offer(&mut self, origin: Origin, length: usize, extra_cost: u32, step: Node) {
        let cost = origin.cost + extra_cost + self.encoding.symbol(origin.table, step.symbol).count;
        let offset = origin.offset + length;
        if cost < self.costs[offset] {
            self.costs[offset] = cost;
            self.nodes[offset] = step;
        }
    }

    #[inline(always)]
    fn try_tokens(&mut self, origin: Origin) {
        let window = self.text.window(origin.position);
        let mut lengths =
            self.index.likely_lengths(window) & self.text.lengths_that_fit(origin.position);
        while lengths != 0 {
            let length = lengths.trailing_zeros() as usize;
            lengths &= lengths - 1;
            if let Some(symbol) = self.index.find(self.model, window, length) {
                self.offer(origin, length, 0, Node { symbol, distance: origin.distance });
            }
        }
    }

    /// Gives a copy in place of offering it, if it is long enough to be sure.
    #[inline(always)]
    fn try_copies(&mut self, origin: Origin) -> Option<Match> {
        let (text, position) = (self.text, origin.position);
        let match_at = |earlier| Match {
            distance: position - earlier,
            length: text.match_length(earlier, position, 0),
        };
        let repeat = match_at(position - origin.distance as usize);
        if repeat.length >= SURE_LENGTH {
            return Some(repeat);
        }
        self.offer_copy(origin, repeat, MIN_COPY, self.model.first_repeat(), 0);

        self.chain_through(position);
        let (mut earlier, mut longest) = (position, repeat.length.max(MIN_COPY));
        for _ in 0..DEPTH {
            earlier = self.chain[earlier] as usize;
            // Only a copy that matches one byte further than all nearer ones is worth its distance.
            if text.window(earlier + longest)[0] == text.window(position + longest)[0] {
                let found = match_at(earlier);
                if found.length >= SURE_LENGTH {
                    return Some(found);
                }
                let cost = self
                    .encoding
                    .distance(self.model.distance_table(position), found.distance)
                    .count;
                self.offer_copy(origin, found, longest + 1, self.model.first_new_copy(), cost);
                longest = longest.max(found.length);
            }
            if earlier == 0 {
                break;
            }
        }
        None
    }

    /// Offers the copy at each length from `shortest` on.
    #[inline(always)]
    fn offer_copy(
        &mut self,
        origin: Origin,
        copy: Match,
        shortest: usize,
        first_symbol: u32,
        distance_cost: u32,
    ) {
        // A copy is cut short only to let a token start, and no token is longer than a window.
        for length in shortest.max(copy.length.saturating_sub(WINDOW))..copy.length + 1 {
            let step = Node {
                symbol: first_symbol + fit_length(length).1,
                distance: copy.distance as u32,
            };
            self.offer(origin, length, distance_cost, step);
        }
    }

    fn chain_through(&mut self, position: usize) {
        for next in self.chained..position + 1 {
            self.chain[next] = self.recent.replace(self.text.key(next), next) as u32;
        }
        self.chained = position + 1;
    }

    /// Adds the cheapest path up to offset `end` to the parse, and starts afresh from there.
    fn settle(&mut self, end: usize, path: &mut Vec<Node>, parse: &mut Parse) {
        let mut offset = end;
        while offset > 0 {
            path.push(self.nodes[offset]);
            offset -= self.model.length(self.nodes[offset].symbol);
        }
        for step in path.drain(..).rev() {
            parse.symbols.push(step.symbol);
            if step.symbol >= self.model.first_new_copy() {
                parse.distances.push(self.start, step.distance as usize);
            }
            self.start += self.model.length(step.symbol);
        }
        let touched = self.costs.len().min(end + SURE_LENGTH);
        self.costs[..touched].fill(u32::MAX);
    }
}
