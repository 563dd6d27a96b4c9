//! Codes that stand for ranges of values, like deflate's length codes with their extra bits.

/// A value has at most this many bits, so that it fits in a `u32` beside a bit count.
pub(crate) const VALUE_BITS: u32 = 26;
/// The bits of a count that can be any shift of a `u64`.
pub(crate) const COUNT_BITS: u32 = u64::BITS.ilog2();
const _: () = assert!(VALUE_BITS + COUNT_BITS == u32::BITS);

/// The values that share one code: `2^index_bits` of them from `first` on. A value is written as
/// the group's code and then its index in the group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) first: u32,
    pub(crate) index_bits: u8,
}

impl Group {
    /// Groups of the given sizes that follow each other from 0.
    pub(crate) fn in_a_row(index_bits: impl IntoIterator<Item = u8>) -> impl Iterator<Item = Self> {
        index_bits.into_iter().scan(0, |next, index_bits| {
            let group = Self { first: *next, index_bits };
            *next = group.values().end;
            Some(group)
        })
    }

    pub(crate) fn values(self) -> std::ops::Range<u32> {
        self.first..self.first + (1 << self.index_bits)
    }
}
