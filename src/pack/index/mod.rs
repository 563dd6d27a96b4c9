//! The search index: for each block, a one-hash Bloom filter of the 4-grams of its lines.
//!
//! The filters are bit-sliced, as in a signature file: a row holds one bit position of many blocks,
//! so a query reads a few rows and not the filters. docs/index-format.md has the format.

// Any build writes and verifies an index, but only one that can search asks it anything.
#![cfg_attr(not(feature = "search"), allow(dead_code, unused_imports))]

mod bits;
mod build;
mod gram;
mod layout;
mod query;
mod read;

pub(crate) use bits::BitSet;
pub(crate) use build::{BlockGrams, BuiltPiece, IndexBuilder};
pub(crate) use gram::GRAM_BYTES;
#[cfg(test)]
pub(crate) use gram::Gram;
pub(crate) use query::Query;
pub(crate) use read::candidates;
pub(super) use read::verify;
