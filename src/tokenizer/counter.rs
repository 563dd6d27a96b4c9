//! Counts distinct tokens, which it interns in one arena.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// A token in an arena, and how often it was seen.
#[derive(Clone, Copy)]
pub(crate) struct Counted {
    pub(crate) uses: u64,
    pub(crate) start: u32,
    pub(crate) length: u32,
}

impl Counted {
    pub(crate) fn bytes(self, arena: &[u8]) -> &[u8] {
        &arena[self.start as usize..][..self.length as usize]
    }
}

#[derive(Default)]
pub(crate) struct TokenCounter {
    arena: Vec<u8>,
    /// In the order in which they were first seen, so that nothing depends on the hasher.
    tokens: Vec<Counted>,
    /// Places in `tokens`.
    index: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl TokenCounter {
    /// Counts a use of `token`, if it is known. Says whether it is.
    #[inline]
    pub(crate) fn count_known(&mut self, token: &[u8]) -> bool {
        let is_token = |&place: &u32| self.tokens[place as usize].bytes(&self.arena) == token;
        let found = self.index.find(self.hasher.hash_one(token), is_token);
        found.inspect(|&&place| self.tokens[place as usize].uses += 1).is_some()
    }

    /// Adds a token that is not known. The arena must stay under 4 GiB.
    pub(crate) fn insert(&mut self, token: &[u8], uses: u64) {
        self.tokens.push(Counted {
            uses,
            start: self.arena.len() as u32,
            length: token.len() as u32,
        });
        self.arena.extend_from_slice(token);
        self.index_token(self.tokens.len() as u32 - 1);
    }

    pub(crate) fn tokens(&self) -> &[Counted] {
        &self.tokens
    }

    pub(crate) fn arena(&self) -> &[u8] {
        &self.arena
    }

    /// Forgets the tokens whose places `keep` refuses.
    pub(crate) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let (mut count, mut end) = (0, 0);
        for place in (0..self.tokens.len()).filter(|&place| keep(place)) {
            let token = self.tokens[place];
            self.arena
                .copy_within(token.start as usize..(token.start + token.length) as usize, end);
            self.tokens[count] = Counted { start: end as u32, ..token };
            (count, end) = (count + 1, end + token.length as usize);
        }
        self.tokens.truncate(count);
        self.arena.truncate(end);
        self.index.clear();
        (0..count as u32).for_each(|place| self.index_token(place));
    }

    /// The arena and the tokens.
    pub(crate) fn into_parts(self) -> (Vec<u8>, Vec<Counted>) {
        (self.arena, self.tokens)
    }

    fn index_token(&mut self, place: u32) {
        let hash =
            |&place: &u32| self.hasher.hash_one(self.tokens[place as usize].bytes(&self.arena));
        self.index.insert_unique(hash(&place), place, hash);
    }
}
