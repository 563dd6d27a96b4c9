//! How a payload's symbols are laid out.
//!
//! A symbol's table depends on the symbol before it, so one bit stream decodes serially. Many
//! symbols are therefore dealt to several interleaved streams, the lanes, which a decoder reads side
//! by side, as zstd does with its four Huffman streams.

use std::ops::Range;

use crate::huffman::{BitReader, BitWriter};

pub(super) const MAX_LANES: usize = 8;
/// The most symbols that a lane gets at a time. It bounds what a decoder holds.
pub(super) const MAX_RUN: usize = 2048;
/// The bits that give the width of a lane header's other fields.
const WIDTH_BITS: u32 = 5;

/// What a payload starts with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// 1, 2, 4 or 8.
    Lanes(usize),
    /// Sections follow, each with tables of its own and then one of the other layouts.
    OwnTables,
}

impl Layout {
    /// Each lane adds about 16 bits, so few symbols get few lanes. At the first threshold that is 4%
    /// of the payload, and at the others 2% and 1%.
    pub(super) fn lanes_for(symbol_count: usize) -> usize {
        match symbol_count {
            ..32 => 1,
            32..128 => 2,
            128..512 => 4,
            _ => MAX_LANES,
        }
    }

    /// Version 1 has no field for it.
    pub(super) fn lanes_in_version_1(block_length: usize) -> usize {
        match block_length {
            ..512 => 1,
            512..4096 => 4,
            _ => MAX_LANES,
        }
    }

    pub(super) fn read(reader: &mut BitReader) -> Self {
        if reader.read(1) == 0 {
            return Self::Lanes(1);
        }
        match reader.read(2) {
            0b11 => Self::OwnTables,
            doublings => Self::Lanes(2 << doublings),
        }
    }

    pub(super) fn write(self, writer: &mut BitWriter) {
        match self {
            Self::Lanes(1) => writer.write(0, 1),
            Self::Lanes(count) => writer.write(0b100 | u64::from(count.ilog2() - 1), 3),
            Self::OwnTables => writer.write(0b111, 3),
        }
    }
}

/// What comes before two or more lanes.
pub(super) struct LaneHeader {
    pub(super) lane_count: usize,
    pub(super) symbol_count: usize,
    /// In bits. The lanes follow each other with no gap, and then come the distances.
    pub(super) lengths: [usize; MAX_LANES],
}

impl LaneHeader {
    pub(super) fn read(reader: &mut BitReader, lane_count: usize) -> Self {
        let width = reader.read(WIDTH_BITS) as u32;
        Self::read_fields(reader, lane_count, width)
    }

    /// Version 1 gives the position at which each lane ends. `None` if those go backwards.
    pub(super) fn read_version_1(
        reader: &mut BitReader,
        lane_count: usize,
        block_length: usize,
    ) -> Option<Self> {
        let mut header = Self::read_fields(reader, lane_count, block_length.ilog2() + 4);
        let mut start = reader.position;
        for field in &mut header.lengths[..lane_count] {
            (start, *field) = (*field, field.checked_sub(start)?);
        }
        Some(header)
    }

    fn read_fields(reader: &mut BitReader, lane_count: usize, width: u32) -> Self {
        let (symbol_count, mut lengths) = (reader.read(width), [0; MAX_LANES]);
        lengths[..lane_count].fill_with(|| reader.read(width));
        Self { lane_count, symbol_count, lengths }
    }

    pub(super) fn write(&self, writer: &mut BitWriter) {
        let fields = || [&self.symbol_count].into_iter().chain(&self.lengths[..self.lane_count]);
        let width = fields().fold(1, |all, field| all | field).ilog2() + 1;
        writer.write(width.into(), WIDTH_BITS);
        fields().for_each(|&field| writer.write(field as u64, width));
    }

    /// The symbols of each round, in which each lane in turn gets an equal and even share.
    pub(super) fn rounds(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (end, round) = (self.left_over().start, self.lane_count * MAX_RUN);
        (0..end).step_by(round).map(move |start| start..end.min(start + round))
    }

    /// The symbols that no round takes, which are the last lane's last run.
    pub(super) fn left_over(&self) -> Range<usize> {
        self.symbol_count - self.symbol_count % (2 * self.lane_count)..self.symbol_count
    }
}
