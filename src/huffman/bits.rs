//! Bit streams, most significant bit first.

/// The zeros that must follow the bytes given to [`peek_bits`].
pub(crate) const PEEK_PADDING: [u8; 8] = [0; 8];

/// The 57 or more bits of `padded` that start at bit `position`, at the top of a word.
/// Bits past the end read as zero, so callers check their position once, when they finish.
#[inline(always)]
pub(crate) fn peek_bits(padded: &[u8], position: usize) -> u64 {
    // In this form, the compiler sees that the word is in bounds.
    let last_start = padded.len().checked_sub(PEEK_PADDING.len()).expect("bits are padded");
    let start = (position / 8).min(last_start);
    u64::from_be_bytes(padded[start..start + 8].as_chunks().0[0]) << (position % 8)
}

/// Reads fields one after another, where speed matters little.
pub(crate) struct BitReader<'a> {
    pub(crate) padded: &'a [u8],
    pub(crate) position: usize,
}

impl BitReader<'_> {
    /// The next `count` bits, at most 32, as a number.
    pub(crate) fn read(&mut self, count: u32) -> usize {
        let bits = peek_bits(self.padded, self.position);
        self.position += count as usize;
        (bits >> 32 >> (32 - count)) as usize
    }

    /// Moves past the zeros that come next, at most 32, and gives their number.
    pub(crate) fn read_zeros(&mut self) -> u32 {
        let count = peek_bits(self.padded, self.position).leading_zeros().min(32);
        self.position += count as usize;
        count
    }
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

    /// The most bits in one write: a word, less those of an unfinished byte.
    pub(crate) const MAX_COUNT: u32 = 56;

    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, whole_bytes: 0, pending: 0, pending_count: 0 }
    }

    /// Appends `value` as `count` bits, from 1 to `MAX_COUNT`. The last byte is padded with zeros.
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

    /// Appends the first `count` bits of `padded`.
    pub(crate) fn append(&mut self, padded: &[u8], count: usize) {
        for start in (0..count).step_by(Self::MAX_COUNT as usize) {
            let width = (count - start).min(Self::MAX_COUNT as usize) as u32;
            self.write(peek_bits(padded, start) >> (64 - width), width);
        }
    }

    /// The size of the buffer.
    pub(crate) fn capacity(&self) -> usize {
        self.buffer.len()
    }

    /// The number of bits written.
    pub(crate) fn position(&self) -> usize {
        self.whole_bytes * 8 + self.pending_count as usize
    }
}
