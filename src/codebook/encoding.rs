//! From symbols and distances to their bits.

use super::copies::{DISTANCE_GROUPS, bucket, bucket_index_bits};
use super::model::Model;
use crate::huffman::canonical_codes;

/// A value of `count` bits.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub(crate) value: u64,
    pub(crate) count: u32,
}

pub(crate) struct Encoding {
    /// By symbol: its group, and the table for the next symbol.
    roles: Vec<(u16, u8)>,
    group_count: usize,
    /// By table and group. The low 6 bits count the bits of the code and the index together; the
    /// others, added to the symbol modulo 2^26, give those bits.
    symbol_codes: Vec<u32>,
    /// By table and group: the code, and its length.
    distance_codes: Vec<(u16, u8)>,
}

impl Encoding {
    pub(super) fn new(model: &Model) -> Self {
        let mut roles = Vec::with_capacity(model.next_tables.len());
        for (number, group) in model.groups.iter().enumerate() {
            let next_tables = &model.next_tables[group.first as usize..group.values().end as usize];
            roles.extend(next_tables.iter().map(|&next_table| (number as u16, next_table)));
        }
        let mut symbol_codes = Vec::with_capacity(model.code_lengths.len());
        for lengths in model.code_lengths.chunks(model.groups.len()) {
            let codes = model.groups.iter().zip(lengths).zip(canonical_codes(lengths));
            symbol_codes.extend(codes.map(|((group, &length), code)| {
                (code << group.index_bits).wrapping_sub(group.first) << 6
                    | u32::from(length + group.index_bits)
            }));
        }
        let distance_codes = model
            .distance_lengths
            .chunks(DISTANCE_GROUPS)
            .flat_map(|lengths| {
                canonical_codes(lengths).map(|code| code as u16).zip(lengths.iter().copied())
            })
            .collect();
        Self { roles, group_count: model.groups.len(), symbol_codes, distance_codes }
    }

    #[inline(always)]
    pub(crate) fn group_of(&self, symbol: u32) -> usize {
        usize::from(self.roles[symbol as usize].0)
    }

    #[inline(always)]
    pub(crate) fn next_table(&self, symbol: u32) -> u8 {
        self.roles[symbol as usize].1
    }

    /// The bits of `symbol` under `table`, which then becomes the table for the next symbol.
    #[inline(always)]
    pub(crate) fn symbol_in_turn(&self, table: &mut u8, symbol: u32) -> Bits {
        self.symbol(std::mem::replace(table, self.next_table(symbol)), symbol)
    }

    #[inline(always)]
    pub(crate) fn symbol(&self, table: u8, symbol: u32) -> Bits {
        let entry =
            self.symbol_codes[usize::from(table) * self.group_count + self.group_of(symbol)];
        let value = symbol.wrapping_add(entry >> 6) % (1 << 26);
        Bits { value: value.into(), count: entry % 64 }
    }

    #[inline(always)]
    pub(crate) fn distance(&self, table: usize, distance: usize) -> Bits {
        let group = bucket(distance - 1);
        let index_bits = bucket_index_bits(group);
        let index = (distance as u64 - 1) % (1 << index_bits);
        let (code, length) = self.distance_codes[table * DISTANCE_GROUPS + group];
        Bits { value: u64::from(code) << index_bits | index, count: u32::from(length + index_bits) }
    }
}
