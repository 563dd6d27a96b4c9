//! Remembers where in a block each token was last seen with the same bytes after it.

use std::ops::Range;

use bytemuck::Zeroable;

use super::text::Text;
use crate::codebook::PrefixHash;
use crate::codebook::copies::MAX_BLOCK;
use crate::codebook::window::words;

/// Each token writes one slot. Half as many slots lose 0.2%.
const MAX_SLOT_BITS: u32 = 15;
/// A key is a token and this many bytes after it, or more if the two come to under `MIN_KEY`. A
/// copy of less than that seldom beats tokens.
const KEY_BYTES_AFTER: usize = 2;
const MIN_KEY: usize = 5;
// The bytes after a token go in the low half of a 64-bit key.
const _: () = assert!(MIN_KEY - 1 <= size_of::<u32>() && KEY_BYTES_AFTER <= size_of::<u32>());

/// A direct-mapped hash table. A slot has the last position of a key, and above that more bits of
/// its hash, which turn other keys away without a look at the text.
#[derive(Zeroable)]
pub(super) struct LastSeen([u32; 1 << MAX_SLOT_BITS]);

impl LastSeen {
    /// Empties the slots that a block of `length` bytes uses, and gives the bits that number them.
    /// A short block keeps to a few, which are quickly cleared.
    pub(super) fn clear(&mut self, length: usize) -> u32 {
        let slot_bits = (length | 64).ilog2().min(MAX_SLOT_BITS);
        self.0[..1 << slot_bits].fill(0);
        slot_bits
    }

    /// Notes the key of `token`. Gives the last position with that key, or `MAX_BLOCK` or more.
    #[inline(always)]
    pub(super) fn replace(
        &mut self,
        slot_bits: u32,
        text: &Text,
        token: Range<usize>,
        token_hash: PrefixHash,
    ) -> usize {
        let count = MIN_KEY.saturating_sub(token.end - token.start).max(KEY_BYTES_AFTER);
        let after = words(text.window(token.end))[0] % (1 << (8 * count));
        // Fibonacci hashing.
        let hash =
            (u64::from(token_hash.top_bits()) << 32 | after).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        // The tag is the bits of the hash below the slot's. The XOR clears them only if they match.
        let tag = (hash >> (32 - MAX_SLOT_BITS)) as u32 & !(MAX_BLOCK as u32 - 1);
        let slot = (hash >> (64 - slot_bits)) as usize % (1 << MAX_SLOT_BITS);
        (std::mem::replace(&mut self.0[slot], tag | token.start as u32) ^ tag) as usize
    }
}
