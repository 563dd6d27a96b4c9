//! A block laid out for parsing.

use bytemuck::Zeroable;

use crate::codebook::MAX_PHRASE_LENGTH;
use crate::codebook::copies::MAX_BLOCK;
use crate::codebook::window::{WINDOW, Window, common_prefix, words};
use crate::codec::cpu::with_best_instructions;
use crate::tokenizer::{EDGE_CHUNK, mark_edges};

const PADDED: usize = MAX_BLOCK + 2 * EDGE_CHUNK;
const _: () = assert!(WINDOW <= 2 * EDGE_CHUNK && MAX_PHRASE_LENGTH == u32::BITS as usize - 1);

/// A copy of a block, with its word edges and with zeros after its end. The buffers have a fixed
/// size, so reading a whole window needs no bounds check anywhere in the block.
#[derive(Zeroable)]
pub(crate) struct Text {
    length: usize,
    bytes: [u8; PADDED],
    /// Twice as long as it must be, so that a mask can stand in for the bounds check.
    edges: [u8; 2 * PADDED / 8],
}

impl Text {
    pub(crate) fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    pub(super) fn load_without_edges(&mut self, block: &[u8]) {
        self.length = block.len();
        self.bytes[..block.len()].copy_from_slice(block);
        self.bytes[block.len()..][..2 * EDGE_CHUNK].fill(0);
    }

    pub(crate) fn load(&mut self, block: &[u8]) {
        self.load_without_edges(block);
        let chunks = &self.bytes[..(block.len() + 1).next_multiple_of(EDGE_CHUNK)];
        with_best_instructions(
            #[inline(always)]
            || mark_edges(chunks, &mut self.edges[..]),
        );
        self.edges[0] |= 1;
        // The end is an edge, and the last one.
        let (end_byte, end_bit) = (block.len() / 8, 1 << (block.len() % 8));
        self.edges[end_byte] = self.edges[end_byte] & (end_bit - 1) | end_bit;
        self.edges[end_byte + 1..][..8].fill(0);
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// The bytes, and a window of zeros.
    #[inline(always)]
    pub(super) fn padded(&self) -> &[u8] {
        &self.bytes[..self.length + WINDOW]
    }

    #[inline(always)]
    pub(crate) fn window(&self, position: usize) -> &Window {
        &self.bytes[position % MAX_BLOCK..].as_chunks().0[0]
    }

    /// A key for hash tables that stands for the `LENGTH` bytes at `position`, at most 16.
    #[inline(always)]
    pub(super) fn key<const LENGTH: u32>(&self, position: usize) -> u64 {
        let [first, second, ..] = words(self.window(position));
        let first_bytes = |word: u64, count: u32| word.unbounded_shl(64 - 8 * count.min(8));
        first_bytes(first, LENGTH) ^ first_bytes(second, LENGTH.saturating_sub(8)).rotate_left(29)
    }

    /// Has bit `n` set if a word starts or the text ends at `position + n`.
    #[inline(always)]
    pub(crate) fn edges(&self, position: usize) -> u32 {
        let bits = self.edges[position % (2 * MAX_BLOCK) / 8..].as_chunks().0[0];
        (u64::from_le_bytes(bits) >> (position % 8)) as u32
    }

    /// Has bit `n` set if a token of `n` bytes fits at `position`.
    #[inline(always)]
    pub(crate) fn lengths_that_fit(&self, position: usize) -> u32 {
        u32::MAX >> MAX_PHRASE_LENGTH.saturating_sub(self.length - position)
    }

    /// How many bytes from `position` on repeat those from `earlier` on.
    #[inline(always)]
    pub(crate) fn match_length(&self, earlier: usize, position: usize) -> usize {
        let room = self.length - position;
        let mut length = 0;
        while length < room {
            let common =
                common_prefix(self.window(earlier + length), self.window(position + length));
            length += common;
            if common < WINDOW {
                break;
            }
        }
        length.min(room)
    }
}
