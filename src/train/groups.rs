//! Cuts families of tokens into groups: sets of 2^n tokens that share a code in every table.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use libm::log2f as log2;

use super::rows::{Count, Rows};
use crate::codebook::MAX_INDEX_BITS;

/// More groups gain next to nothing, and crowd the tables out of the cache.
const ENOUGH_GROUPS: usize = 400;

/// Cuts `items` into runs whose lengths are powers of two that a group may have, shortest first.
pub(super) fn power_of_two_runs<T>(mut items: &[T]) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        items.split_off(..1 << items.len().trailing_zeros().min(MAX_INDEX_BITS.into()))
    })
}

/// The groups, with the most used tokens first. A family is first cut by the binary digits of its
/// size. Then groups are halved where that saves most, which gains about 1% on small collections.
/// `by_table` has each token's uses in each table.
pub(super) fn cut(
    family_of: &[u16],
    by_table: &Rows<Count>,
    table_count: usize,
    bits_per_stored_byte: f32,
) -> Vec<Vec<u32>> {
    let uses: Vec<u32> = (0..family_of.len()).map(|token| by_table.total(token)).collect();
    let mut tokens: Vec<u32> = (0..family_of.len() as u32).collect();
    tokens.sort_by_key(|&token| (family_of[token as usize], Reverse(uses[token as usize])));
    let families =
        tokens.chunk_by(|&one, &other| family_of[one as usize] == family_of[other as usize]);

    let splitter = Splitter { by_table, table_count };
    let mut groups: BinaryHeap<(u32, Vec<u32>)> =
        families.flat_map(power_of_two_runs).map(|run| splitter.with_gain(run)).collect();
    // Each further group takes a byte for its size, half a byte in every table, and fits some noise in each.
    let least_gain = (8.0 + table_count as f32 * (1.0 + bits_per_stored_byte / 2.0)) as u32;
    while groups.len() < ENOUGH_GROUPS
        && groups.peek().is_some_and(|(gain, _)| *gain > least_gain)
        && let Some((_, group)) = groups.pop()
    {
        groups.extend(group.chunks(group.len() / 2).map(|half| splitter.with_gain(half)));
    }
    let mut groups: Vec<Vec<u32>> = groups.into_iter().map(|(_, group)| group).collect();
    groups.sort_by_key(|group| (Reverse(uses[group[group.len() / 2] as usize]), group[0]));
    groups
}

struct Splitter<'a> {
    by_table: &'a Rows<Count>,
    table_count: usize,
}

impl Splitter<'_> {
    /// The bits that cutting a group in halves would save, and the group.
    fn with_gain(&self, group: &[u32]) -> (u32, Vec<u32>) {
        let group = group.to_vec();
        let half = group.len() / 2;
        if half == 0 {
            return (0, group);
        }
        let (first, second) = (self.counts(&group[..half]), self.counts(&group[half..]));
        let saved = |count: f32, both: f32| {
            if count > 0.0 { count * log2(2.0 * count / both) } else { 0.0 }
        };
        let gain: f32 = first
            .iter()
            .zip(second)
            .map(|(&first, second)| saved(first, first + second) + saved(second, first + second))
            .sum();
        (gain as u32, group)
    }

    fn counts(&self, tokens: &[u32]) -> Vec<f32> {
        let mut counts = vec![0.0; self.table_count];
        for cell in tokens.iter().flat_map(|&token| self.by_table.row(token as usize)) {
            counts[cell.column as usize] += cell.count as f32;
        }
        counts
    }
}
