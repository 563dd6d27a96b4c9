//! Parses the sample with a codebook, and counts what the parse used.

use super::rows::{Count, Rows, SparseSums};
use super::shards::in_shards;
use crate::codebook::copies::{
    COPY_GROUPS, MAX_DISTANCE_GROUPS, MAX_DISTANCE_TABLES, bucket, position_class,
};
use crate::codebook::{MAX_INDEXED_TOKENS, MAX_PHRASE_LENGTH, Model};
use crate::codec::{Parse, Parser, Text};
use crate::{Codebook, Effort};

/// Training counts units: the tokens, then each group of copies, then this one for a block's start.
pub(super) fn block_start(model: &Model) -> u32 {
    (model.token_count + COPY_GROUPS) as u32
}

/// One use of a unit: the unit, whether it could form a token with the unit before it, and the low
/// bits of its block's number.
#[derive(Clone, Copy, Default)]
struct Use(u32);

impl Use {
    const UNIT_BITS: u32 = (MAX_INDEXED_TOKENS + COPY_GROUPS).ilog2() + 1;

    fn new(unit: u32, can_join: bool, block: usize) -> Self {
        Self(((block as u32) << 1 | u32::from(can_join)) << Self::UNIT_BITS | unit)
    }

    fn unit(self) -> u32 {
        self.0 % (1 << Self::UNIT_BITS)
    }

    fn can_join(self) -> bool {
        self.0 >> Self::UNIT_BITS & 1 == 1
    }

    fn block(self) -> u32 {
        self.0 >> (Self::UNIT_BITS + 1)
    }
}

/// How often something was seen, and in how many blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Spread {
    pub(super) uses: u32,
    pub(super) blocks: u32,
}

impl Spread {
    pub(super) fn add(&mut self, other: Self) {
        self.uses += other.uses;
        self.blocks += other.blocks;
    }
}

/// By class of position and by group.
pub(super) type DistanceCounts = [[u32; MAX_DISTANCE_GROUPS]; MAX_DISTANCE_TABLES];

/// How often each group of copies, and each of distances, was used.
pub(super) struct CopyCounts {
    pub(super) lengths: [u32; COPY_GROUPS],
    pub(super) distances: DistanceCounts,
}

pub(super) struct Tally {
    token_count: usize,
    pub(super) units: Vec<Spread>,
    pub(super) distances: DistanceCounts,
    /// For each shard and each unit: the uses that follow it.
    followers: Vec<Rows<Use>>,
}

/// The blocks that a tally is taken over, and the memory and threads that it may use.
#[derive(Clone, Copy)]
pub(super) struct TrainingSet<'a> {
    pub(super) blocks: &'a [&'a [u8]],
    /// Bounds memory: each block is parsed whole, but only its share of these symbols is counted.
    pub(super) max_symbols: usize,
    pub(super) threads: usize,
}

impl TrainingSet<'_> {
    pub(super) fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| block.len()).sum()
    }

    /// The first blocks, up to about `bytes`.
    pub(super) fn part(self, bytes: usize) -> Self {
        let mut left = bytes;
        let taken = self.blocks.iter().take_while(|block| {
            let is_wanted = left > 0;
            left = left.saturating_sub(block.len());
            is_wanted
        });
        Self { blocks: &self.blocks[..taken.count()], ..self }
    }

    pub(super) fn tally(&self, book: &Codebook, effort: Effort) -> Tally {
        let bytes = self.bytes() as u64;
        let weight = |block: usize| self.blocks[block].len();
        let shards = in_shards(self.threads, self.blocks.len(), weight, |part| {
            let (mut parser, mut shard) = (Parser::default(), Shard::new(book));
            for (number, block) in part.clone().zip(&self.blocks[part]) {
                let (parse, text) = parser.phrases(book, effort, block);
                let share = (block.len() as u64 * self.max_symbols as u64).div_ceil(bytes);
                shard.add(parse, text, number, share as usize);
            }
            shard.finish()
        });
        shards.into_iter().reduce(Tally::merged).expect("there is always a shard")
    }
}

struct Shard<'a> {
    book: &'a Codebook,
    uses: Vec<Use>,
    units: Vec<Spread>,
    last_blocks: Vec<u32>,
    distances: DistanceCounts,
}

impl<'a> Shard<'a> {
    fn new(book: &'a Codebook) -> Self {
        let count = block_start(book.model()) as usize + 1;
        Self {
            book,
            uses: Vec::new(),
            units: vec![Spread::default(); count],
            last_blocks: vec![u32::MAX; count],
            distances: [[0; _]; _],
        }
    }

