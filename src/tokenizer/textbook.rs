//! The tokens of the textbook modes: words, lines or bytes.

use crate::Tokens;

#[inline]
pub(super) fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Cuts `text` into tokens that join up to it again.
pub(crate) fn split(kind: Tokens, mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let first = *text.first()?;
        let length = match kind {
            Tokens::Lines => memchr::memchr(b'\n', text).map(|newline| newline + 1),
            Tokens::Words if !is_whitespace(first) => {
                text.iter().position(|&byte| is_whitespace(byte))
            }
            _ => Some(1),
        };
        text.split_off(..length.unwrap_or(text.len()))
    })
}

/// The length of the block that `text` starts with: all of it if that is at most `max_length`, and
/// else as much as cuts no whole word or line in two.
pub(crate) fn block_length(kind: Tokens, text: &[u8], max_length: usize) -> usize {
    if text.len() <= max_length {
        return text.len();
    }
    let last_delimiter = match kind {
        Tokens::Lines => memchr::memrchr(b'\n', &text[..max_length]),
        Tokens::Words => text[..max_length].iter().rposition(|&byte| is_whitespace(byte)),
        Tokens::Phrases | Tokens::Bytes => None,
    };
    last_delimiter.map_or(max_length, |at| at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(kind: Tokens, text: &[u8]) -> Vec<&[u8]> {
        split(kind, text).collect()
    }

    #[test]
    fn each_kind_has_its_own_tokens() {
        assert_eq!(parts(Tokens::Words, b"a,b  c\n"), [&b"a,b"[..], b" ", b" ", b"c", b"\n"]);
        assert_eq!(parts(Tokens::Lines, b"a b\n\nc"), [&b"a b\n"[..], b"\n", b"c"]);
        assert_eq!(parts(Tokens::Bytes, b"ab"), [b"a", b"b"]);
    }

    #[test]
    fn tokens_join_up_to_the_text_and_a_block_end_cuts_none() {
        let mut random = fastrand::Rng::with_seed(2);
        for kind in [Tokens::Words, Tokens::Lines, Tokens::Bytes].repeat(200) {
            let mut text: Vec<u8> = (0..60).map(|_| b"ab \n\0\xFF"[random.usize(..6)]).collect();
            text[random.usize(..30)] = b'\n';
            assert_eq!(parts(kind, &text).concat(), text);
            let (first, second) = text.split_at(block_length(kind, &text, 30));
            assert_eq!([parts(kind, first), parts(kind, second)].concat(), parts(kind, &text));
        }
    }
}
