//! The min-heap that builds Huffman trees. `benches/heaps` holds it against the alternatives.

use std::hint::{black_box, select_unpredictable};

/// A weight above a node's number, so that one comparison orders both. It is never `Key::MAX`.
pub(crate) type Key = u128;

/// Fills the slots that hold no key, so that every parent has four children to compare.
const VACANT: Key = Key::MAX;

/// The root takes the last slot of the first line, which aligns each parent's children with a line.
const ROOT: usize = 3;

/// The four children of one parent, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([Key; 4]);

/// A cache-aligned 4-way min-heap. The children of slot `n` are line `n - 2`.
#[derive(Default)]
pub(crate) struct MinHeap {
    lines: Vec<Line>,
    /// The slot after the last key.
    end: usize,
}

impl MinHeap {
    /// Replaces the heap's keys, and reuses its memory.
    pub(crate) fn refill(&mut self, keys: impl ExactSizeIterator<Item = Key>) {
        self.end = ROOT + keys.len();
        self.lines.clear();
        self.lines.resize(self.end.div_ceil(4), Line([VACANT; 4]));
        for (slot, key) in (ROOT..).zip(keys) {
            *self.slot(slot) = key;
        }
        for parent in (ROOT..self.lines.len() + 2).rev() {
            let key = *self.slot(parent);
            self.sift_down(parent, key);
        }
    }

    pub(crate) fn peek(&self) -> Option<Key> {
        (self.end > ROOT).then(|| self.lines[0].0[ROOT])
    }

    pub(crate) fn pop(&mut self) -> Option<Key> {
        let least = self.peek()?;
        self.end -= 1;
        let last = std::mem::replace(self.slot(self.end), VACANT);
        self.lines.truncate(self.end.div_ceil(4));
        self.sift_down(ROOT, last);
        Some(least)
    }

    /// A pop and a push for the price of one. The heap must not be empty.
    pub(crate) fn replace_least(&mut self, key: Key) {
        self.sift_down(ROOT, key);
    }

    fn slot(&mut self, slot: usize) -> &mut Key {
        &mut self.lines[slot / 4].0[slot % 4]
    }

    fn sift_down(&mut self, mut hole: usize, key: Key) {
        while let Some(&Line([a, b, c, d])) = self.lines.get(hole - 2) {
            self.prefetch_grandchildren(hole);
            let (least, child) = lesser(lesser((a, 0), (b, 1)), lesser((c, 2), (d, 3)));
            if key <= least {
                break;
            }
            *self.slot(hole) = least;
            hole = 4 * (hole - 2) + child;
        }
        *self.slot(hole) = key;
    }

    /// Starts the next level's cache miss before it is known which of four lines that will need.
    fn prefetch_grandchildren(&self, slot: usize) {
        let first = 4 * (slot - 2) - 2;
        if let Some([a, b, c, d]) = self.lines.get(first..first + 4) {
            black_box((a.0[0] ^ b.0[0] ^ c.0[0] ^ d.0[0]) as u8);
        }
    }
}

/// Which child is least is a coin toss, and a branch on it would mostly be mispredicted.
fn lesser(left: (Key, usize), right: (Key, usize)) -> (Key, usize) {
    let is_right = right.0 < left.0;
    (
        select_unpredictable(is_right, right.0, left.0),
        select_unpredictable(is_right, right.1, left.1),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_heap_at_every_size() {
        use std::cmp::Reverse;
        use std::collections::BinaryHeap;

        for len in 0..300u32 {
            // Scattered, with repeats, and wider than 64 bits.
            let key = |n: u32| u128::from(n.wrapping_mul(2_654_435_761) % 97) << 60;
            let mut heap = super::MinHeap::default();
            heap.refill((0..len).map(key));
            let mut model: BinaryHeap<_> = (0..len).map(key).map(Reverse).collect();
            for step in len.. {
                assert_eq!(heap.pop(), model.pop().map(|least| least.0));
                assert_eq!(heap.peek(), model.peek().map(|least| least.0));
                let Some(mut least) = model.peek_mut() else {
                    break;
                };
                *least = Reverse(key(step));
                heap.replace_least(key(step));
            }
            assert_eq!(heap.pop(), None);
        }
    }

    #[test]
    fn siblings_fill_one_cache_line() {
        assert_eq!(size_of::<super::Line>(), 64);
        assert_eq!(align_of::<super::Line>(), 64);
    }
}
