//! From counts to the tables of a codebook of phrases.

use std::cmp::Reverse;

use libm::log2f as log2;

use super::tally::{CopyCounts, DistanceCounts};
use super::vocabulary::Entry;
use crate::Codebook;
use crate::codebook::built_in::DISTANCE_CODE_LENGTHS;
use crate::codebook::copies::{COPY_GROUPS, MAX_DISTANCE_GROUPS, bucket, distance_group_count};
use crate::codebook::{Draft, MAX_INDEX_BITS, PASSAGE};
use crate::huffman::{MAX_CODE_LENGTH, limited_code_lengths};

/// A distance table needs this many uses to pay for itself.
const MIN_DISTANCE_USES: u32 = 2000;

/// How much of the built-in codebook's guess at copies is mixed into their counts.
const GUESS_SHARE: f32 = 1.0 / 16.0;
/// How much of a table's weight is spread by a prior, for what the sample did not show. It costs
/// text like the sample 0.02 bits a symbol at most.
pub(super) const PRIOR_SHARE: f32 = 1.0 / 64.0;
/// Until it has been counted, this share of the distances is taken to reach into the passages.
const PASSAGE_SHARE: f32 = 1.0 / 4.0;

/// Length-limited code lengths for weights that need not be whole.
pub(super) fn code_lengths(weights: impl Iterator<Item = f32>) -> Vec<u8> {
    // Fixed point, with ten bits after the point.
    let whole: Vec<u64> = weights.map(|weight| (weight * 1024.0) as u64 + 1).collect();
    limited_code_lengths(&whole, MAX_CODE_LENGTH)
}

/// The probabilities that code lengths stand for.
fn probabilities(lengths: &[u8]) -> impl Iterator<Item = f32> {
    lengths.iter().map(|&length| 1.0 / (1u32 << length) as f32)
}

/// A codebook for the next round of training to parse with. Copies are priced as the last round
/// used them, if there was one.
pub(super) fn one_table<'a>(
    entries: &'a mut [Entry],
    last_round: Option<&CopyCounts>,
    passages: &'a [u8],
) -> Draft<'a> {
    entries.sort_unstable_by_key(|entry| (Reverse(entry.uses), entry.phrase.sort_key()));
    let groups = groups_by_rank(entries);
    let weight = |group: &&[Entry]| group.iter().map(|entry| entry.uses as f32 + 0.5).sum();
    let mut weights: Vec<f32> = groups.iter().map(weight).collect();
    weights.extend(copy_weights(weights.iter().sum(), last_round));
    let mut distances = last_round.map_or([[0; _]; _], |counts| counts.distances);
    if !passages.is_empty() {
        let far = bucket(PASSAGE)..=bucket(passages.len());
        for counts in &mut distances {
            let each =
                counts.iter().sum::<u32>() as f32 * PASSAGE_SHARE / far.clone().count() as f32;
            counts[far.clone()].iter_mut().for_each(|count| *count += each.ceil() as u32);
        }
    }
    Draft {
        byte_cost: byte_cost(entries),
        group_sizes: groups.iter().map(|group| group.len()).collect(),
        tokens: entries.iter().map(|entry| entry.phrase.bytes()).collect(),
        code_lengths: code_lengths(weights.into_iter()),
        distance_lengths: distance_lengths(&distances, distance_group_count(passages.len())),
        passages: passages.chunks(PASSAGE).collect(),
        ..Draft::default()
    }
}

/// Tokens of nearly the same rank are used about equally often, by Zipf's law: within an eighth here.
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
fn copy_weights(token_weight: f32, last_round: Option<&CopyCounts>) -> Vec<f32> {
    let built_in = Codebook::built_in().model();
    let lengths = &built_in.code_lengths[built_in.groups.len() - COPY_GROUPS..];
    let guesses = probabilities(lengths).map(|probability| probability * token_weight);
    match last_round {
        Some(counts) => guesses
            .zip(counts.lengths)
            .map(|(guess, uses)| uses as f32 + guess * GUESS_SHARE)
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
pub(super) fn distance_lengths(counts: &DistanceCounts, group_count: usize) -> Vec<u8> {
    let mut tables = counts.to_vec();
    while let [.., before, last] = &mut tables[..]
        && last.iter().sum::<u32>() < MIN_DISTANCE_USES
    {
        before.iter_mut().zip(last).for_each(|(sum, count)| *sum += *count);
        tables.pop();
    }
    let rarest = DISTANCE_CODE_LENGTHS[DISTANCE_CODE_LENGTHS.len() - 1];
    let mut prior = DISTANCE_CODE_LENGTHS.to_vec();
    prior.resize(group_count, rarest);
    let lengths = |counts: &[u32; MAX_DISTANCE_GROUPS]| {
        // Other texts may be longer than any in the sample, so no distance gets very dear.
        let prior_weight = group_count as f32 + counts.iter().sum::<u32>() as f32 * PRIOR_SHARE;
        let priors = probabilities(&prior).map(|probability| probability * prior_weight);
        code_lengths(counts.iter().zip(priors).map(|(&count, prior)| count as f32 + prior))
    };
    tables.iter().flat_map(lengths).collect()
}
