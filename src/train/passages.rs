//! Chooses a codebook's passages by greedy set cover, like zstd's COVER dictionary builder.
//!
//! The sample is cut into segments. A segment is worth the strings in it that other blocks have too
//! and that no chosen segment has yet. Only a content-defined sample of the strings is counted.

use std::collections::BinaryHeap;

use super::rows::Rows;
use super::shards::in_shards;
use crate::codebook::PASSAGE;

/// Long enough for a licence or a function, and short enough to hold little else.
const SEGMENT: usize = 1024;
/// One string in this many is counted, which leaves a segment enough to be judged by.
const STRING_SPACING: usize = 64;
/// Periodic text can have a counted string at every byte.
const MAX_STRINGS_PER_SEGMENT: usize = 2 * SEGMENT / STRING_SPACING;
/// One shared string may be chance.
const LEAST_WORTH: u32 = 2;
/// A gear hash that shifts by this much forgets a byte after 32 more.
const GEAR_SHIFT: u32 = 2;

/// A fixed random number for each byte, from the splitmix64 generator.
static GEAR: [u64; 256] = {
    let (mut gear, mut byte) = ([0; 256], 0);
    while byte < 256 {
        let mut mixed = (byte as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        mixed = (mixed ^ mixed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        gear[byte] = mixed ^ mixed >> 31;
        byte += 1;
    }
    gear
};

struct Segment<'a> {
    text: &'a [u8],
    block: u32,
}

/// Whole passages of at most `budget` bytes in all, joined. The most useful text comes last, where
/// distances to it are shortest.
pub(super) fn choose(blocks: &[&[u8]], budget: usize, threads: usize) -> Vec<u8> {
    let segments: Vec<Segment> = (0..)
        .zip(blocks)
        .flat_map(|(block, text)| text.chunks(SEGMENT).map(move |text| Segment { text, block }))
        .collect();
    let (strings, weights) = shared_strings(&segments, threads);
    let mut chosen = cover(&segments, &strings, weights, budget);

    // Neighbours stay together, so that a copy can run from one into the next.
    chosen.sort_unstable();
    let mut stretches: Vec<_> = chosen.chunk_by(|one, next| one.0 + 1 == next.0).collect();
    stretches
        .sort_by_key(|it| it.iter().map(|&(_, worth)| worth as usize).sum::<usize>() / it.len());
    let texts = stretches.into_iter().flatten().map(|&(segment, _)| segments[segment].text);
    let mut joined = texts.collect::<Vec<_>>().concat();
    joined.drain(..joined.len() % PASSAGE);
    joined
}

/// Numbers the strings that are in several blocks. Gives those of each segment, and for each string
/// the number of blocks that have it, less one.
fn shared_strings(segments: &[Segment], threads: usize) -> (Rows<u32>, Vec<u32>) {
    let shards = in_shards(
        threads,
        segments.len(),
        |_| SEGMENT,
        |shard| {
            let mut found = Vec::new();
            for segment in shard {
                let (hashes, count) = sampled_strings(segments[segment].text);
                found.extend(
                    hashes[..count].iter().map(|&hash| u64::from(hash) << 32 | segment as u64),
                );
            }
            found.sort_unstable();
            found.dedup();
            found
        },
    );
    // Each is a string's hash above a segment's number. A stable sort merges the sorted shards.
    let mut sightings = shards.concat();
    sightings.sort();
    let (mut holders, mut weights) = (Vec::new(), Vec::new());
    for string in sightings.chunk_by(|one, other| one >> 32 == other >> 32) {
        let block = |sighting: &u64| segments[*sighting as u32 as usize].block;
        let block_count = string.chunk_by(|one, other| block(one) == block(other)).count();
        if block_count > 1 {
            holders.extend(string.iter().map(|&sighting| (sighting as u32, weights.len() as u32)));
            weights.push(block_count as u32 - 1);
        }
    }
    (Rows::sorted(segments.len(), holders.into_iter()), weights)
}

/// The hashes of the 32-byte strings that are counted, and their number.
fn sampled_strings(text: &[u8]) -> ([u32; MAX_STRINGS_PER_SEGMENT + 1], usize) {
    let (mut hashes, mut count, mut gear) = ([0; MAX_STRINGS_PER_SEGMENT + 1], 0, 0u64);
    for &byte in text {
        gear = (gear << GEAR_SHIFT).wrapping_add(GEAR[usize::from(byte)]);
        hashes[count.min(MAX_STRINGS_PER_SEGMENT)] = (gear >> (32 - STRING_SPACING.ilog2())) as u32;
        count += usize::from(gear < u64::MAX / STRING_SPACING as u64);
    }
    (hashes, count.min(MAX_STRINGS_PER_SEGMENT))
}

/// The chosen segments, each with what it was worth then. A segment's worth only ever falls, so it
/// is counted again only when it comes to the top of the heap: the lazy greedy algorithm.
fn cover(
    segments: &[Segment],
    strings: &Rows<u32>,
    mut weights: Vec<u32>,
    mut budget: usize,
) -> Vec<(usize, u32)> {
    let worth = |segment: usize, weights: &[u32]| -> u32 {
        strings.row(segment).iter().map(|&string| weights[string as usize]).sum()
    };
    let mut heap: BinaryHeap<_> = (0..segments.len()).map(|it| (worth(it, &weights), it)).collect();
    let mut chosen = Vec::new();
    while let Some((known, segment)) = heap.pop()
        && known >= LEAST_WORTH
        && budget >= segments[segment].text.len()
    {
        let current = worth(segment, &weights);
        if current < known {
            heap.push((current, segment));
            continue;
        }
        strings.row(segment).iter().for_each(|&string| weights[string as usize] = 0);
        budget -= segments[segment].text.len();
        chosen.push((segment, current));
    }
    chosen
}
