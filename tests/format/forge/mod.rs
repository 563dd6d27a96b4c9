//! Writes codebooks and frames field by field, including those that hcz itself never would.

mod codebook;
mod script;

pub use codebook::Parts;
pub use script::Script;

use crate::plain::{Book, block_check};

pub const BUILT_IN_FRAME: [u8; 3] = [0xC8, 0x5A, 0x11];
pub const EMBEDDED_FRAME: [u8; 3] = [0xC8, 0x5A, 0x12];

pub fn named_frame(book: &Book) -> Vec<u8> {
    [&[0xC8, 0x5A, 0x10][..], &book.id.to_le_bytes()].concat()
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
