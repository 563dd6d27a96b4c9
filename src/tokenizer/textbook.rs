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

/// Where to end a block that starts with `window`, so that no whole word or line is cut in two.
pub(crate) fn block_end(kind: Tokens, window: &[u8]) -> usize {
    let last_delimiter = match kind {
        Tokens::Lines => memchr::memrchr(b'\n', window),
        Tokens::Words => window.iter().rposition(|&byte| is_whitespace(byte)),
        Tokens::Phrases | Tokens::Bytes => None,
    };
    last_delimiter.map_or(window.len(), |at| at + 1)
}
