//! Lanes: a long block's symbols are dealt to several bit streams that a decoder reads side by
//! side, since each symbol in a stream must wait for the one before it.

use std::ops::Range;

use crate::huffman::{BitWriter, peek_bits};

pub(super) const MAX_LANES: usize = 8;
/// The most symbols that a lane gets at a time. It bounds what a decoder holds.
pub(super) const MAX_RUN: usize = 2048;

/// Each lane adds some two bytes, so short blocks have fewer. With one there is no header.
pub(super) fn lane_count(block_length: usize) -> usize {
    match block_length {
        ..512 => 1,
        512..4096 => 4,
        _ => MAX_LANES,
    }
}

/// Wide enough for any bit position in the payload.
pub(super) fn field_bits(block_length: usize) -> usize {
    block_length.ilog2() as usize + 4
}

/// What opens the payload of a block with several lanes.
pub(super) struct LaneHeader<const LANES: usize> {
    pub(super) symbol_count: usize,
    /// In bits from the start of the payload. Each lane starts where the one before it ends, and the
    /// distances where the last one does.
    pub(super) ends: [usize; LANES],
}

impl<const LANES: usize> LaneHeader<LANES> {
    pub(super) const FIELDS: usize = 1 + LANES;

    pub(super) fn read(padded: &[u8], block_length: usize) -> Self {
        let width = field_bits(block_length);
        let field = |index: usize| (peek_bits(padded, index * width) >> (64 - width)) as usize;
        Self { symbol_count: field(0), ends: std::array::from_fn(|lane| field(1 + lane)) }
    }

    /// Fills in the zeros that were left for it.
    pub(super) fn write(&self, payload: &mut [u8], block_length: usize) {
        let mut header = [0; 3 * (1 + MAX_LANES) + BitWriter::MARGIN];
        let mut writer = BitWriter::new(&mut header);
        for &field in [self.symbol_count].iter().chain(&self.ends) {
            writer.write(field as u64, field_bits(block_length) as u32);
        }
        payload.iter_mut().zip(header).for_each(|(byte, bits)| *byte |= bits);
    }

    pub(super) fn starts(&self, block_length: usize) -> [usize; LANES] {
        let first = Self::FIELDS * field_bits(block_length);
        std::array::from_fn(|lane| lane.checked_sub(1).map_or(first, |before| self.ends[before]))
    }

    /// The symbols of each round, in which each lane in turn gets an equal and even share.
    pub(super) fn rounds(&self) -> impl Iterator<Item = Range<usize>> + use<LANES> {
        let end = self.left_over().start;
        (0..end).step_by(LANES * MAX_RUN).map(move |start| start..end.min(start + LANES * MAX_RUN))
    }

    /// The symbols that no round takes, which are the last lane's last run.
    pub(super) fn left_over(&self) -> Range<usize> {
        self.symbol_count - self.symbol_count % (2 * LANES)..self.symbol_count
    }
}
