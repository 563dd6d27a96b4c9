//! The parser that needs no codebook: LZ77 with hash chains and lazy matching, as in zlib.
//!
//! Unlike zlib, it weighs a copy's length against the bits of its distance, tries the latest
//! distance, and speeds through data in which it finds nothing, as lz4 does.

use std::ops::Range;

use super::chains::{BlockChains, Chains};
use super::recent::{BlockSlots, Recent};
use super::symbols::Parse;
use super::text::Text;
use crate::codebook::copies::MIN_COPY;
use crate::codec::cpu::with_best_instructions;
use crate::{Codebook, Effort};

/// Costs here are in sixteenths of a bit.
const BIT: i32 = 16;
/// What a repeat usually costs, and a new copy beyond the logarithm of its distance.
const REPEAT_COST: i32 = 9 * BIT;
const NEW_COPY_COST: i32 = 9 * BIT;
/// The bytes in the keys of the two chains. In repetitive text, the first has too many near places
/// to reach the long matches.
const SHORT_KEY: u32 = 4;
const LONG_KEY: u32 = 12;
/// In text with few repeats, such as base64, a chain holds only other keys with the same hash, and
/// each is a cache miss. A search gives up once they have taken this part of its depth.
const DEPTH_PER_COLLISION: usize = 4;
/// A copy of three bytes pays only from nearby, so a few slots serve.
const NEAR_SLOT_BITS: u32 = 13;
/// A copy this long ends the search.
const LONG_ENOUGH: usize = 192;
/// After this many bytes without a copy, and with each as many more, steps may be a byte longer.
const MISSES_PER_SKIP: usize = 128;
/// A repeat of some KiB is still found at this pace.
const MAX_SKIP: usize = 64;
/// The order-0 entropy is taken over this many bytes.
const ENTROPY_SAMPLE: usize = 2048;

#[derive(Clone, Copy, Default)]
struct Match {
    length: usize,
    distance: usize,
    /// Over writing its bytes as literals.
    saving: i32,
}

pub(super) struct LazyMatcher {
    by_three_bytes: Recent,
    chains: [Chains; 2],
    /// By byte: its symbol in the built-in codebook.
    literals: [u8; 256],
}

impl Default for LazyMatcher {
    fn default() -> Self {
        let mut literals = [0; 256];
        for symbol in 0..=u8::MAX {
            literals[usize::from(Codebook::built_in().model().token(symbol.into())[0])] = symbol;
        }
        let (by_three_bytes, chains) = Default::default();
        Self { by_three_bytes, chains, literals }
    }
}

impl LazyMatcher {
    pub(super) fn parse(&mut self, effort: Effort, text: &Text, parse: &mut Parse) {
        let mut search = Search {
            text,
            by_three_bytes: self.by_three_bytes.for_block(text.len(), NEAR_SLOT_BITS),
            chains: self.chains.each_mut().map(|chains| chains.for_block(text.len())),
            // A depth of 7 meets the size of gzip's default level, in less time.
            depth: match effort {
                Effort::Fast => 7,
                Effort::Best => 128,
            },
            max_lazy: match effort {
                Effort::Fast => 32,
                Effort::Best => LONG_ENOUGH,
            },
            literal_cost: literal_cost(text.bytes()),
        };
        with_best_instructions(
            #[inline(always)]
            || search.parse(&self.literals, parse),
        );
    }
}

/// The order-0 entropy of a sample, and half a bit because copies take the commonest bytes.
fn literal_cost(bytes: &[u8]) -> i32 {
    let mut counts = [0u32; 256];
    // An odd step does not fall in with fields of 2, 4 or 8 bytes.
    let sample = bytes.iter().step_by((bytes.len() / ENTROPY_SAMPLE) | 1);
    let total = sample.len() as f32;
    sample.for_each(|&byte| counts[usize::from(byte)] += 1);
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f32 / total);
    let entropy: f32 = shares.map(|share| -share * libm::log2f(share)).sum();
    (entropy * BIT as f32) as i32 + BIT / 2
}

struct Search<'a> {
    text: &'a Text,
    by_three_bytes: BlockSlots<'a>,
    chains: [BlockChains<'a>; 2],
    /// How many places of the first chain are tried.
    depth: usize,
    /// A copy this long is taken without a look at the next byte. Of one that is twice as long,
    /// only the end is hashed.
    max_lazy: usize,
    literal_cost: i32,
}

