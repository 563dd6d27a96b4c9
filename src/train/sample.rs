//! A bounded, evenly spread choice among the blocks of a collection of unknown size.

use std::collections::BinaryHeap;

const BUDGET: usize = 64 << 20;
/// What keeping a block costs beyond its bytes.
const BLOCK_OVERHEAD: usize = 64;
/// 2^64 over the golden ratio. The multiples of it that fall under any bound are evenly spaced.
const GOLDEN_STEP: u64 = 0x9E37_79B9_7F4A_7C15;

/// Each block gets a ticket from its place in the input, and the lowest tickets stay.
pub(super) struct Sample {
    kept: BinaryHeap<(u64, Box<[u8]>)>,
    size: usize,
    next_ticket: u64,
    lowest_dropped: u64,
}

impl Default for Sample {
    fn default() -> Self {
        Self { kept: BinaryHeap::new(), size: 0, next_ticket: 0, lowest_dropped: u64::MAX }
    }
}

impl Sample {
    pub(super) fn add(&mut self, block: &[u8]) {
        let ticket = self.next_ticket;
        self.next_ticket = ticket.wrapping_add(GOLDEN_STEP);
        if ticket >= self.lowest_dropped {
            return;
        }
        self.kept.push((ticket, block.into()));
        self.size += block.len() + BLOCK_OVERHEAD;
        while self.size > BUDGET
            && let Some((ticket, dropped)) = self.kept.pop()
        {
            self.size -= dropped.len() + BLOCK_OVERHEAD;
            self.lowest_dropped = ticket;
        }
    }

    /// In the order of their tickets, so that the first few are spread over the whole input.
    pub(super) fn blocks(&self) -> Vec<&[u8]> {
        let mut kept: Vec<_> = self.kept.iter().collect();
        kept.sort_unstable_by_key(|(ticket, _)| *ticket);
        kept.into_iter().map(|(_, block)| &**block).collect()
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
            sample.add(&block);
        }
        let mut kept: Vec<u8> = sample.blocks().iter().map(|block| block[0]).collect();
        assert_eq!(kept.len(), 63);
        kept.extend([0, 249]);
        kept.sort_unstable();
        assert!(kept.windows(2).all(|pair| pair[1] - pair[0] <= 8), "{kept:?}");
    }
}
