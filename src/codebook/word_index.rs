//! Finds a whole token of any length, for the textbook modes.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::model::Model;

pub(crate) struct WordIndex {
    bytes: [Option<u32>; 256],
    longer: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl WordIndex {
    pub(super) fn new(model: &Model) -> Self {
        let mut bytes = [None; 256];
        let mut longer = HashTable::with_capacity(model.token_count);
        let hasher = DefaultHashBuilder::default();
        let hash = |&symbol: &u32| hasher.hash_one(model.token(symbol));
        for symbol in 0..model.token_count as u32 {
            match model.token(symbol) {
                &[byte] => drop(bytes[usize::from(byte)].get_or_insert(symbol)),
                token => drop(
                    longer
                        .entry(hash(&symbol), |&held| model.token(held) == token, hash)
                        .or_insert(symbol),
                ),
            }
        }
        Self { bytes, longer, hasher }
    }

    #[inline]
    pub(crate) fn find(&self, model: &Model, token: &[u8]) -> Option<u32> {
        match token {
            &[byte] => self.bytes[usize::from(byte)],
            _ => self
                .longer
                .find(self.hasher.hash_one(token), |&symbol| model.token(symbol) == token)
                .copied(),
        }
    }
}
