//! Code lengths from weights, by Huffman's algorithm.

use super::heap::{Key, MinHeap};

/// The length of each symbol's Huffman code. Every symbol gets one, and a lone symbol gets 1 bit.
///
/// The weights must sum to less than 2^64, which also keeps lengths of positive weights under 100.
pub(crate) fn optimal_code_lengths(weights: impl ExactSizeIterator<Item = u64>) -> Vec<u8> {
    let mut builder = TreeBuilder::default();
    builder.build(weights);
    builder.depths
}

/// See [`TreeBuilder::limited_code_lengths`].
pub(crate) fn limited_code_lengths(weights: &[u64], limit: u8) -> Vec<u8> {
    TreeBuilder::default().limited_code_lengths(weights, limit).to_vec()
}

/// Keeps its memory from one tree to the next.
#[derive(Default)]
pub(crate) struct TreeBuilder {
    heap: MinHeap,
    parents: Vec<u32>,
    depths: Vec<u8>,
}

impl TreeBuilder {
    /// Huffman code lengths of at most `limit` bits, for 2 to 2^`limit` symbols.
    ///
    /// Raises the lightest weights until the tree is shallow enough, so the code is always complete.
    pub(crate) fn limited_code_lengths(&mut self, weights: &[u64], limit: u8) -> &[u8] {
        debug_assert!(weights.len() <= 1 << limit);
        self.build(weights.iter().copied());
        // Scaled up, so that even small weights can be raised by a small fraction. Eight bits stay
        // free for what the raising adds. A quarter more each time takes few tries and overshoots little.
        let total = weights.iter().sum::<u64>();
        let scale = total.leading_zeros().saturating_sub(8);
        let mut floor = total << scale >> (limit + 1);
        while self.depths.iter().any(|&length| length > limit) {
            floor += floor / 4 + 1;
            self.build(weights.iter().map(|&weight| floor.max(weight << scale)));
        }
        &self.depths
    }

    /// Leaves the depth of each leaf in `depths`.
    fn build(&mut self, weights: impl ExactSizeIterator<Item = u64>) {
        let Self { heap, parents, depths } = self;
        let leaf_count = weights.len();
        depths.clear();
        if leaf_count < 2 {
            return depths.resize(leaf_count, 1);
        }
        // Ties go to the older node, which makes the tree shallow and the same everywhere.
        let key = |weight: Key, node: u32| weight << 32 | Key::from(node);
        heap.refill(weights.enumerate().map(|(node, weight)| key(weight.into(), node as u32)));
        parents.resize(2 * leaf_count - 1, 0);
        let mut next_node = leaf_count as u32;
        while let (Some(first), Some(second)) = (heap.pop(), heap.peek()) {
            parents[first as u32 as usize] = next_node;
            parents[second as u32 as usize] = next_node;
            heap.replace_least(key((first >> 32) + (second >> 32), next_node));
            next_node += 1;
        }
        depths.resize(parents.len(), 0);
        for node in (0..parents.len() - 1).rev() {
            depths[node] = depths[parents[node] as usize] + 1;
        }
        depths.truncate(leaf_count);
    }
}
