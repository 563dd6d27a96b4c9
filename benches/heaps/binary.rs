//! A binary min-heap in one array.

use std::hint::{black_box, select_unpredictable};

use crate::{Heap, Key};

/// The root is slot 1, and the children of slot `n` are `2n` and `2n + 1`. A slot that holds
/// `Key::MAX` follows the last key, so that no parent has just one child to compare.
pub struct BinaryHeap(Vec<Key>);

impl BinaryHeap {
    fn sift_down(&mut self, mut hole: usize, key: Key) {
        while let Some(&[left, right]) = self.0.get(2 * hole..2 * hole + 2) {
            // Starts the cache misses of three levels down, as the 4-way heap does for its next.
            if let Some([a, .., b, _, _, _, c]) = self.0.get(8 * hole..8 * hole + 8) {
                black_box((a ^ b ^ c) as u8);
            }
            let least = select_unpredictable(right < left, right, left);
            if key <= least {
                break;
            }
            self.0[hole] = least;
            hole = 2 * hole + usize::from(right < left);
        }
        self.0[hole] = key;
    }
}

impl Heap for BinaryHeap {
    fn new(keys: impl ExactSizeIterator<Item = Key>) -> Self {
        let mut heap = Self([0].into_iter().chain(keys).chain([Key::MAX]).collect());
        for parent in (1..heap.0.len() / 2).rev() {
            heap.sift_down(parent, heap.0[parent]);
        }
        heap
    }

    fn peek(&self) -> Option<Key> {
        (self.0.len() > 2).then(|| self.0[1])
    }

    fn pop(&mut self) -> Option<Key> {
        let least = self.peek()?;
        let last = self.0.swap_remove(self.0.len() - 2);
        if self.peek().is_some() {
            self.sift_down(1, last);
        }
        Some(least)
    }

    fn replace_least(&mut self, key: Key) {
        self.sift_down(1, key);
    }
}
