//! Lanes: a long block's symbols are cut into runs that a decoder reads side by side, since each
//! symbol in a run must wait for the one before it.

use std::ops::Range;

use crate::huffman::{BitWriter, peek_bits};

pub(super) const MAX_LANES: usize = 8;

/// Each lane adds some two bytes, so short blocks have fewer. With one there is no header.
pub(super) fn lane_count(block_length: usize) -> usize {
    match block_length {
        ..2048 => 1,
        2048..8192 => 4,
        _ => 8,
    }
}

/// What opens the payload of a block with several lanes.
pub(super) struct LaneHeader<const LANES: usize> {
    pub(super) symbol_count: usize,
    /// In bits from the start of the payload.
    pub(super) starts: [usize; LANES],
}

/// Wide enough for any bit position in the payload, and even, so that the header is whole bytes.
pub(super) fn field_bits(block_length: usize) -> u32 {
    (block_length.ilog2() + 4).next_multiple_of(2)
}

impl<const LANES: usize> LaneHeader<LANES> {
    pub(super) fn read(payload: &[u8], block_length: usize) -> Self {
        let width = field_bits(block_length) as usize;
        let mut starts = std::array::from_fn(|index| {
            (peek_bits(payload, index * width) >> (64 - width)) as usize
        });
        // The first lane starts right after the header, so its field holds the count instead.
        let symbol_count = std::mem::replace(&mut starts[0], LANES * width);
        Self {
            symbol_count,
            starts,
        }
    }

    pub(super) fn write(&self, payload: &mut [u8], block_length: usize) {
        let mut header = [0; 3 * MAX_LANES + BitWriter::MARGIN];
        let mut writer = BitWriter::new(&mut header);
        for &field in [self.symbol_count].iter().chain(&self.starts[1..]) {
            writer.write(field as u64, field_bits(block_length));
        }
        let length = writer.position() / 8;
        payload[..length].copy_from_slice(&header[..length]);
    }

    /// The symbols in `lane`. The last lane takes what does not divide evenly.
    pub(super) fn symbols(&self, lane: usize) -> Range<usize> {
        let share = self.symbol_count / LANES;
        lane * share..if lane + 1 == LANES {
            self.symbol_count
        } else {
            (lane + 1) * share
        }
    }
}
