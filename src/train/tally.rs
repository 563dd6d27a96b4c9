//! Parses the sample with a codebook, and counts what the parse used.

use super::rows::{Count, Rows, SparseSums};
use super::shards::in_shards;
use crate::Effort;
use crate::codebook::copies::{
    COPY_GROUPS, DISTANCE_GROUPS, MAX_DISTANCE_TABLES, bucket, position_class,
};
use crate::codebook::{MAX_PHRASE, Model};
use crate::codec::{Parse, Parser, Text};

const SMALL_SAMPLE: usize = 2 << 20;

/// Training counts units: the tokens, then each group of copies, then this one for a block's start.
pub(super) fn block_start(model: &Model) -> u32 {
    (model.token_count + COPY_GROUPS) as u32
}

/// One use of a unit: the unit, whether it could form a token with the unit before it, and the low
/// bits of its block's number.
#[derive(Clone, Copy, Default)]
struct Use(u32);

impl Use {
    const UNIT_BITS: u32 = 18;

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

pub(super) type DistanceCounts = [[u32; DISTANCE_GROUPS]; MAX_DISTANCE_TABLES];

pub(super) struct Tally {
    token_count: usize,
    pub(super) units: Vec<Spread>,
    pub(super) distances: DistanceCounts,
    /// For each shard and each unit: the uses that follow it.
    followers: Vec<Rows<Use>>,
}

/// What a tally is taken over, and with what means.
#[derive(Clone, Copy)]
pub(super) struct Survey<'a> {
    pub(super) blocks: &'a [&'a [u8]],
    /// Bounds memory: each block gives only its first symbols, up to its share of these.
    pub(super) max_symbols: usize,
    pub(super) threads: usize,
}

impl Survey<'_> {
    pub(super) fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| block.len()).sum()
    }

    /// The first blocks, up to a third of the bytes. A small sample stays whole.
    pub(super) fn part(self) -> Self {
        let mut left = (self.bytes() / 3).max(SMALL_SAMPLE);
        let taken = self.blocks.iter().take_while(|block| {
            let is_wanted = left > 0;
            left = left.saturating_sub(block.len());
            is_wanted
        });
        Self { blocks: &self.blocks[..taken.count()], ..self }
    }

    pub(super) fn tally(&self, model: &Model, effort: Effort) -> Tally {
        debug_assert!(block_start(model) < 1 << Use::UNIT_BITS);
        let bytes = self.bytes() as u64;
        let weight = |block: usize| self.blocks[block].len();
        let shards = in_shards(self.threads, self.blocks.len(), weight, |run| {
            let (mut parser, mut shard) = (Parser::default(), Shard::new(model));
            for (number, block) in run.clone().zip(&self.blocks[run]) {
                let (parse, text) = parser.phrases(model, effort, block);
                let share = (block.len() as u64 * self.max_symbols as u64).div_ceil(bytes);
                shard.add(parse, text, number, share as usize);
            }
            shard.finish()
        });
        shards.into_iter().reduce(Tally::merged).expect("there is always a shard")
    }
}

struct Shard<'a> {
    model: &'a Model,
    uses: Vec<Use>,
    units: Vec<Spread>,
    last_blocks: Vec<u32>,
    distances: DistanceCounts,
}

impl<'a> Shard<'a> {
    fn new(model: &'a Model) -> Self {
        let count = block_start(model) as usize + 1;
        Self {
            model,
            uses: Vec::new(),
            units: vec![Spread::default(); count],
            last_blocks: vec![u32::MAX; count],
            distances: [[0; _]; _],
        }
    }

    fn add(&mut self, parse: &Parse, text: &Text, block: usize, max_symbols: usize) {
        let (model, tables) = (self.model, self.model.encoding());
        let first_copy_group = tables.group_of(model.first_repeat());
        self.uses.push(Use::new(block_start(model), false, block));
        let (mut position, mut previous_length) = (0, 0);
        for &symbol in parse.symbols.iter().take(max_symbols) {
            let length = model.length(symbol);
            let is_token = symbol < model.first_repeat();
            let unit = if is_token {
                symbol
            } else {
                model.first_repeat() + (tables.group_of(symbol) - first_copy_group) as u32
            };
            let joint = previous_length + length;
            let can_join = is_token
                && previous_length > 0
                && joint <= MAX_PHRASE
                && is_token_shaped(text.edges(position - previous_length), joint);
            self.uses.push(Use::new(unit, can_join, block));
            let is_new_block =
                std::mem::replace(&mut self.last_blocks[unit as usize], block as u32)
                    != block as u32;
            self.units[unit as usize].add(Spread { uses: 1, blocks: is_new_block.into() });
            position += length;
            previous_length = if is_token { length } else { 0 };
        }
        for distance in parse.distances.iter() {
            self.distances[position_class(distance.position as usize)]
                [bucket(distance.back as usize - 1)] += 1;
        }
    }

    fn finish(self) -> Tally {
        let start = block_start(self.model);
        let pairs = self
            .uses
            .windows(2)
            .filter(|pair| pair[1].unit() != start)
            .map(|pair| (pair[0].unit(), pair[1]));
        Tally {
            token_count: self.model.token_count,
            followers: vec![Rows::sorted(self.units.len(), pairs)],
            units: self.units,
            distances: self.distances,
        }
    }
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

    /// By group of copies.
    pub(super) fn copies(&self) -> &[Spread] {
        &self.units[self.token_count..][..COPY_GROUPS]
    }

    fn followers(&self, unit: usize) -> impl Iterator<Item = Use> {
        self.followers.iter().flat_map(move |shard| shard.row(unit)).copied()
    }

    /// What `judge` makes of each pair of tokens that could be one token.
    pub(super) fn joins<T: Send>(
        &self,
        threads: usize,
        judge: impl Fn(u32, u32, Spread) -> Option<T> + Sync,
    ) -> Vec<T> {
        let shards = in_shards(
            threads,
            self.units.len(),
            |unit| self.units[unit].uses as usize,
            |run| {
                let mut uses = SparseSums::new(self.units.len());
                // For each second token: the block that it was last seen in, and how many it was in.
                let mut blocks = vec![(u32::MAX, 0); self.units.len()];
                let mut judged = Vec::new();
                for first in run {
                    self.followers(first).filter(|next| next.can_join()).for_each(|next| {
                        uses.add(next.unit(), 1);
                        let (last_block, count) = &mut blocks[next.unit() as usize];
                        *count +=
                            u32::from(std::mem::replace(last_block, next.block()) != next.block());
                    });
                    judged.extend(uses.drain().filter_map(|second| {
                        let (_, blocks) =
                            std::mem::replace(&mut blocks[second.column as usize], (u32::MAX, 0));
                        judge(first as u32, second.column, Spread { uses: second.count, blocks })
                    }));
                }
                judged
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
            |run| {
                let (mut sums, mut rows) = (SparseSums::new(self.units.len()), Rows::default());
                for unit in run {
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
