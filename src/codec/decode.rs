//! Reads a payload's symbols.

use super::expand::Expander;
use super::lanes::{LaneHeader, lane_count};
use super::scratch;
use crate::codebook::window::WINDOW;
use crate::codebook::{Action, Decoding};
use crate::huffman::peek_bits;
use crate::{Codebook, Error, Result};

/// The buffers that decoding reuses from block to block.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    actions: Vec<Action>,
    text: Vec<u8>,
    length: usize,
}

impl BlockDecoder {
    /// The `length` bytes that `payload` stands for.
    pub(crate) fn decode(
        &mut self,
        book: &Codebook,
        payload: &[u8],
        length: usize,
    ) -> Result<&[u8]> {
        self.length = 0;
        let reader = SymbolReader {
            payload,
            decoding: book.model().decoding(),
        };
        let expander = Expander::new(
            book.model(),
            payload,
            scratch(&mut self.text, length + WINDOW),
        );
        let end = match lane_count(length) {
            1 => reader.decode_in_order(length, expander),
            4 => reader.decode_lanes::<4>(length, &mut self.actions, expander),
            _ => reader.decode_lanes::<8>(length, &mut self.actions, expander),
        }?;
        if end.div_ceil(8) != payload.len() || peek_bits(payload, end) != 0 {
            return Err(Error::damaged("a block's bits do not end with its payload"));
        }
        self.length = length;
        Ok(self.decoded())
    }

    /// What the last call of `decode` gave.
    pub(crate) fn decoded(&self) -> &[u8] {
        &self.text[..self.length]
    }
}

#[derive(Clone, Copy)]
struct Lane {
    bit: usize,
    table: usize,
}

#[derive(Clone, Copy)]
struct SymbolReader<'a> {
    payload: &'a [u8],
    decoding: &'a Decoding,
}

impl SymbolReader<'_> {
    #[inline(always)]
    fn next(self, lane: &mut Lane) -> Action {
        let (symbol, bit_count) = self
            .decoding
            .symbols
            .read(lane.table, peek_bits(self.payload, lane.bit));
        let action = self.decoding.actions[symbol as usize];
        *lane = Lane {
            bit: lane.bit + bit_count,
            table: action.next_table(),
        };
        action
    }

    /// Gives the bit after the last one read.
    #[inline(never)]
    fn decode_in_order(self, length: usize, mut expander: Expander) -> Result<usize> {
        let mut lane = Lane { bit: 0, table: 0 };
        while expander.position() < length {
            let action = self.next(&mut lane);
            expander.apply(action, &mut lane.bit)?;
        }
        expander.finish()?;
        Ok(lane.bit)
    }

    /// Gives the bit after the last one read.
    #[inline(never)]
    fn decode_lanes<const LANES: usize>(
        self,
        length: usize,
        actions: &mut Vec<Action>,
        expander: Expander,
    ) -> Result<usize> {
        let header = LaneHeader::<LANES>::read(self.payload, length);
        if header.symbol_count > length {
            return Err(Error::damaged("a block has more symbols than bytes"));
        }
        let actions = scratch(actions, header.symbol_count);
        let share = header.symbols(0).len();
        let mut lanes = header.starts.map(|bit| Lane { bit, table: 0 });
        for index in 0..share {
            for (number, lane) in lanes.iter_mut().enumerate() {
                actions[number * share + index] = self.next(lane);
            }
        }
        actions[LANES * share..].fill_with(|| self.next(&mut lanes[LANES - 1]));
        let ends = lanes.map(|lane| lane.bit);
        if ends[..LANES - 1] != header.starts[1..] {
            return Err(Error::damaged(
                "a lane does not end where the next one starts",
            ));
        }
        expander.apply_all(actions, ends[LANES - 1])
    }
}
