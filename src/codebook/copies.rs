//! The fixed part of every alphabet: the symbols for LZ77 copies, and the groups of distances.

use crate::huffman::{Group, MAX_DIRECT_TABLES, VALUE_BITS};

/// The most bytes in a block, and so the furthest that a copy reaches within one.
pub(crate) const MAX_BLOCK: usize = 1 << 20;
/// The most text in a codebook's passages, which copies reach as if it came before the block.
pub(crate) const MAX_PASSAGE_BYTES: usize = 4 << 20;
const _: () = assert!(MAX_BLOCK + MAX_PASSAGE_BYTES < 1 << VALUE_BITS);
// Positions in either are packed into bit fields.
const _: () = assert!(MAX_BLOCK.is_power_of_two() && MAX_PASSAGE_BYTES.is_power_of_two());

pub(crate) const MIN_COPY: usize = 2;
/// Every length from `MIN_COPY` on has a symbol, this many of them.
const EXACT_LENGTHS: usize = 1024;
/// After those come powers of two, from this one on. A longer copy is written as several.
const FIRST_LONG_LENGTH: usize = 2048;
const LONG_LENGTH_BITS: u8 = 3;
const LONG_LENGTHS: usize = 1 << LONG_LENGTH_BITS;
pub(crate) const MAX_COPY: usize = FIRST_LONG_LENGTH << (LONG_LENGTHS - 1);

/// The symbols of one kind of copy. Repeats, which keep the latest distance, come first.
pub(crate) const LENGTH_SYMBOLS: usize = EXACT_LENGTHS + LONG_LENGTHS;
pub(crate) const COPY_SYMBOLS: usize = 2 * LENGTH_SYMBOLS;
pub(crate) const COPY_GROUPS: usize = 2 * (bucket(EXACT_LENGTHS) + 1);

pub(crate) const MAX_DISTANCE_GROUPS: usize = distance_group_count(MAX_PASSAGE_BYTES);
pub(crate) const MAX_DISTANCE_TABLES: usize = position_class(MAX_BLOCK);
const _: () = assert!(MAX_DISTANCE_TABLES <= MAX_DIRECT_TABLES);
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

/// The length of the copy symbol at `place` among those of its kind.
pub(super) fn length_at(place: usize) -> usize {
    place.checked_sub(EXACT_LENGTHS).map_or(MIN_COPY + place, |long| FIRST_LONG_LENGTH << long)
}

/// The longest length with a symbol that is at most `length`, and its place among such lengths.
#[inline(always)]
pub(crate) const fn fit_length(length: usize) -> (usize, u32) {
    if length < FIRST_LONG_LENGTH {
        let place =
            if length - MIN_COPY < EXACT_LENGTHS { length - MIN_COPY } else { EXACT_LENGTHS - 1 };
        (MIN_COPY + place, place as u32)
    } else {
        let doublings =
            (if length < MAX_COPY { length } else { MAX_COPY } / FIRST_LONG_LENGTH).ilog2();
        (FIRST_LONG_LENGTH << doublings, EXACT_LENGTHS as u32 + doublings)
    }
}

/// Enough groups to reach from the end of a block to the start of the passages.
pub(crate) const fn distance_group_count(passage_bytes: usize) -> usize {
    bucket(MAX_BLOCK + passage_bytes - 1) + 1
}

/// The groups of distances, which start at 1.
pub(super) fn distance_groups(passage_bytes: usize) -> Vec<Group> {
    let from_zero =
        Group::in_a_row((0..distance_group_count(passage_bytes)).map(bucket_index_bits));
    from_zero.map(|group| Group { first: group.first + 1, ..group }).collect()
}

/// One class for positions below 64, and one for each power of two after: later copies reach further.
#[inline(always)]
pub(crate) const fn position_class(position: usize) -> usize {
    // `ilog2` would compile to `bsr`, which is slow on AMD's processors.
    (32usize.leading_zeros() - (position | 32).leading_zeros()) as usize
}

/// A position of `class`, and from class 1 on the first.
pub(crate) const fn first_of_class(class: usize) -> usize {
    32 << class
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fitted_length_is_the_longest_that_has_a_symbol() {
        let lengths: Vec<usize> = (0..LENGTH_SYMBOLS).map(length_at).collect();
        for wanted in (MIN_COPY..5000).chain([MAX_COPY - 1, MAX_COPY, MAX_BLOCK]) {
            let place = lengths.partition_point(|&length| length <= wanted) - 1;
            assert_eq!(fit_length(wanted), (lengths[place], place as u32));
        }
    }

    #[test]
    fn each_distance_is_in_the_group_of_its_bucket() {
        assert_eq!(distance_group_count(0), 76);
        let groups = distance_groups(MAX_PASSAGE_BYTES);
        for distance in (1..=MAX_BLOCK + MAX_PASSAGE_BYTES).rev().step_by(997).chain(1..100) {
            assert!(groups[bucket(distance - 1)].values().contains(&(distance as u32)));
        }
    }
}
