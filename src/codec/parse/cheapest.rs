//! The thorough parser: optimal parsing, as a shortest path, like that of LZMA and zstd's top levels.
//!
//! Positions in the text are the nodes. Every token and copy that fits at a position is an edge,
//! weighted by its real code length. Edges only lead forwards, so one sweep relaxes them all. The
//! result is nearly optimal: a symbol's cost depends on the table and the latest distance that the
//! path brings, and only the cheapest path to each position is kept.

use super::chains::{BlockChains, Chains};
use super::history::History;
use super::symbols::Parse;
use super::text::Text;
use crate::codebook::copies::{MIN_COPY, fit_length};
use crate::codebook::window::WINDOW;
use crate::codebook::{Encoding, MAX_PHRASE_LENGTH, Model, SymbolCodes, TokenFinder};
use crate::codec::cpu::with_best_instructions;
use crate::codec::scratch::scratch;

/// The path is settled after this many bytes, which keeps its nodes in the cache.
const HORIZON: usize = 8192;
/// A copy this long is taken at once, which keeps the time linear on repetitive text: zlib's
/// "nice length".
const SURE_LENGTH: usize = 512;
// Every edge is one symbol, and ends within the nodes that are kept.
const _: () = assert!(MAX_PHRASE_LENGTH < SURE_LENGTH && fit_length(SURE_LENGTH).0 == SURE_LENGTH);
/// The bytes in the keys of the two chains. A shorter copy seldom beats tokens.
const SHORT_KEY: u32 = 5;
const LONG_KEY: u32 = 16;
/// How many earlier places of each chain are tried. Twice as many gain 0.2%.
const DEPTH: usize = 12;
/// The margin for pruning: few symbols take fewer bits than this.
const CHEAP_SYMBOL_BITS: u32 = 6;

/// The last edge of the cheapest known path to a position.
#[derive(Clone, Copy, Default)]
struct Edge {
    symbol: u32,
    /// What a repeat would use after it.
    distance: u32,
}

#[derive(Clone, Copy)]
struct Match {
    distance: usize,
    length: usize,
}

#[derive(Default)]
pub(super) struct CheapestPath {
    /// By a short key and by a long one. In repetitive text, the first has too many near places
    /// to reach the long matches.
    chains: [Chains; 2],
    costs: Vec<u32>,
    edges: Vec<Edge>,
    path: Vec<Edge>,
}

impl CheapestPath {
    pub(super) fn parse(&mut self, history: History, parse: &mut Parse) {
        let (book, text) = (history.book, history.text);
        let reach = text.len().min(HORIZON + SURE_LENGTH) + 1;
        let mut search = Search {
            model: book.model(),
            finder: book.token_finder(),
            encoding: book.encoding(),
            codes: book.encoding().symbol_codes(),
            text,
            history,
            chains: self.chains.each_mut().map(|chains| chains.for_block(text.len())),
            chained: 0,
            costs: scratch(&mut self.costs, reach),
            edges: scratch(&mut self.edges, reach),
            start: 0,
        };
        search.costs.fill(u32::MAX);
        while search.start < text.len() {
            let (end, sure_copy) = with_best_instructions(
                #[inline(always)]
                || search.sweep(parse),
            );
            search.settle(end, &mut self.path, parse);
            if let Some(Match { distance, length }) = sure_copy {
                parse.push_copy(search.model, search.start..search.start + length, distance);
                search.start += length;
            }
        }
    }
}

struct Search<'a> {
    model: &'a Model,
    finder: TokenFinder<'a>,
    encoding: &'a Encoding,
    codes: SymbolCodes<'a>,
    text: &'a Text,
    history: History<'a>,
    chains: [BlockChains<'a>; 2],
    /// The positions before this one are in the chains.
    chained: usize,
    /// By offset from `start`: the bits of the cheapest known path, and its last edge.
    costs: &'a mut [u32],
    edges: &'a mut [Edge],
    /// The parse is settled up to here.
    start: usize,
}

/// A position whose edges are being relaxed, and the state of the cheapest path to it.
#[derive(Clone, Copy)]
struct Node {
    offset: usize,
    position: usize,
    cost: u32,
    table: u8,
    distance: u32,
}

