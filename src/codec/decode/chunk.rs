//! Eight items at a time, in a form that the compiler turns into vector instructions.

use wide::{i32x8, u32x8};

pub(super) const CHUNK: usize = 8;

pub(super) type Chunk<T> = [T; CHUNK];

/// `std::array::from_fn`, but sure to be inlined.
#[inline(always)]
pub(super) fn each<T>(item: impl Fn(usize) -> T) -> Chunk<T> {
    [item(0), item(1), item(2), item(3), item(4), item(5), item(6), item(7)]
}

/// Has bit `n` set if item `n` is negative.
#[inline(always)]
pub(super) fn sign_bits(items: Chunk<i32>) -> u8 {
    i32x8::from_array(items).to_bitmask() as u8
}

/// For each item, the wrapping sum of `start` and the items up to and including it, by Hillis and
/// Steele's scan.
#[inline(always)]
pub(super) fn prefix_sums(start: u32, items: Chunk<u32>) -> Chunk<u32> {
    let sums = add_earlier::<4>(add_earlier::<2>(add_earlier::<1>(items)));
    (u32x8::from_array(sums) + u32x8::splat(start)).to_array()
}

#[inline(always)]
fn add_earlier<const REACH: usize>(sums: Chunk<u32>) -> Chunk<u32> {
    let earlier = each(|at| if at < REACH { 0 } else { sums[at - REACH] });
    (u32x8::from_array(sums) + u32x8::from_array(earlier)).to_array()
}

/// Lists `first + n` for each set bit `n`, in order, and then padding. No sum may pass 255.
#[inline(always)]
pub(super) fn set_bits(bits: u8, first: u8) -> Chunk<u8> {
    static LISTS: [u64; 256] = {
        let (mut lists, mut bits) = ([0; 256], 1usize);
        while bits < lists.len() {
            lists[bits] = lists[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
            bits += 1;
        }
        lists
    };
    (LISTS[usize::from(bits)] + u64::from_le_bytes([first; CHUNK])).to_le_bytes()
}
