//! Writes symbols and distances as bits.

use crate::codebook::{Encoding, Model};
use crate::codec::cpu::with_best_instructions;
use crate::codec::layout::{LaneHeader, Layout, MAX_LANES};
use crate::codec::parse::Distance;
use crate::codec::scratch::scratch;
use crate::huffman::{BitWriter, VALUE_BITS};

// Two symbols go in one write.
const _: () = assert!(2 * VALUE_BITS <= BitWriter::MAX_COUNT);

/// Symbols, the distances that they bring, and the codes to write them with.
#[derive(Clone, Copy)]
pub(super) struct Emitter<'a> {
    pub(super) model: &'a Model,
    pub(super) encoding: &'a Encoding,
    pub(super) symbols: &'a [u32],
    pub(super) distances: &'a [Distance],
}

impl Emitter<'_> {
    /// Writes the layout and all that follows it. `spare` is a buffer to work in.
    pub(super) fn write(self, lane_count: usize, spare: &mut Vec<u8>, writer: &mut BitWriter) {
        Layout::Lanes(lane_count).write(writer);
        with_best_instructions(
            #[inline(always)]
            || match lane_count {
                1 => self.write_one_lane(writer),
                _ => self.write_lanes(lane_count, spare, writer),
            },
        );
    }

    /// Each distance right after its symbol.
    #[inline(always)]
    fn write_one_lane(self, writer: &mut BitWriter) {
        let codes = self.encoding.symbol_codes();
        let (mut table, mut distances) = (0, self.distances.iter());
        for &symbol in self.symbols {
            let bits = codes.in_turn(&mut table, symbol);
            writer.write(bits.value, bits.count);
            if symbol >= self.model.first_new_copy()
                && let Some(&distance) = distances.next()
            {
                self.write_distance(distance, writer);
            }
        }
    }

    /// The header, the lanes, and then all distances. The header's width depends on the lanes'
    /// lengths, so those are written to `spare` first.
    #[inline(always)]
    fn write_lanes(self, lane_count: usize, spare: &mut Vec<u8>, writer: &mut BitWriter) {
        let symbol_count = self.symbols.len();
        let spare = scratch(spare, writer.capacity());
        let mut body = BitWriter::new(spare);
        let mut header = LaneHeader { lane_count, symbol_count, lengths: [0; MAX_LANES] };
        for lane in 0..lane_count {
            let start = body.position();
            for round in header.rounds() {
                let share = round.len() / lane_count;
                self.write_run(&self.symbols[round][lane * share..][..share], &mut body);
            }
            if lane == lane_count - 1 {
                self.write_run(&self.symbols[header.left_over()], &mut body);
            }
            header.lengths[lane] = body.position() - start;
        }
        for &distance in self.distances {
            self.write_distance(distance, &mut body);
        }
        let bit_count = body.position();
        header.write(writer);
        writer.append(spare, bit_count);
    }

    #[inline(always)]
    fn write_run(self, symbols: &[u32], writer: &mut BitWriter) {
        let (codes, mut table) = (self.encoding.symbol_codes(), 0);
        let (pairs, odd) = symbols.as_chunks();
        for &[first, second] in pairs {
            let first = codes.in_turn(&mut table, first);
            let second = codes.in_turn(&mut table, second);
            writer.write(first.value << second.count | second.value, first.count + second.count);
        }
        if let &[last] = odd {
            let last = codes.of(table, last);
            writer.write(last.value, last.count);
        }
    }

    #[inline(always)]
    fn write_distance(self, Distance { position, back }: Distance, writer: &mut BitWriter) {
        let table = self.model.distance_table(position as usize);
        let bits = self.encoding.distance(table, back as usize);
        writer.write(bits.value, bits.count);
    }
}
