//! A bounded, evenly spread choice among the blocks of a collection of unknown size.
//!
//! This is bottom-k reservoir sampling, with a low-discrepancy sequence in place of random keys.

use std::collections::BinaryHeap;

use crate::codec::looks_random;

/// Twice as much improves a codebook by under 1%.
const BUDGET: usize = 64 << 20;
/// What keeping a block costs beyond its bytes.
const BLOCK_OVERHEAD: usize = 64;
/// 2^64 over the golden ratio. The multiples of it that fall under any bound are evenly spaced.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

/// Each block gets a key from its place in the input, and the lowest keys stay.
pub(super) struct Sample<B> {
    kept: BinaryHeap<(u64, B)>,
    size: usize,
    next_key: u64,
    lowest_dropped: u64,
    /// The first block that looked random, to stand in if all do.
    fallback: Option<B>,
}

impl<B: Ord> Default for Sample<B> {
    fn default() -> Self {
        let kept = BinaryHeap::new();
        Self { kept, size: 0, next_key: 0, lowest_dropped: u64::MAX, fallback: None }
    }
}

impl<B: Ord + AsRef<[u8]>> Sample<B> {
    /// Offers `block`. If it stays, that is in the form that `keep` gives.
    pub(super) fn add(&mut self, block: &[u8], keep: impl FnOnce() -> B) {
        if looks_random(block) {
            self.fallback.get_or_insert_with(keep);
            return;
        }
        let key = self.next_key;
        self.next_key = key.wrapping_add(GOLDEN_STEP);
        if key >= self.lowest_dropped {
            return;
        }
        self.kept.push((key, keep()));
        self.size += block.len() + BLOCK_OVERHEAD;
        while self.size > BUDGET
            && let Some((key, dropped)) = self.kept.pop()
        {
            self.size -= dropped.as_ref().len() + BLOCK_OVERHEAD;
            self.lowest_dropped = key;
        }
    }

    /// In the order of their keys, so that the first few are spread over the whole input.
    pub(super) fn blocks(&self) -> Vec<&[u8]> {
        if self.kept.is_empty() {
            return self.fallback.iter().map(B::as_ref).collect();
        }
        let mut kept: Vec<_> = self.kept.iter().collect();
        kept.sort_unstable_by_key(|(key, _)| *key);
        kept.into_iter().map(|(_, block)| block.as_ref()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_input_is_sampled_evenly_within_the_budget() {
        let mut sample = Sample::default();
        let mut block = vec![0; 1 << 20];
        for number in 0..250 {
            block[0] = number;
            sample.add(&block, || block.clone());
        }
        let mut kept: Vec<u8> = sample.blocks().iter().map(|block| block[0]).collect();
        assert_eq!(kept.len(), 63);
        kept.extend([0, 249]);
        kept.sort_unstable();
        assert!(kept.windows(2).all(|pair| pair[1] - pair[0] <= 8), "{kept:?}");
    }
}
