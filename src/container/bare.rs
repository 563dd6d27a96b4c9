//! Bare records: a payload with no magic, id, length or check, as `docs/format.md` specifies it.

use std::ops::Range;

use super::block::{read_varint, write_varint};
use super::input::{Input, SliceInput};
use crate::codec::{BlockDecoder, BlockEncoder, MAX_BLOCK, MAX_SHORT, Version};
use crate::{Codebook, Effort, Error, Result};

/// The first bytes of the two longer forms. The short form starts with a 0 bit, as every payload
/// with one lane does.
const STORED: u8 = 0x80;
const BLOCKS: u8 = 0x81;

/// Appends `text` to `out` as a bare record.
pub(super) fn write(
    encoder: &mut BlockEncoder,
    book: &Codebook,
    effort: Effort,
    text: &[u8],
    out: &mut Vec<u8>,
) {
    let start = out.len();
    if text.len() > MAX_SHORT {
        out.push(BLOCKS);
        for block in text.chunks(MAX_BLOCK) {
            write_block(block.len(), encoder.encode(book, effort, block).unwrap_or(block), out);
        }
    } else if let Some((payload, bit_count)) = encoder.encode_in_one_lane(book, effort, text) {
        if payload[0] < STORED {
            // A 1 bit marks the end.
            out.extend_from_slice(payload);
            out.resize(start + bit_count / 8 + 1, 0);
            out[start + bit_count / 8] |= 0x80 >> (bit_count % 8);
        } else {
            out.push(BLOCKS);
            write_block(text.len(), payload, out);
        }
    }
    if !text.is_empty() && !(1..=text.len()).contains(&(out.len() - start)) {
        out.truncate(start);
        out.push(STORED);
        out.extend_from_slice(text);
    }
}

fn write_block(length: usize, payload: &[u8], out: &mut Vec<u8>) {
    write_varint(length, out);
    write_varint(payload.len(), out);
    out.extend_from_slice(payload);
}

/// Where the symbols are, if `record` has the short form and an end mark.
#[inline]
pub(super) fn short_bits(record: &[u8]) -> Option<Range<usize>> {
    let (&first, &last) = (record.first()?, record.last()?);
    (first < STORED && last != 0).then(|| 1..8 * record.len() - 1 - last.trailing_zeros() as usize)
}

/// Appends the text of `record`, of at most `limit` bytes. After an error, `out` may end in any bytes.
pub(super) fn read(
    decoder: &mut BlockDecoder,
    book: &Codebook,
    record: &[u8],
    limit: u64,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut left = limit;
    let mut admit = |length: usize| {
        left = left.checked_sub(length as u64).ok_or(Error::OverLimit(limit))?;
        Ok::<_, Error>(())
    };
    match record.split_first() {
        None => {}
        Some((&STORED, text)) => admit(text.len()).map(|()| out.extend_from_slice(text))?,
        Some((&BLOCKS, blocks)) => {
            let mut input = SliceInput::new(blocks);
            while input.position() == 0 || !input.peek(1)?.is_empty() {
                let (length, payload_length) = (read_varint(&mut input)?, read_varint(&mut input)?);
                if length > MAX_BLOCK || !(1..=length).contains(&payload_length) {
                    return Err(Error::damaged("a bare record claims an impossible block"));
                }
                admit(length)?;
                let payload = input.take(payload_length)?;
                if payload_length == length {
                    out.extend_from_slice(payload);
                } else {
                    decoder.append(Version::Two, book, payload, length, out)?;
                }
            }
        }
        Some(_) => {
            let bits = short_bits(record).ok_or_else(|| Error::damaged("not a bare record"))?;
            let text = decoder.decode_bits(book, record, bits, MAX_SHORT)?;
            admit(text.len()).map(|()| out.extend_from_slice(text))?;
        }
    }
    Ok(())
}
