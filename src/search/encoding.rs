//! Byte-order marks, which are treated as ripgrep treats them: the mark is dropped, and UTF-16 is
//! searched and shown as UTF-8.

use std::char::REPLACEMENT_CHARACTER;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    /// UTF-8, or anything else that is searched as it stands.
    Bytes,
    Utf16 {
        is_big_endian: bool,
    },
}

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Bytes),
    (b"\xFF\xFE", Encoding::Utf16 { is_big_endian: false }),
    (b"\xFE\xFF", Encoding::Utf16 { is_big_endian: true }),
];

/// The encoding of a text that begins with `start`, and the length of its mark. `None` if that
/// depends on the bytes to come.
pub(super) fn detect(start: &[u8]) -> Option<(Encoding, usize)> {
    match MARKS.iter().find(|(mark, _)| start.starts_with(mark)) {
        Some(&(mark, encoding)) => Some((encoding, mark.len())),
        None if MARKS.iter().any(|(mark, _)| mark.starts_with(start)) => None,
        None => Some((Encoding::Bytes, 0)),
    }
}

/// Takes the whole characters off the front of `utf16`, and returns them as UTF-8. With `is_last`,
/// it takes all. What is no character becomes U+FFFD.
pub(super) fn take_utf8(utf16: &mut Vec<u8>, is_big_endian: bool, is_last: bool) -> String {
    let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let mut units = utf16.as_chunks().0;
    if let [whole @ .., last] = units
        && (0xD800..0xDC00).contains(&unit(*last))
    {
        // A high surrogate waits for its partner.
        units = whole;
    }
    let characters = char::decode_utf16(units.iter().copied().map(unit));
    let mut utf8: String = characters.map(|it| it.unwrap_or(REPLACEMENT_CHARACTER)).collect();
    utf16.drain(..2 * units.len());
    if is_last && !utf16.is_empty() {
        utf8.push(REPLACEMENT_CHARACTER);
    }
    utf8
}
