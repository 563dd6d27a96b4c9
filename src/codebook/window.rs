//! 32 bytes at a time: the unit in which tokens are hashed, compared and copied.

use wide::u8x16;

pub(crate) const WINDOW: usize = 32;

/// The bytes from some place on, whether or not all of them matter.
pub(crate) type Window = [u8; WINDOW];

/// The window at `start`, unless `bytes` end within it.
#[inline(always)]
pub(crate) fn whole_window(bytes: &[u8], start: usize) -> Option<&Window> {
    bytes.get(start..start.wrapping_add(WINDOW))?.first_chunk()
}

/// The window at `start`, filled up with zeros where `bytes` end.
#[inline(always)]
pub(crate) fn padded_window(bytes: &[u8], start: usize) -> Window {
    if let Some(window) = whole_window(bytes, start) {
        return *window;
    }
    std::hint::cold_path();
    let mut window = [0; WINDOW];
    window[..bytes.len() - start].copy_from_slice(&bytes[start..]);
    window
}

/// How many bytes two windows start with in common.
#[inline(always)]
pub(crate) fn common_prefix(one: &Window, other: &Window) -> usize {
    let equal = |half: usize| {
        let bytes = |window: &Window| u8x16::from_array(window.as_chunks().0[half]);
        u64::from(bytes(one).simd_eq(bytes(other)).to_bitmask())
    };
    (equal(0) | equal(1) << 16).trailing_ones() as usize
}

#[inline(always)]
pub(crate) fn words(window: &Window) -> [u64; 4] {
    std::array::from_fn(|index| u64::from_le_bytes(window.as_chunks().0[index]))
}
