//! Word edges as a bitmap, 64 bytes at a time.
//!
//! A word is an optional space and then a run of one class: letters (with all non-ASCII bytes),
//! digits, whitespace or punctuation. A UTF-8 character of three or four bytes is a word of its
//! own, so that phrases can find the words of scripts that put no spaces between them.

use wide::u8x16;

/// The bytes that one `u64` of edges covers.
pub(crate) const EDGE_CHUNK: usize = 64;

/// One bit per byte of a chunk, for each property that matters.
#[derive(Clone, Copy, Default)]
struct Classes {
    letter: u64,
    digit: u64,
    whitespace: u64,
    space: u64,
    leads_three_or_more: u64,
    leads_four: u64,
}

impl Classes {
    #[inline(always)]
    fn of(chunk: &[u8; EDGE_CHUNK]) -> Self {
        let non_ascii = bits_where(chunk, |bytes| bytes);
        let space = bits_where(chunk, |bytes| bytes.simd_eq(u8x16::splat(b' ')));
        let ascii_letter =
            bits_where(chunk, |bytes| within(bytes | u8x16::splat(0x20), b'a', b'z'));
        let mut classes = Self {
            letter: ascii_letter | non_ascii,
            digit: bits_where(chunk, |bytes| within(bytes, b'0', b'9')),
            whitespace: space | bits_where(chunk, |bytes| within(bytes, b'\t', b'\r')),
            space,
            ..Self::default()
        };
        if non_ascii != 0 {
            classes.leads_three_or_more = bits_where(chunk, |bytes| within(bytes, 0xE0, 0xFF));
            classes.leads_four = bits_where(chunk, |bytes| within(bytes, 0xF0, 0xFF));
        }
        classes
    }

    #[inline(always)]
    fn edges(&self, before: &Self, byte_after: u8) -> u64 {
        let earlier =
            |class: fn(&Self) -> u64, by: u32| class(self) << by | class(before) >> (64 - by);
        let changes = |class: fn(&Self) -> u64| class(self) ^ earlier(class, 1);
        let class_changes =
            changes(|c| c.letter) | changes(|c| c.digit) | changes(|c| c.whitespace);
        let around_wide_characters = self.leads_three_or_more
            | earlier(|c| c.leads_three_or_more & !c.leads_four, 3)
            | earlier(|c| c.leads_four, 4);
        let before_whitespace =
            self.whitespace >> 1 | u64::from(super::textbook::is_whitespace(byte_after)) << 63;
        let leading_spaces = self.space & !before_whitespace;
        let after_leading_spaces = earlier(|c| c.space, 1) & !self.whitespace;
        (class_changes | around_wide_characters | leading_spaces) & !after_leading_spaces
    }
}

#[inline(always)]
fn within(bytes: u8x16, low: u8, high: u8) -> u8x16 {
    let above_low = bytes - u8x16::splat(low);
    above_low.min(u8x16::splat(high - low)).simd_eq(above_low)
}

#[inline(always)]
fn bits_where(chunk: &[u8; EDGE_CHUNK], test: impl Fn(u8x16) -> u8x16) -> u64 {
    let mut bits = 0;
    for (index, &bytes) in chunk.as_chunks().0.iter().enumerate() {
        bits |= u64::from(test(u8x16::from_array(bytes)).to_bitmask()) << (16 * index);
    }
    bits
}

/// Sets bit `i` of the little-endian bitmap `edges` if a word starts at byte `i` of `text`, and
/// clears it if not. Only whole chunks are marked, and the first byte is left to the caller.
#[inline(always)]
pub(crate) fn mark_edges(text: &[u8], edges: &mut [u8]) {
    let mut before = Classes::default();
    for (index, (chunk, bits)) in text.as_chunks().0.iter().zip(edges.as_chunks_mut().0).enumerate()
    {
        let classes = Classes::of(chunk);
        let byte_after = text.get((index + 1) * EDGE_CHUNK).copied().unwrap_or(0);
        *bits = classes.edges(&before, byte_after).to_le_bytes();
        before = classes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tokenizer::textbook::is_whitespace;

    fn edges(text: &[u8]) -> Vec<usize> {
        let mut padded = text.to_vec();
        padded.resize(text.len().next_multiple_of(EDGE_CHUNK), 0);
        let mut bitmap = vec![0; padded.len() / 8];
        mark_edges(&padded, &mut bitmap);
        (1..text.len()).filter(|at| bitmap[at / 8] >> (at % 8) & 1 == 1).collect()
    }

    /// The rule, one byte at a time.
    fn starts_a_word(text: &[u8], at: usize) -> bool {
        let class = |byte: u8| {
            (
                byte.is_ascii_alphabetic() || !byte.is_ascii(),
                byte.is_ascii_digit(),
                is_whitespace(byte),
            )
        };
        let is_leading_space =
            |at: usize| text[at] == b' ' && !text.get(at + 1).copied().is_some_and(is_whitespace);
        let follows_wide =
            at >= 3 && (0xE0..0xF0).contains(&text[at - 3]) || at >= 4 && text[at - 4] >= 0xF0;
        !is_leading_space(at - 1)
            && (class(text[at - 1]) != class(text[at])
                || is_leading_space(at)
                || text[at] >= 0xE0
                || follows_wide)
    }

    #[test]
    fn words_take_one_leading_space_and_wide_characters_stand_alone() {
        let text = "if (café==42)\n    日本語x🙂!";
        let bounds = [vec![0], edges(text.as_bytes()), vec![text.len()]].concat();
        let words: Vec<_> = bounds.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect();
        assert_eq!(words.join("|"), "if| (|café|==|42|)|\n   | 日|本|語|x|🙂|!");
    }

    #[test]
    fn the_bitmap_follows_the_rule_across_chunks() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut byte = || match random.usize(..12) {
                common @ ..8 => b"  a7\n.\xE4\xF0"[common],
                _ => random.u8(..),
            };
            let text: Vec<u8> = (0..200).map(|_| byte()).collect();
            let expected: Vec<_> = (1..text.len()).filter(|&at| starts_a_word(&text, at)).collect();
            assert_eq!(edges(&text), expected, "{text:?}");
        }
    }
}
