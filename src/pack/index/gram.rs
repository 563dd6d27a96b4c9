//! The strings that the index records, and where a filter records them.

/// Three-byte strings are too common to tell blocks of 64 KiB apart, and longer ones would leave
/// short words with none.
pub(crate) const GRAM_BYTES: usize = 4;

/// 2^32 over the golden ratio, made prime: Knuth's multiplicative hash.
const MULTIPLIER: u32 = 0x9E37_79B1;

/// An n-gram of [`GRAM_BYTES`], with ASCII letters in lower case.
///
/// No other character is folded, so the index depends on no version of Unicode. A query names each
/// case of such a character instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Gram(u32);

impl Gram {
    /// Those that end at each byte of `text`. One that has a line feed, or would begin before
    /// `text`, is `None`.
    #[inline]
    pub(crate) fn at_each_byte(text: &[u8]) -> impl Iterator<Item = Option<Self>> {
        let (mut latest, mut in_line) = (0, 0);
        text.iter().map(move |&byte| {
            latest = latest << 8 | u32::from(byte.to_ascii_lowercase());
            in_line = if byte == b'\n' { 0 } else { in_line + 1 };
            (in_line >= GRAM_BYTES).then_some(Self(latest))
        })
    }

    /// Which of `2^bits` buckets this falls into.
    #[inline]
    pub(super) fn bucket(self, bits: u8) -> usize {
        (self.0.wrapping_mul(MULTIPLIER) >> (32 - bits)) as usize
    }
}