impl Search<'_> {
    /// Relaxes edges from `start` up to the horizon or a sure copy. Gives the offset where it
    /// stopped, and that copy.
    #[inline(always)]
    fn sweep(&mut self, parse: &Parse) -> (usize, Option<Match>) {
        let end = HORIZON.min(self.text.len() - self.start);
        let mut node = Node {
            offset: 0,
            position: self.start,
            cost: 0,
            table: parse.symbols.last().map_or(0, |&symbol| self.codes.next_table(symbol)),
            distance: parse.latest_distance() as u32,
        };
        loop {
            self.relax_tokens(node);
            if let Some(sure_copy) = self.relax_copies(node) {
                return (node.offset, Some(sure_copy));
            }
            let offset = self.next_worth_visiting(node.offset + 1, end);
            if offset == end {
                return (end, None);
            }
            let edge = self.edges[offset];
            node = Node {
                offset,
                position: self.start + offset,
                cost: self.costs[offset],
                table: self.codes.next_table(edge.symbol),
                distance: edge.distance,
            };
        }
    }

    /// The first offset from `from` on whose edges are worth relaxing.
    ///
    /// The start of a word always is. A position inside a word is pruned if the path to it, plus
    /// one cheap symbol, already costs as much as the best known path to the end of that word.
    /// While that end has no path, nothing that has one is pruned, so the end is always reached.
    #[inline(always)]
    fn next_worth_visiting(&self, from: usize, end: usize) -> usize {
        // `Text::edges` marks the boundaries of words, which are no edges of the graph.
        let to_word_end =
            (self.text.edges(self.start + from) | 1 << MAX_PHRASE_LENGTH).trailing_zeros();
        let word_end = end.min(from + to_word_end as usize);
        let is_promising = |&offset: &usize| {
            self.costs[offset].saturating_add(CHEAP_SYMBOL_BITS) < self.costs[word_end]
        };
        (from..word_end).find(is_promising).unwrap_or(word_end)
    }

    /// Keeps `edge`, which covers `length` bytes, if it makes the cheapest path to its end.
    #[inline(always)]
    fn relax(&mut self, node: Node, length: usize, distance_bits: u32, edge: Edge) {
        let cost = node.cost + distance_bits + self.codes.of(node.table, edge.symbol).count;
        let offset = node.offset + length;
        if cost < self.costs[offset] {
            self.costs[offset] = cost;
            self.edges[offset] = edge;
        }
    }

    #[inline(always)]
    fn relax_tokens(&mut self, node: Node) {
        let window = self.text.window(node.position);
        let mut lengths =
            self.finder.likely_lengths(window) & self.text.lengths_that_fit(node.position);
        while lengths != 0 {
            let length = lengths.trailing_zeros() as usize;
            lengths &= lengths - 1;
            if let Some(symbol) = self.finder.find(window, length) {
                self.relax(node, length, 0, Edge { symbol, distance: node.distance });
            }
        }
    }

    /// Tries the latest distance, the chains, and the passages. Stops at a copy that is long
    /// enough to be sure, and gives that.
    #[inline(always)]
    fn relax_copies(&mut self, node: Node) -> Option<Match> {
        let (text, position) = (self.text, node.position);
        // Distances are tried roughly from cheap to dear, so only lengths beyond this can gain.
        let mut longest = MIN_COPY - 1;
        let mut sure_copy = self.relax_copy(node, node.distance as usize, &mut longest);
        self.chain_through(position);
        for chain in 0..self.chains.len() {
            let mut earlier = position;
            for _ in 0..DEPTH {
                if earlier == 0 || sure_copy.is_some() {
                    break;
                }
                earlier = self.chains[chain].before(earlier);
                // A place that differs at byte `longest` cannot match further.
                if text.window(earlier + longest)[0] == text.window(position + longest)[0] {
                    sure_copy = self.relax_copy(node, position - earlier, &mut longest);
                }
            }
        }
        sure_copy.or_else(|| {
            self.relax_copy(
                node,
                self.history.find_in_passages(position, text.window(position))?,
                &mut longest,
            )
        })
    }

    /// Relaxes a copy at each length beyond `longest`, and raises that. Gives a sure copy instead.
    #[inline(always)]
    fn relax_copy(&mut self, node: Node, distance: usize, longest: &mut usize) -> Option<Match> {
        let length =
            self.history.source(node.position, distance).match_length(self.text, node.position);
        if length >= SURE_LENGTH {
            return Some(Match { distance, length });
        }
        // The path must end exactly at the horizon.
        let length = length.min(HORIZON - node.offset);
        let (first_symbol, distance_bits) = if distance == node.distance as usize {
            (self.model.first_repeat(), 0)
        } else {
            let table = self.model.distance_table(node.position);
            (self.model.first_new_copy(), self.encoding.distance(table, distance).count)
        };
        // A copy is cut short only to let a token start, and no token is longer than a window.
        for length in (*longest + 1).max(length.saturating_sub(WINDOW))..length + 1 {
            let edge =
                Edge { symbol: first_symbol + fit_length(length).1, distance: distance as u32 };
            self.relax(node, length, distance_bits, edge);
        }
        *longest = length.max(*longest);
        None
    }

    #[inline(always)]
    fn chain_through(&mut self, position: usize) {
        for next in self.chained..position + 1 {
            self.chains[0].insert(self.text.key::<SHORT_KEY>(next), next);
            self.chains[1].insert(self.text.key::<LONG_KEY>(next), next);
        }
        self.chained = position + 1;
    }

    /// Traces the cheapest path back from offset `end`, adds it to the parse, and starts afresh.
    fn settle(&mut self, end: usize, path: &mut Vec<Edge>, parse: &mut Parse) {
        let mut offset = end;
        while offset > 0 {
            path.push(self.edges[offset]);
            offset -= self.model.length(self.edges[offset].symbol);
        }
        for Edge { symbol, distance } in path.drain(..).rev() {
            let span = self.start..self.start + self.model.length(symbol);
            self.start = span.end;
            if symbol < self.model.first_repeat() {
                parse.symbols.push(symbol);
            } else {
                parse.push_copy(self.model, span, distance as usize);
            }
        }
        let touched = self.costs.len().min(end + SURE_LENGTH);
        self.costs[..touched].fill(u32::MAX);
    }
}
