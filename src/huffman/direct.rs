//! Decoding with one look-up, for codes that must be read one after another.

use super::canonical::canonical_codes;
use super::decode::Entry;
use super::group::Group;

/// A table of 2 KiB stays in the cache, and few distances have a longer code.
const DIRECT_BITS: u8 = 9;
pub(crate) const MAX_DIRECT_TABLES: usize = 16;

type ShortCodes = [[Entry; 1 << DIRECT_BITS]; MAX_DIRECT_TABLES];

/// Several complete codes over the same groups. A short code takes one look-up, and a long one a
/// binary search.
pub(crate) struct DirectTables {
    /// The default stands for a long code.
    short: Box<ShortCodes>,
    /// Sorted by key: the table, and below that the code at the top of 16 bits.
    long: Vec<(u32, Entry)>,
}

impl Default for DirectTables {
    fn default() -> Self {
        Self { short: bytemuck::zeroed_box(), long: Vec::new() }
    }
}

impl DirectTables {
    /// `lengths` holds one table after another, each with a length for every group.
    pub(crate) fn load(&mut self, groups: &[Group], lengths: &[u8]) {
        self.long.clear();
        for ((lengths, short), table) in lengths.chunks(groups.len()).zip(&mut *self.short).zip(0..)
        {
            let codes = groups.iter().zip(lengths).zip(canonical_codes(lengths));
            for ((&group, &length), code) in codes.filter(|it| *it.0.1 > 0) {
                let entry = Entry::new(group, code, length);
                let first = (code << DIRECT_BITS >> length) as usize;
                if let Some(spare_bits) = DIRECT_BITS.checked_sub(length) {
                    short[first..][..1 << spare_bits].fill(entry);
                } else {
                    short[first] = Entry::default();
                    self.long.push((table << u16::BITS | code << u16::BITS >> length, entry));
                }
            }
        }
        self.long.sort_unstable_by_key(|&(key, _)| key);
    }

    /// For a hot loop to keep in registers.
    #[inline(always)]
    pub(crate) fn borrowed(&self) -> BorrowedDirectTables<'_> {
        BorrowedDirectTables { short: &self.short, all: self }
    }

    #[cold]
    fn search(&self, table: usize, bits: u64) -> Entry {
        let wanted = (table as u32) << u16::BITS | (bits >> (64 - u16::BITS)) as u32;
        self.long[self.long.partition_point(|&(key, _)| key <= wanted) - 1].1
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BorrowedDirectTables<'a> {
    short: &'a ShortCodes,
    all: &'a DirectTables,
}

impl BorrowedDirectTables<'_> {
    /// The entry for the top of `bits` under `table`.
    #[inline(always)]
    pub(crate) fn entry(self, table: usize, bits: u64) -> Entry {
        let entry = self.short[table % MAX_DIRECT_TABLES][(bits >> (64 - DIRECT_BITS)) as usize];
        if entry == Entry::default() { self.all.search(table, bits) } else { entry }
    }
}
