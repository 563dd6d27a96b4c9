//! Writes codebooks and frames field by field, including those that hcz itself never would.

mod codebook;
mod script;
pub mod section;

pub use codebook::Parts;
pub use script::{LANES, Script};

use crate::plain::{Book, Version, block_check};

pub const CHANGE: [u8; 2] = [0, 0];

pub fn named_header(version: Version, book: &Book) -> Vec<u8> {
    [&[0xC8, 0x5A, 16 * version as u8][..], &book.id.to_le_bytes()].concat()
}

pub fn built_in_header(version: Version) -> Vec<u8> {
    vec![0xC8, 0x5A, 16 * version as u8 + 1]
}

/// `blocks` hold the codebook.
pub fn embedded_header(version: Version, blocks: &[u8]) -> Vec<u8> {
    [&[0xC8, 0x5A, 16 * version as u8 + 2], blocks].concat()
}

pub fn stored(text: &[u8], offset: usize, last: bool) -> Vec<u8> {
    block(text, text, offset, last)
}

pub fn bare_block(length: usize, payload: &[u8]) -> Vec<u8> {
    [&varint(length), &varint(payload.len()), payload].concat()
}

pub fn varint(value: usize) -> Vec<u8> {
    match value {
        ..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], varint(value / 128)].concat(),
    }
}

pub fn block(text: &[u8], payload: &[u8], offset: usize, last: bool) -> Vec<u8> {
    let mut block = varint(text.len());
    block.extend(varint(2 * payload.len() + usize::from(last)));
    block.extend(block_check(text, offset, last));
    block.extend(payload);
    block
}
