//! Code lengths from weights.

use super::heap::{Key, MinHeap};

/// The length of each symbol's Huffman code. Every symbol gets one, and a lone symbol gets 1 bit.
///
/// The weights must sum to less than 2^64, which also keeps lengths of positive weights under 100.
pub(crate) fn optimal_code_lengths(weights: &[u64]) -> Vec<u8> {
    if weights.len() < 2 {
        return vec![1; weights.len()];
    }
    // Ties go to the older node, which makes the tree shallow and the same everywhere.
    let key = |weight: Key, node: u32| weight << 32 | Key::from(node);
    let leaves = weights.iter().zip(0..weights.len() as u32);
    let mut heap = MinHeap::new(leaves.map(|(&weight, node)| key(weight.into(), node)));
    let mut parents = vec![0; 2 * weights.len() - 1];
    let mut next_node = weights.len() as u32;
    while let (Some(first), Some(second)) = (heap.pop(), heap.peek()) {
        parents[first as u32 as usize] = next_node;
        parents[second as u32 as usize] = next_node;
        heap.replace_least(key((first >> 32) + (second >> 32), next_node));
        next_node += 1;
    }
    let mut depths = vec![0u8; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node] as usize] + 1;
    }
    depths.truncate(weights.len());
    depths
}

/// Huffman code lengths of at most `limit` bits, for 2 to 2^`limit` symbols.
///
/// Raises the lightest weights until the tree is shallow enough, so the code is always complete.
pub(crate) fn limited_code_lengths(weights: &[u64], limit: u8) -> Vec<u8> {
    debug_assert!(weights.len() <= 1 << limit);
    let mut lengths = optimal_code_lengths(weights);
    // Scaled up, so that even small weights can be raised by a small fraction.
    let total = weights.iter().sum::<u64>();
    let scale = total.leading_zeros().saturating_sub(8);
    let mut floor = total << scale >> (limit + 1);
    while lengths.iter().any(|&length| length > limit) {
        floor += floor / 4 + 1;
        let raised: Vec<u64> = weights.iter().map(|&weight| floor.max(weight << scale)).collect();
        lengths = optimal_code_lengths(&raised);
    }
    lengths
}
