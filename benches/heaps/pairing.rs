//! A two-pass pairing heap whose nodes share one array.

use crate::{Heap, Key};

const NONE: u32 = u32::MAX;

struct Node {
    key: Key,
    first_child: u32,
    next_sibling: u32,
}

pub struct PairingHeap {
    nodes: Vec<Node>,
    root: u32,
}

impl PairingHeap {
    fn node(&mut self, index: u32) -> &mut Node {
        &mut self.nodes[index as usize]
    }

    /// Joins two trees, of which the first may be empty, and returns the new root.
    fn meld(&mut self, a: u32, b: u32) -> u32 {
        if a == NONE {
            return b;
        }
        let b_is_less = self.nodes[b as usize].key < self.nodes[a as usize].key;
        let (parent, child) = if b_is_less { (b, a) } else { (a, b) };
        self.node(child).next_sibling = self.node(parent).first_child;
        self.node(parent).first_child = child;
        parent
    }

    /// Melds siblings in pairs from left to right, then the pairs from right to left.
    fn meld_siblings(&mut self, mut next: u32) -> u32 {
        let mut pairs = NONE;
        while next != NONE {
            let (first, second) = (next, self.node(next).next_sibling);
            next = match second {
                NONE => NONE,
                _ => self.node(second).next_sibling,
            };
            let pair = self.meld(second, first);
            self.node(pair).next_sibling = pairs;
            pairs = pair;
        }
        let mut root = NONE;
        while pairs != NONE {
            let pair = pairs;
            pairs = self.node(pair).next_sibling;
            root = self.meld(root, pair);
        }
        root
    }
}

impl Heap for PairingHeap {
    fn new(keys: impl ExactSizeIterator<Item = Key>) -> Self {
        let lone = |key| Node { key, first_child: NONE, next_sibling: NONE };
        let mut heap = Self { nodes: keys.map(lone).collect(), root: NONE };
        for node in 0..heap.nodes.len() as u32 {
            heap.root = heap.meld(heap.root, node);
        }
        heap
    }

    fn peek(&self) -> Option<Key> {
        self.nodes.get(self.root as usize).map(|root| root.key)
    }

    fn pop(&mut self) -> Option<Key> {
        let least = self.peek()?;
        let children = std::mem::replace(&mut self.node(self.root).first_child, NONE);
        self.root = self.meld_siblings(children);
        Some(least)
    }

    fn replace_least(&mut self, key: Key) {
        let reused = self.root;
        self.pop();
        self.node(reused).key = key;
        self.root = self.meld(self.root, reused);
    }
}
