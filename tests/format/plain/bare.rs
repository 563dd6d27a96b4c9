//! A bare record.

use super::reading::Bytes;
use super::{Book, TOO_LONG, Verdict, payload, require};

/// Refuses a text of more than `allowance` bytes.
pub fn decode(record: &[u8], book: &Book, allowance: usize) -> Verdict<Vec<u8>> {
    let text = match record {
        [] => Vec::new(),
        [..0x80, ..] => payload::decode_to_end_mark(record, book)?,
        [0x80, text @ ..] => text.to_vec(),
        [0x81, rest @ ..] => blocks(Bytes::new(rest), book, allowance)?,
        _ => return Err("reserved form"),
    };
    require(text.len() <= allowance, TOO_LONG)?;
    Ok(text)
}

fn blocks(mut bytes: Bytes, book: &Book, allowance: usize) -> Verdict<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        let (length, payload_length) = (bytes.varint()?, bytes.varint()?);
        require(length <= 1 << 20, "block length")?;
        require((1..=length).contains(&payload_length), "payload length")?;
        require(text.len() + length <= allowance, TOO_LONG)?;
        match bytes.take(payload_length)? {
            stored if payload_length == length => text.extend(stored),
            coded => text.extend(payload::decode(coded, length, book)?.0),
        }
        if bytes.left() == 0 {
            return Ok(text);
        }
    }
}
