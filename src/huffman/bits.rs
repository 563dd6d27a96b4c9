//! Bit streams, most significant bit first.

/// The zeros that must follow the bytes given to [`peek_bits`].
pub(crate) const PEEK_PADDING: [u8; 8] = [0; 8];

/// The 57 or more bits of `padded` that start at bit `position`, at the top of a word.
/// Bits past the end read as zero, so callers check their position once, when they finish.
#[inline(always)]
pub(crate) fn peek_bits(padded: &[u8], position: usize) -> u64 {
    let start = position / 8;
    let Some(&word) = padded.get(start..start + 8).and_then(<[u8]>::first_chunk) else {
        std::hint::cold_path();
        return 0;
    };
    u64::from_be_bytes(word) << (position % 8)
}

/// Writes bits into a buffer. Bits that do not fit are dropped but still counted.
pub(crate) struct BitWriter<'a> {
    buffer: &'a mut [u8],
    whole_bytes: usize,
    pending: u64,
    pending_count: u32,
}

impl<'a> BitWriter<'a> {
    /// The last bytes of the buffer, which every store may touch and no output may rely on.
    pub(crate) const MARGIN: usize = 8;

    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, whole_bytes: 0, pending: 0, pending_count: 0 }
    }

    /// Appends `value` as `count` bits, from 1 to 56. The last byte is padded with zeros.
    #[inline(always)]
    pub(crate) fn write(&mut self, value: u64, count: u32) {
        self.pending = self.pending << count | value;
        self.pending_count += count;
        if let Some(word) = self.buffer.get_mut(self.whole_bytes..self.whole_bytes + Self::MARGIN) {
            word.copy_from_slice(&(self.pending << (64 - self.pending_count)).to_be_bytes());
        }
        self.whole_bytes += self.pending_count as usize / 8;
        self.pending_count %= 8;
    }

    /// The number of bits written.
    pub(crate) fn position(&self) -> usize {
        self.whole_bytes * 8 + self.pending_count as usize
    }
}
