//! Huffman's tree without a heap: the leaves are sorted once, and the forks come out in order.

use std::collections::VecDeque;

use crate::{Heap, Key};

pub struct TwoQueues {
    /// The least is last.
    leaves: Vec<Key>,
    forks: VecDeque<Key>,
}

impl Heap for TwoQueues {
    fn new(keys: impl ExactSizeIterator<Item = Key>) -> Self {
        let mut leaves: Vec<Key> = keys.collect();
        leaves.sort_unstable_by(|a, b| b.cmp(a));
        let forks = VecDeque::with_capacity(leaves.len() / 2 + 1);
        Self { leaves, forks }
    }

    fn peek(&self) -> Option<Key> {
        let fronts = self.leaves.last().into_iter().chain(self.forks.front());
        fronts.min().copied()
    }

    fn pop(&mut self) -> Option<Key> {
        match (self.leaves.last(), self.forks.front()) {
            (Some(leaf), Some(fork)) if fork < leaf => self.forks.pop_front(),
            (Some(_), _) => self.leaves.pop(),
            (None, _) => self.forks.pop_front(),
        }
    }

    /// Right only while each key is larger than the one before, as the forks of a Huffman tree are.
    fn replace_least(&mut self, key: Key) {
        self.pop();
        self.forks.push_back(key);
    }
}