impl Search<'_> {
    #[inline(always)]
    fn parse(&mut self, literals: &[u8; 256], parse: &mut Parse) {
        let (bytes, model) = (self.text.bytes(), Codebook::built_in().model());
        let push_literals = |span: Range<usize>, parse: &mut Parse| {
            parse
                .symbols
                .extend(bytes[span].iter().map(|&byte| u32::from(literals[usize::from(byte)])));
        };
        self.insert(0);
        // The bytes from `literal_start` on are not yet in the parse.
        let (mut literal_start, mut position) = (0, 1);
        while position < bytes.len() {
            let latest = parse.latest_distance();
            let mut found = self.find(position, latest, self.depth, Match::default());
            if found.saving == 0 {
                // The step depends on the byte, so that a repeat falls into step with its original.
                let reach = ((position - literal_start) / MISSES_PER_SKIP).min(MAX_SKIP);
                position += 1 + usize::from(bytes[position]) * reach / 256;
                continue;
            }
            let mut hashed = position + 1;
            while found.length < self.max_lazy {
                let next = self.find(hashed, latest, self.depth / 2, found);
                hashed += 1;
                if next.saving <= found.saving {
                    break;
                }
                (position, found) = (position + 1, next);
            }
            let end = position + found.length;
            while position > literal_start.max(found.distance)
                && bytes[position - 1] == bytes[position - 1 - found.distance]
            {
                position -= 1;
            }
            push_literals(literal_start..position, parse);
            parse.push_copy(model, position..end, found.distance);
            for covered in hashed.max(end.saturating_sub(2 * self.max_lazy))..end {
                self.insert(covered);
            }
            (literal_start, position) = (end, end);
        }
        push_literals(literal_start..bytes.len(), parse);
    }

    /// Hashes `position`. Gives the last position with the same three bytes.
    #[inline(always)]
    fn insert(&mut self, position: usize) -> usize {
        self.chains[0].insert(self.text.key::<SHORT_KEY>(position), position);
        self.chains[1].insert(self.text.key::<LONG_KEY>(position), position);
        self.by_three_bytes.replace(self.text.key::<3>(position), position)
    }

    /// Hashes `position`, and gives the copy there that saves most, or `rival` if none beats that.
    #[inline(always)]
    fn find(&mut self, position: usize, latest: usize, depth: usize, rival: Match) -> Match {
        let by_three = self.insert(position);
        let (text, mut best) = (self.text, rival);
        let try_from = |earlier: usize, best: &mut Match| {
            let (length, distance) = (text.match_length(earlier, position), position - earlier);
            let cost = match distance == latest {
                true => REPEAT_COST,
                false => NEW_COPY_COST + BIT * distance.ilog2() as i32,
            };
            let saving = length as i32 * self.literal_cost - cost;
            if saving > best.saving && length >= MIN_COPY {
                *best = Match { length, distance, saving };
            }
        };
        // A short copy cannot beat a rival. This also tries the block's start, where chains end.
        if rival.length == 0 && text.key::<3>(by_three) == text.key::<3>(position) {
            try_from(by_three, &mut best);
        }
        if text.key::<2>(position - latest) == text.key::<2>(position) {
            try_from(position - latest, &mut best);
        }
        let mut collisions = 0;
        // Few positions get as far as the second chain, so it can go deeper.
        for (chain, depth) in self.chains.iter().zip([depth, 3 * depth]) {
            let mut earlier = position;
            for _ in 0..depth {
                earlier = chain.before(earlier);
                // A chain that ends has shown all that the one with the longer key could.
                if earlier == 0 || best.length >= LONG_ENOUGH {
                    return best;
                }
                collisions +=
                    usize::from(text.key::<SHORT_KEY>(earlier) != text.key::<SHORT_KEY>(position));
                if collisions > depth / DEPTH_PER_COLLISION {
                    return best;
                }
                // Only a copy that is longer than the best so far can save more from further away.
                let tail = |start: usize| text.key::<4>(start + best.length.saturating_sub(3));
                if tail(earlier) == tail(position) {
                    try_from(earlier, &mut best);
                }
            }
        }
        best
    }
}
