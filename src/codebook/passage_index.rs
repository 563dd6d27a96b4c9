//! Finds a place in the passages that starts like a given text.

use super::copies::MAX_PASSAGE_BYTES;
use super::window::{Window, words};

/// A copy from the passages costs about as much as three tokens, so a shorter match seldom pays.
pub(crate) const KEY_BYTES: usize = 3 * size_of::<u64>();
/// Opens the stored form. A release that hashes otherwise uses another value.
const SCHEME: [u8; 4] = *b"px01";
const POSITION_BITS: u32 = MAX_PASSAGE_BYTES.ilog2();

/// A direct-mapped hash table, in its stored form. A slot holds a position, and above that enough
/// of the hash to turn most other texts away without a look at the passages.
pub(crate) struct PassageIndex {
    bytes: Vec<u8>,
}

impl PassageIndex {
    /// An empty index with at least one slot.
    pub(crate) fn with_slots(count: usize) -> Self {
        let mut bytes = SCHEME.to_vec();
        bytes.resize(SCHEME.len() + size_of::<u32>() * count.max(1), 0);
        Self { bytes }
    }

    /// `None` unless `bytes` are of this release's scheme. Their slots are only ever hints.
    pub(crate) fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        (bytes.strip_prefix(&SCHEME)?.len() >= size_of::<u32>()).then_some(Self { bytes })
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// For a hot loop to keep in registers.
    #[inline(always)]
    pub(crate) fn slots(&self) -> Slots<'_> {
        Slots(self.bytes[SCHEME.len()..].as_chunks().0)
    }

    /// Notes that `window` is at `position` in the passages, in place of what had its slot.
    pub(crate) fn insert(&mut self, window: &Window, position: usize) {
        let (slot, tag) = self.slots().address(window);
        self.bytes[SCHEME.len()..].as_chunks_mut().0[slot] = (tag | position as u32).to_le_bytes();
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Slots<'a>(&'a [[u8; 4]]);

impl Slots<'_> {
    /// A position that likely has the first `KEY_BYTES` of `window`.
    #[inline(always)]
    pub(crate) fn find(self, window: &Window) -> Option<usize> {
        let (slot, tag) = self.address(window);
        let position = u32::from_le_bytes(self.0[slot]) ^ tag;
        (position < 1 << POSITION_BITS).then_some(position as usize)
    }

    /// The slot, and the tag in its place. No tag is that of an empty slot.
    #[inline(always)]
    fn address(self, window: &Window) -> (usize, u32) {
        let [first, second, third, _] = words(window);
        let key = first ^ second.rotate_left(21) ^ third.rotate_left(43);
        let scaled = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * self.0.len() as u64;
        ((scaled >> 32) as usize, (scaled as u32 >> POSITION_BITS | 1) << POSITION_BITS)
    }
}