    fn add(&mut self, parse: &Parse, text: &Text, block: usize, max_symbols: usize) {
        let (model, tables) = (self.book.model(), self.book.encoding());
        let first_copy_group = tables.group_of(model.first_repeat());
        self.uses.push(Use::new(block_start(model), false, block));
        let (mut position, mut previous_length) = (0, 0);
        // The stretch that is left out varies by block, so that no field of a record goes uncounted.
        let count = parse.symbols.len();
        let left_out = count.saturating_sub(max_symbols);
        let first_left_out = varied_start(block, count - left_out);
        for (number, &symbol) in parse.symbols.iter().enumerate() {
            let length = model.length(symbol);
            if number.wrapping_sub(first_left_out) < left_out {
                (position, previous_length) = (position + length, 0);
                continue;
            }
            let is_token = symbol < model.first_repeat();
            let unit = if is_token {
                symbol
            } else {
                model.first_repeat() + (tables.group_of(symbol) - first_copy_group) as u32
            };
            let joint = previous_length + length;
            let can_join = is_token
                && previous_length > 0
                && joint <= MAX_PHRASE_LENGTH
                && is_token_shaped(text.edges(position - previous_length), joint);
            self.uses.push(Use::new(unit, can_join, block));
            let is_new_block =
                std::mem::replace(&mut self.last_blocks[unit as usize], block as u32)
                    != block as u32;
            self.units[unit as usize].add(Spread { uses: 1, blocks: is_new_block.into() });
            position += length;
            previous_length = if is_token { length } else { 0 };
        }
        for distance in &parse.distances {
            self.distances[position_class(distance.position as usize)]
                [bucket(distance.back as usize - 1)] += 1;
        }
    }

    fn finish(self) -> Tally {
        let start = block_start(self.book.model());
        let pairs = self
            .uses
            .windows(2)
            .filter(|pair| pair[1].unit() != start)
            .map(|pair| (pair[0].unit(), pair[1]));
        Tally {
            token_count: self.book.model().token_count,
            followers: vec![Rows::sorted(self.units.len(), pairs)],
            units: self.units,
            distances: self.distances,
        }
    }
}

/// A number up to `most` that depends on a block's number: one of five evenly spaced, in turn.
pub(super) fn varied_start(block: usize, most: usize) -> usize {
    most * (block % 5) / 4
}

/// Whether `length` bytes with these `edges` end on an edge or lie within one word. The greedy
/// parser would pass over any other token.
fn is_token_shaped(edges: u32, length: usize) -> bool {
    (edges >> length & 1 == 1) | (edges & ((1 << length) - 2) == 0)
}

impl Tally {
    fn merged(mut self, other: Self) -> Self {
        self.units.iter_mut().zip(other.units).for_each(|(sum, spread)| sum.add(spread));
        self.distances
            .as_flattened_mut()
            .iter_mut()
            .zip(other.distances.as_flattened())
            .for_each(|(sum, count)| *sum += count);
        self.followers.extend(other.followers);
        self
    }

    pub(super) fn symbol_count(&self) -> u32 {
        self.units.iter().map(|unit| unit.uses).sum()
    }

    pub(super) fn copy_counts(&self) -> CopyCounts {
        let lengths = std::array::from_fn(|group| self.units[self.token_count + group].uses);
        CopyCounts { lengths, distances: self.distances }
    }

    fn followers(&self, unit: usize) -> impl Iterator<Item = Use> {
        self.followers.iter().flat_map(move |shard| shard.row(unit)).copied()
    }

    /// What `value` makes of each pair of tokens that could be one token.
    pub(super) fn joins<T: Send>(
        &self,
        threads: usize,
        value: impl Fn(u32, u32, Spread) -> Option<T> + Sync,
    ) -> Vec<T> {
        let shards = in_shards(
            threads,
            self.units.len(),
            |unit| self.units[unit].uses as usize,
            |part| {
                let mut uses = SparseSums::new(self.units.len());
                // For each second token: the block that it was last seen in, and how many it was in.
                let mut blocks = vec![(u32::MAX, 0); self.units.len()];
                let mut valued = Vec::new();
                for first in part {
                    self.followers(first).filter(|next| next.can_join()).for_each(|next| {
                        uses.add(next.unit(), 1);
                        let (last_block, count) = &mut blocks[next.unit() as usize];
                        *count +=
                            u32::from(std::mem::replace(last_block, next.block()) != next.block());
                    });
                    valued.extend(uses.drain().filter_map(|second| {
                        let (_, blocks) =
                            std::mem::replace(&mut blocks[second.column as usize], (u32::MAX, 0));
                        value(first as u32, second.column, Spread { uses: second.count, blocks })
                    }));
                }
                valued
            },
        );
        shards.into_iter().flatten().collect()
    }

    /// For each unit: how often each other one follows it. Frees the uses that this is counted from.
    pub(super) fn take_successors(&mut self, threads: usize) -> Rows<Count> {
        let shards = in_shards(
            threads,
            self.units.len(),
            |unit| self.units[unit].uses as usize,
            |part| {
                let (mut sums, mut rows) = (SparseSums::new(self.units.len()), Rows::default());
                for unit in part {
                    self.followers(unit).for_each(|next| sums.add(next.unit(), 1));
                    rows.push(sums.drain());
                }
                rows
            },
        );
        self.followers.clear();
        Rows::stacked(shards)
    }
}
