//! Tells a classic codebook from other text by its first lines, even one that would not load.

use super::rows::{BYTE_ORDER_MARK, count_bits};

/// No table has this many rows of prefix-free codes by chance.
const CONVINCING_ROWS: usize = 4;

/// Whether `start` is rows of codes of which none starts another. A table that is labelled `0` and
/// `1` soon repeats a label, and one that is numbered soon has a `2`.
pub(crate) fn starts_like_codebook(start: &[u8]) -> bool {
    if memchr::memchr(b'\t', start).is_none() {
        return false;
    }
    // An editor may have saved it as UTF-16 or UTF-32.
    let narrowed: Vec<u8>;
    let text = match start {
        [0xff, 0xfe, wide @ ..] | [0xfe, 0xff, wide @ ..] => {
            narrowed = wide.iter().copied().filter(|&byte| byte != 0).collect();
            &narrowed
        }
        _ => start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start),
    };
    let lines =
        text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let mut lines = lines.filter(|line| !line.is_empty()).peekable();
    let first_line = lines.next_if(|line| !line.contains(&b'\t'));
    // Each dialect's first line is punctuation, and a table's heading is not.
    let mut is_orderly = first_line.is_none_or(|line| line.iter().all(u8::is_ascii_punctuation));
    let mut codes = Vec::new();
    for line in lines {
        match line.split_at(count_bits(line)) {
            ([], _) => return false,
            (code, [b'\t', token @ ..]) => {
                let is_blank = |byte: &u8| b" \t".contains(byte);
                is_orderly &= token.iter().all(is_blank) || !token.iter().any(is_blank);
                codes.push(code);
            }
            // It has been cut here, or its token has been trimmed away.
            (_, []) => {}
            _ => return false,
        }
    }
    codes.sort_unstable();
    let is_prefix_free = codes.windows(2).all(|pair| !pair[1].starts_with(pair[0]));
    is_prefix_free && codes.len() >= if is_orderly { 1 } else { CONVINCING_ROWS }
}
