//! From bits to symbols and distances.

use super::model::Model;
use crate::huffman::{DecodeTables, DirectTables};

#[derive(Default)]
pub(crate) struct Decoding {
    pub(crate) symbols: DecodeTables,
    pub(crate) distances: DirectTables,
}

impl Decoding {
    /// Makes the tables for these code lengths of the groups of `model`.
    pub(crate) fn load(&mut self, model: &Model, code_lengths: &[u8], distance_lengths: &[u8]) {
        self.symbols.load(&model.groups, code_lengths);
        self.distances.load(&model.distance_groups, distance_lengths);
    }
}
