//! The fixed part of every alphabet: the symbols for copies, and the groups of distances.

use crate::huffman::Group;

pub(crate) const MIN_COPY: usize = 2;
/// Every length from `MIN_COPY` on has a symbol, this many of them.
const EXACT_LENGTHS: usize = 1024;
/// After those come powers of two, from this one on. A longer copy is written as several.
const FIRST_LONG_LENGTH: usize = 2048;
const LONG_LENGTH_BITS: u8 = 3;
const LONG_LENGTHS: usize = 1 << LONG_LENGTH_BITS;

/// The symbols of one kind of copy. Repeats, which keep the last distance, come first.
pub(crate) const LENGTH_SYMBOLS: usize = EXACT_LENGTHS + LONG_LENGTHS;
pub(crate) const COPY_SYMBOLS: usize = 2 * LENGTH_SYMBOLS;
pub(crate) const COPY_GROUPS: usize = 2 * (bucket(EXACT_LENGTHS) + 1);

pub(crate) const MAX_DISTANCE: usize = 1 << 20;
pub(crate) const DISTANCE_GROUPS: usize = bucket(MAX_DISTANCE);
pub(crate) const MAX_DISTANCE_TABLES: usize = position_class(MAX_DISTANCE);
/// What a repeat uses before any copy has given a distance.
pub(crate) const FIRST_DISTANCE: usize = 1;

/// Values below 8 have a bucket each; from there on four buckets share each power of two.
#[inline(always)]
pub(crate) const fn bucket(value: usize) -> usize {
    let index_bits = (value | 4).ilog2() as usize - 2;
    4 * index_bits + (value >> index_bits)
}

#[inline(always)]
pub(crate) fn bucket_index_bits(bucket: usize) -> u8 {
    (bucket / 4).saturating_sub(1) as u8
}

/// The sizes of the groups that follow the tokens' groups.
pub(super) fn copy_index_bits() -> impl Iterator<Item = u8> {
    let one_kind = (0..bucket(EXACT_LENGTHS)).map(bucket_index_bits).chain([LONG_LENGTH_BITS]);
    one_kind.clone().chain(one_kind)
}

/// The length of every copy symbol, in order.
pub(super) fn copy_lengths() -> impl Iterator<Item = usize> {
    let long = (0..LONG_LENGTHS).map(|doublings| FIRST_LONG_LENGTH << doublings);
    let one_kind = (MIN_COPY..MIN_COPY + EXACT_LENGTHS).chain(long);
    one_kind.clone().chain(one_kind)
}

/// The longest length with a symbol that is at most `length`, and its place among such lengths.
#[inline(always)]
pub(crate) fn fit_length(length: usize) -> (usize, u32) {
    if length < FIRST_LONG_LENGTH {
        let place = (length - MIN_COPY).min(EXACT_LENGTHS - 1);
        (MIN_COPY + place, place as u32)
    } else {
        let doublings = (length / FIRST_LONG_LENGTH).ilog2().min(LONG_LENGTHS as u32 - 1);
        (FIRST_LONG_LENGTH << doublings, EXACT_LENGTHS as u32 + doublings)
    }
}

/// The groups of distances, which start at 1.
pub(super) fn distance_groups() -> Vec<Group> {
    let from_zero = Group::in_a_row((0..DISTANCE_GROUPS).map(bucket_index_bits));
    from_zero.map(|group| Group { first: group.first + 1, ..group }).collect()
}

/// One class for positions below 64, and one for each power of two after: later copies reach further.
#[inline(always)]
pub(crate) const fn position_class(position: usize) -> usize {
    (position | 32).ilog2() as usize - 5
}
