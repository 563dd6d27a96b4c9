//! The min-heap that builds Huffman trees.

/// A binary min-heap.
pub(crate) struct MinHeap<T> {
    items: Vec<T>,
}

impl<T: Ord + Copy> MinHeap<T> {
    pub(crate) fn new(items: Vec<T>) -> Self {
        let mut heap = Self { items };
        for parent in (0..heap.items.len() / 2).rev() {
            heap.sift_down(parent);
        }
        heap
    }

    pub(crate) fn peek(&self) -> Option<T> {
        self.items.first().copied()
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        let least = self.peek()?;
        let last = self.items.pop()?;
        if !self.items.is_empty() {
            self.replace_least(last);
        }
        Some(least)
    }

    /// A pop and a push for the price of one. The heap must not be empty.
    pub(crate) fn replace_least(&mut self, item: T) {
        self.items[0] = item;
        self.sift_down(0);
    }

    fn sift_down(&mut self, mut at: usize) {
        let item = self.items[at];
        loop {
            let mut child = 2 * at + 1;
            if child + 1 < self.items.len() {
                child += usize::from(self.items[child + 1] < self.items[child]);
            }
            if child >= self.items.len() || item <= self.items[child] {
                break;
            }
            self.items[at] = self.items[child];
            at = child;
        }
        self.items[at] = item;
    }
}
