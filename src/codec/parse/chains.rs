//! Hash chains, as in zlib: for each position, the one before it whose key has the same hash.

use super::recent::{BlockSlots, Recent};
use crate::codec::scratch::scratch;

/// A head for every eighth byte of a full block.
const HEAD_BITS: u32 = 17;

/// The memory of a set of chains, which is reused from block to block.
#[derive(Default)]
pub(super) struct Chains {
    heads: Recent,
    links: Vec<u32>,
}

impl Chains {
    /// Empty chains for a block of `length` bytes.
    #[inline(always)]
    pub(super) fn for_block(&mut self, length: usize) -> BlockChains<'_> {
        BlockChains {
            heads: self.heads.for_block(length, HEAD_BITS),
            links: scratch(&mut self.links, length),
        }
    }
}

pub(super) struct BlockChains<'a> {
    heads: BlockSlots<'a>,
    links: &'a mut [u32],
}

impl BlockChains<'_> {
    #[inline(always)]
    pub(super) fn insert(&mut self, key: u64, position: usize) {
        self.links[position] = self.heads.replace(key, position) as u32;
    }

    /// The position before `position`, which was inserted, in its chain. Every chain ends at 0.
    #[inline(always)]
    pub(super) fn before(&self, position: usize) -> usize {
        self.links[position] as usize
    }
}
