//! The codebooks that have been found, in bounded memory. The least recently used go first.

use std::collections::VecDeque;

use crate::{Codebook, CodebookId};

/// Room for about ten large codebooks. With one more that a thread is still using, and the threads'
/// blocks, a run stays under 128 MiB.
const MOST_BYTES: usize = 48 << 20;

#[derive(Default)]
pub(super) struct Cache {
    /// The most recently used first.
    books: VecDeque<Codebook>,
}

impl Cache {
    pub(super) fn get(&mut self, id: CodebookId) -> Option<Codebook> {
        let place = self.books.iter().position(|book| book.id() == id)?;
        let book = self.books.remove(place)?;
        self.books.push_front(book);
        self.latest().cloned()
    }

    pub(super) fn latest(&self) -> Option<&Codebook> {
        self.books.front()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Codebook> {
        self.books.iter()
    }

    /// Call it before loading a codebook, so that the old ones are gone when the new one comes.
    pub(super) fn make_room(&mut self, bytes: usize) {
        let mut total = bytes + self.books.iter().map(Codebook::memory_in_use).sum::<usize>();
        while total > MOST_BYTES
            && let Some(book) = self.books.pop_back()
        {
            total -= book.memory_in_use();
        }
    }

    pub(super) fn insert(&mut self, book: Codebook) {
        self.make_room(book.memory_in_use());
        self.books.push_front(book);
    }
}
