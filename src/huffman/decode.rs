//! Decoding with two-level look-up tables.

use super::canonical::codes_by_length;
use super::group::{COUNT_BITS, Group, VALUE_BITS};
use super::masked::Masked;

/// Turns the top bits of a word into a value with one shift and one addition. The low
/// `COUNT_BITS` are the shift; the others are what to add, modulo 2^`VALUE_BITS`.
#[derive(Clone, Copy, Default, PartialEq, Eq, bytemuck::Zeroable)]
pub(crate) struct Entry(u32);

impl Entry {
    /// For the values of `group`, whose code is `code` and has `length` bits.
    pub(super) fn new(group: Group, code: u32, length: u8) -> Self {
        let addend = group.first.wrapping_sub(code << group.index_bits);
        Self(addend << COUNT_BITS | u32::from(64 - length - group.index_bits))
    }

    #[inline(always)]
    pub(crate) fn value(self, bits: u64) -> u32 {
        self.sum(bits) % (1 << VALUE_BITS)
    }

    /// The item of `items` at the value. Their number is at most 2^`VALUE_BITS`,
    /// so that one mask does for both the modulus and the bounds check.
    #[inline(always)]
    pub(crate) fn pick<T: Copy>(self, bits: u64, items: Masked<T>) -> T {
        items.get(self.sum(bits))
    }

    /// Only its low `VALUE_BITS` count. A rotation takes one instruction less than a shift.
    #[inline(always)]
    fn sum(self, bits: u64) -> u32 {
        (bits.wrapping_shr(self.0) as u32).wrapping_add(self.0.rotate_right(COUNT_BITS))
    }

    /// `bits` without those that the value takes.
    #[inline(always)]
    pub(crate) fn consume(self, bits: u64) -> u64 {
        bits.wrapping_shl(self.0.wrapping_neg())
    }

    /// How many bits this value and the next take, if that is under 64.
    #[inline(always)]
    pub(crate) fn bit_count_with(self, next: Self) -> usize {
        Self(self.0.wrapping_add(next.0)).bit_count()
    }

    /// How many bits the value takes.
    #[inline(always)]
    pub(crate) fn bit_count(self) -> usize {
        self.0.wrapping_neg() as usize % 64
    }
}

/// The most tables that are decoded together.
pub(crate) const MAX_TABLES: usize = 64;
/// With 6, the first level of 32 tables takes a quarter of a usual level 1 cache.
const ROOT_BITS: u8 = 6;

type Roots = [[Entry; 1 << ROOT_BITS]; MAX_TABLES];

/// Several complete codes over the same groups.
///
/// Every code takes two look-ups and no branch. Its first bits pick a root, which knows how long
/// the codes under it get; so many bits then pick a leaf. Most codes get a single leaf, which keeps
/// the tables small enough to stay in the cache.
pub(crate) struct DecodeTables {
    /// Their values are places in `leaves`.
    roots: Box<Roots>,
    /// A power of two of them.
    leaves: Vec<Entry>,
}

impl Default for DecodeTables {
    fn default() -> Self {
        Self { roots: bytemuck::zeroed_box(), leaves: Vec::new() }
    }
}

impl DecodeTables {
    /// `lengths` holds one table after another, each with a length for every group.
    pub(crate) fn load(&mut self, groups: &[Group], lengths: &[u8]) {
        let Self { roots, leaves } = self;
        // Few tables need more, and memory that is zeroed costs nothing until it is touched.
        if leaves.len() < 4 * lengths.len() || leaves.is_empty() {
            *leaves = bytemuck::zeroed_vec((4 * lengths.len()).next_power_of_two());
        }
        let root_of =
            |code: u32, length: u8| (code << ROOT_BITS >> length) as usize % (1 << ROOT_BITS);
        let mut end = 0;
        for (lengths, roots) in lengths.chunks(groups.len()).zip(roots.iter_mut()) {
            let mut codes = codes_by_length(lengths);
            let mut depths = [ROOT_BITS; 1 << ROOT_BITS];
            for (length, codes) in (0..).zip(&codes).skip(ROOT_BITS.into()) {
                if !codes.is_empty() {
                    depths[root_of(codes.start, length)..=root_of(codes.end - 1, length)]
                        .fill(length);
                }
            }
            let mut places = [0; 1 << ROOT_BITS];
            for (prefix, root) in roots.iter_mut().enumerate() {
                let below = Group { first: end, index_bits: depths[prefix] - ROOT_BITS };
                *root = Entry::new(below, prefix as u32, ROOT_BITS);
                places[prefix] = end.wrapping_sub((prefix as u32) << below.index_bits);
                end = below.values().end;
            }
            leaves.resize(leaves.len().max(end.next_power_of_two() as usize), Entry::default());
            for (&group, &length) in groups.iter().zip(lengths).filter(|it| *it.1 > 0) {
                let code = codes[usize::from(length)].start;
                codes[usize::from(length)].start += 1;
                let (root, entry) = (root_of(code, length), Entry::new(group, code, length));
                let spare_bits = depths[root] - length;
                let first = places[root].wrapping_add(code << spare_bits) as usize;
                leaves[first] = entry;
                if spare_bits > 0 {
                    leaves[first..][..1 << spare_bits].fill(entry);
                }
            }
        }
    }

    /// For a hot loop to keep in registers.
    #[inline(always)]
    pub(crate) fn borrowed(&self) -> BorrowedTables<'_> {
        BorrowedTables { roots: &self.roots, leaves: Masked::new(&self.leaves) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BorrowedTables<'a> {
    roots: &'a Roots,
    leaves: Masked<'a, Entry>,
}

impl BorrowedTables<'_> {
    /// See [`Masked::checked`].
    #[inline(always)]
    pub(crate) fn checked(self) -> Self {
        Self { leaves: self.leaves.checked(), ..self }
    }

    /// The entry for the top of `bits` under `table`.
    #[inline(always)]
    pub(crate) fn entry(self, table: usize, bits: u64) -> Entry {
        let root = self.roots[table % MAX_TABLES][(bits >> (64 - ROOT_BITS)) as usize];
        root.pick(bits, self.leaves)
    }
}
