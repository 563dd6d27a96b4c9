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
    let (mut index_bits, mut weights) = (Vec::new(), Vec::new());
    let mut rest = &entries[..];
    while !rest.is_empty() {
        // Tokens of nearly the same rank are used about equally often.
        let rank = entries.len() - rest.len();
        let bits = (rank / 8)
            .clamp(1, rest.len())
            .ilog2()
            .min(MAX_INDEX_BITS.into());
        let group;
        (group, rest) = rest.split_at(1 << bits);
        index_bits.push(bits as u8);
        weights.push(
            group
                .iter()
                .map(|entry| entry.uses as f32 + 0.5)
                .sum::<f32>(),
        );
    }
    let built_in = Codebook::built_in().model();
    let prior = probabilities(&built_in.table(0)[built_in.groups.len() - COPY_GROUPS..]);
    let token_weight: f32 = weights.iter().sum();
    match last_round {
        Some(tally) => {
            let counted = prior.zip(tally.copies());
            weights.extend(
                counted.map(|(prior, copies)| copies.uses as f32 + prior * token_weight / 16.0),
            );
        }
        None => weights.extend(prior.map(|prior| prior * token_weight)),
    }
    Draft {
        kind: Tokens::Phrases,
        byte_cost: byte_cost(
            entries
                .iter()
                .map(|entry| (entry.uses, entry.phrase.bytes().len())),
        ),
        index_bits,
        tokens: entries.iter().map(|entry| entry.phrase.bytes()).collect(),
        code_lengths: code_lengths(weights.into_iter()),
        distance_lengths: last_round.map_or_else(
            || built_in.distance_lengths.clone(),
            |tally| distance_lengths(&tally.distances),
        ),
        next_tables: Vec::new(),
    }
    .into_codebook()
}

/// What a byte costs when tokens spell it, in sixteenths of a bit, from their uses and lengths.
fn byte_cost(tokens: impl Iterator<Item = (u32, usize)> + Clone) -> u8 {
    let used = tokens
        .filter(|&(uses, _)| uses > 0)
        .map(|(uses, length)| (uses as f32, length as f32));
    let total: f32 = used.clone().map(|(uses, _)| uses).sum();
    let bits: f32 = used
        .clone()
        .map(|(uses, _)| uses * log2(total / uses).max(1.0))
        .sum();
    let bytes: f32 = used.map(|(uses, length)| uses * length).sum();
    (16.0 * bits / bytes) as u8
}

/// One table for each class of positions that was seen enough, and one for all later ones.
pub(super) fn distance_lengths(counts: &DistanceCounts) -> Vec<u8> {
    let mut tables = counts.to_vec();
    while let [.., before, last] = &mut tables[..]
        && last.iter().sum::<u32>() < MIN_DISTANCE_USES
    {
        before
            .iter_mut()
            .zip(last)
            .for_each(|(sum, count)| *sum += *count);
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
