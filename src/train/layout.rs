//! From counts to the tables of a codebook of phrases.

use std::cmp::Reverse;

use super::log2;
use super::tally::{DistanceCounts, Tally};
use super::vocabulary::Entry;
use crate::codebook::copies::{COPY_GROUPS, DISTANCE_GROUPS};
use crate::codebook::{Draft, MAX_INDEX_BITS};
use crate::huffman::{MAX_CODE_LENGTH, limited_code_lengths};
use crate::{Codebook, Tokens};

/// A distance table needs this many uses to pay for itself.
const MIN_DISTANCE_USES: u32 = 2000;

/// Length-limited code lengths for weights that need not be whole.
pub(super) fn code_lengths(weights: impl Iterator<Item = f32>) -> Vec<u8> {
    let whole: Vec<u64> = weights.map(|weight| (weight * 1024.0) as u64 + 1).collect();
    limited_code_lengths(&whole, MAX_CODE_LENGTH)
}

/// The probabilities that code lengths stand for.
fn probabilities(lengths: &[u8]) -> impl Iterator<Item = f32> {
    lengths.iter().map(|&length| 1.0 / (1u32 << length) as f32)
}

/// A codebook for the next round of training to parse with. Copies are priced as the last round
/// used them, if there was one.
pub(super) fn one_table(mut entries: Vec<Entry>, last_round: Option<&Tally>) -> Codebook {
    entries.sort_unstable_by_key(|entry| (Reverse(entry.uses), entry.phrase));
    let groups = groups_by_rank(&entries);
    let weight = |group: &&[Entry]| group.iter().map(|entry| entry.uses as f32 + 0.5).sum();
    let mut weights: Vec<f32> = groups.iter().map(weight).collect();
    weights.extend(copy_weights(weights.iter().sum(), last_round));
    let distance_lengths = match last_round {
        Some(tally) => distance_lengths(&tally.distances),
        None => Codebook::built_in().model().distance_lengths.clone(),
    };
    Draft {
        kind: Tokens::Phrases,
        byte_cost: byte_cost(&entries),
        group_sizes: groups.iter().map(|group| group.len()).collect(),
        tokens: entries.iter().map(|entry| entry.phrase.bytes()).collect(),
        code_lengths: code_lengths(weights.into_iter()),
        distance_lengths,
        next_tables: Vec::new(),
    }
    .into_codebook()
}

/// Tokens of nearly the same rank are used about equally often.
fn groups_by_rank(entries: &[Entry]) -> Vec<&[Entry]> {
    let (mut groups, mut rank) = (Vec::new(), 0);
    while rank < entries.len() {
        let most = (rank / 8).clamp(1, entries.len() - rank).min(1 << MAX_INDEX_BITS);
        let size = 1 << most.ilog2();
        groups.push(&entries[rank..rank + size]);
        rank += size;
    }
    groups
}

/// The built-in codebook's guess at first. Later, the counts with a little of that guess, so that a
/// length which one round passed over stays within reach of the next.
fn copy_weights(token_weight: f32, last_round: Option<&Tally>) -> Vec<f32> {
    let built_in = Codebook::built_in().model();
    let lengths = &built_in.table(0)[built_in.groups.len() - COPY_GROUPS..];
    let guesses = probabilities(lengths).map(|probability| probability * token_weight);
    match last_round {
        Some(tally) => guesses
            .zip(tally.copies())
            .map(|(guess, copies)| copies.uses as f32 + guess / 16.0)
            .collect(),
        None => guesses.collect(),
    }
}

/// What a byte costs when tokens spell it, in sixteenths of a bit.
fn byte_cost(entries: &[Entry]) -> u8 {
    let total: f32 = entries.iter().map(|entry| entry.uses as f32).sum();
    let (mut bits, mut bytes) = (0.0, 0.0);
    for entry in entries.iter().filter(|entry| entry.uses > 0) {
        let uses = entry.uses as f32;
        bits += uses * log2(total / uses);
        bytes += uses * entry.phrase.bytes().len() as f32;
    }
    (16.0 * bits / bytes) as u8
}

/// One table for each class of positions that was seen enough, and one for all later ones.
pub(super) fn distance_lengths(counts: &DistanceCounts) -> Vec<u8> {
    let mut tables = counts.to_vec();
    while let [.., before, last] = &mut tables[..]
        && last.iter().sum::<u32>() < MIN_DISTANCE_USES
    {
        before.iter_mut().zip(last).for_each(|(sum, count)| *sum += *count);
        tables.pop();
    }
    let prior = &Codebook::built_in().model().distance_lengths;
    let lengths = |counts: &[u32; DISTANCE_GROUPS]| {
        // Other texts may be longer than any in the sample, so no distance gets very dear.
        let prior_weight = DISTANCE_GROUPS as f32 + counts.iter().sum::<u32>() as f32 / 64.0;
        code_lengths(
            counts
                .iter()
                .zip(probabilities(prior))
                .map(|(&count, prior)| count as f32 + prior * prior_weight),
        )
    };
    tables.iter().flat_map(lengths).collect()
}
