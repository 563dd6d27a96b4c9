//! Prefix codes: their lengths, their canonical form, and the bit streams that carry them.

mod bits;
mod canonical;
mod decode;
mod direct;
mod group;
mod heap;
mod lengths;
mod masked;
#[cfg(test)]
mod tests;

pub(crate) use bits::{BitReader, BitWriter, PEEK_PADDING, peek_bits};
pub(crate) use canonical::{MAX_CODE_LENGTH, canonical_codes, is_complete};
pub(crate) use decode::{BorrowedTables, DecodeTables, Entry, MAX_TABLES};
pub(crate) use direct::{BorrowedDirectTables, DirectTables, MAX_DIRECT_TABLES};
pub(crate) use group::{COUNT_BITS, Group, VALUE_BITS};
pub(crate) use lengths::{TreeBuilder, limited_code_lengths, optimal_code_lengths};
pub(crate) use masked::Masked;
