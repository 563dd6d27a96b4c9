//! From symbols and distances to their bits.

use super::copies::{bucket, bucket_index_bits};
use super::model::{MAX_TOKEN_GROUPS, Model};
use crate::huffman::{COUNT_BITS, MAX_TABLES, VALUE_BITS, canonical_codes};

/// A value of `count` bits.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub(crate) value: u64,
    pub(crate) count: u32,
}

/// A symbol's role is the table for the symbol after it, in this many low bits, and above that the
/// place of its group's first code.
const TABLE_BITS: u32 = u8::BITS;
const _: () = assert!(2 * MAX_TOKEN_GROUPS * MAX_TABLES <= 1 << (u32::BITS - TABLE_BITS));

pub(crate) struct Encoding {
    /// By symbol.
    roles: Vec<u32>,
    /// Each group has 2^`row_bits` places for its codes, one for each table.
    row_bits: u32,
    distance_group_count: usize,
    /// By group and table. The low `COUNT_BITS` count the bits of the code and the index together;
    /// the others, added to the symbol modulo 2^`VALUE_BITS`, give those bits.
    symbol_codes: Vec<u32>,
    /// By table and group: the code, and its length.
    distance_codes: Vec<(u16, u8)>,
}

impl Encoding {
    pub(crate) fn new(model: &Model) -> Self {
        let row_bits = model.table_count().next_power_of_two().ilog2();
        let mut roles = Vec::with_capacity(model.actions.len());
        for (number, group) in (0..).zip(&model.groups) {
            let actions = model.actions[group.first as usize..group.values().end as usize].iter();
            roles.extend(
                actions.map(|it| number << (row_bits + TABLE_BITS) | it.next_table() as u32),
            );
        }
        let mut encoding = Self {
            roles,
            row_bits,
            distance_group_count: model.distance_groups.len(),
            symbol_codes: vec![0; model.groups.len() << row_bits],
            distance_codes: Vec::with_capacity(model.distance_lengths.len()),
        };
        encoding.load(model, &model.code_lengths, &model.distance_lengths);
        encoding
    }

    /// Changes to these code lengths for the groups of `model`.
    pub(crate) fn load(&mut self, model: &Model, code_lengths: &[u8], distance_lengths: &[u8]) {
        for (table, lengths) in code_lengths.chunks(model.groups.len()).enumerate() {
            let codes = model.groups.iter().zip(lengths).zip(canonical_codes(lengths));
            for (number, ((group, &length), code)) in codes.enumerate() {
                self.symbol_codes[(number << self.row_bits) + table] =
                    (code << group.index_bits).wrapping_sub(group.first) << COUNT_BITS
                        | u32::from(length + group.index_bits);
            }
        }
        self.distance_codes.clear();
        for lengths in distance_lengths.chunks(self.distance_group_count) {
            let codes = canonical_codes(lengths).map(|code| code as u16);
            self.distance_codes.extend(codes.zip(lengths.iter().copied()));
        }
    }

    #[inline(always)]
    pub(crate) fn group_of(&self, symbol: u32) -> usize {
        self.roles[symbol as usize] as usize >> (self.row_bits + TABLE_BITS)
    }

    /// For a hot loop to keep in registers.
    #[inline(always)]
    pub(crate) fn symbol_codes(&self) -> SymbolCodes<'_> {
        SymbolCodes { roles: &self.roles, codes: &self.symbol_codes }
    }

    #[inline(always)]
    pub(crate) fn distance(&self, table: usize, distance: usize) -> Bits {
        let group = bucket(distance - 1);
        let index_bits = bucket_index_bits(group);
        let index = (distance as u64 - 1) % (1 << index_bits);
        let (code, length) = self.distance_codes[table * self.distance_group_count + group];
        Bits { value: u64::from(code) << index_bits | index, count: u32::from(length + index_bits) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SymbolCodes<'a> {
    roles: &'a [u32],
    codes: &'a [u32],
}

impl SymbolCodes<'_> {
    /// The table for the symbol after `symbol`.
    #[inline(always)]
    pub(crate) fn next_table(self, symbol: u32) -> u8 {
        self.roles[symbol as usize] as u8
    }

    /// The bits of `symbol` under `table`.
    #[inline(always)]
    pub(crate) fn of(self, table: u8, symbol: u32) -> Bits {
        let entry =
            self.codes[(self.roles[symbol as usize] >> TABLE_BITS) as usize + usize::from(table)];
        let value = symbol.wrapping_add(entry >> COUNT_BITS) % (1 << VALUE_BITS);
        Bits { value: value.into(), count: entry % (1 << COUNT_BITS) }
    }

    /// The bits of `symbol` under `table`, which then becomes the table for the next symbol.
    #[inline(always)]
    pub(crate) fn in_turn(self, table: &mut u8, symbol: u32) -> Bits {
        self.of(std::mem::replace(table, self.next_table(symbol)), symbol)
    }
}
