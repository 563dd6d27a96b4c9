//! Remembers where in a block each string of a few bytes was last seen.

/// Half a MiB, which a level 2 cache can share with a codebook.
const MAX_BITS: u32 = 17;

/// A hash table of positions that needs no clearing between blocks: each block's positions are
/// stored above all earlier ones, and what is left of those reads as position 0.
pub(super) struct Recent {
    slots: Box<[u32; 1 << MAX_BITS]>,
    next_base: u32,
}

impl Default for Recent {
    fn default() -> Self {
        Self { slots: bytemuck::zeroed_box(), next_base: 0 }
    }
}

impl Recent {
    /// An empty hash table for a block of `length` bytes, with at most `2^max_bits` slots.
    #[inline(always)]
    pub(super) fn for_block(&mut self, length: usize, max_bits: u32) -> BlockSlots<'_> {
        if self.next_base.checked_add(length as u32).is_none() {
            self.slots.fill(0);
            self.next_base = 0;
        }
        let base = self.next_base;
        self.next_base += length as u32;
        // A short block keeps to a few slots, which then stay in the cache.
        let bits = ((length | 1).ilog2() + 1).clamp(8, max_bits.min(MAX_BITS));
        BlockSlots { slots: &mut self.slots, base, shift: u64::BITS - bits }
    }
}

pub(super) struct BlockSlots<'a> {
    slots: &'a mut [u32; 1 << MAX_BITS],
    base: u32,
    /// Takes a hash down to its top bits, which all of the key affects.
    shift: u32,
}

impl BlockSlots<'_> {
    /// Notes that `key` is at `position`, and gives the last position of a key with the same hash.
    #[inline(always)]
    pub(super) fn replace(&mut self, key: u64, position: usize) -> usize {
        let slot = &mut self.slots[self.slot(key)];
        std::mem::replace(slot, self.base + position as u32).saturating_sub(self.base) as usize
    }

    /// Fibonacci hashing.
    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize % (1 << MAX_BITS)
    }
}
