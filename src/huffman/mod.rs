//! Prefix codes: their lengths, their canonical form, and the bit streams that carry them.

mod heap;
mod lengths;

pub(crate) use lengths::{limited_code_lengths, optimal_code_lengths};
