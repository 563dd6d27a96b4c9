//! One block to bits and back.

mod cheapest;
mod decode;
mod emit;
mod expand;
mod greedy;
mod lanes;
mod parse;
mod recent;
mod text;

pub(crate) use decode::BlockDecoder;
pub(crate) use parse::{Parse, Parser};
pub(crate) use text::Text;

use crate::{Codebook, Effort};

/// The most bytes in a block.
pub(crate) const MAX_BLOCK: usize = crate::codebook::copies::MAX_DISTANCE;

/// The buffers that encoding reuses from block to block.
#[derive(Default)]
pub(crate) struct BlockEncoder {
    parser: Parser,
    payload: Vec<u8>,
}

impl BlockEncoder {
    /// The payload for `block`, or `None` if there is none shorter than the block itself.
    pub(crate) fn encode(
        &mut self,
        book: &Codebook,
        effort: Effort,
        block: &[u8],
    ) -> Option<&[u8]> {
        let parse = self.parser.parse(book.model(), effort, block)?;
        emit::payload(book.model(), parse, block.len(), &mut self.payload)
    }
}

/// The first `length` items of `buffer`, which grows if it must and is never cleared.
fn scratch<T: Default + Clone>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        *buffer = vec![T::default(); length.next_power_of_two()];
    }
    &mut buffer[..length]
}
