//! Writes a parse as bits.

use super::lanes::{LaneHeader, field_bits, lane_count};
use super::parse::{Distance, Parse};
use super::scratch;
use crate::codebook::Model;
use crate::huffman::BitWriter;

/// The payload for `parse`, unless it is no shorter than the block.
pub(super) fn payload<'a>(
    model: &Model,
    parse: &Parse,
    block_length: usize,
    buffer: &'a mut Vec<u8>,
) -> Option<&'a [u8]> {
    let buffer = scratch(buffer, block_length + BitWriter::MARGIN);
    let length = match lane_count(block_length) {
        1 => write_in_order(model, parse, buffer),
        4 => write_lanes::<4>(model, parse, block_length, buffer),
        _ => write_lanes::<8>(model, parse, block_length, buffer),
    };
    (length < block_length).then(|| &buffer[..length])
}

/// Each distance right after its symbol. Gives the length in bytes.
fn write_in_order(model: &Model, parse: &Parse, buffer: &mut [u8]) -> usize {
    let encoding = model.encoding();
    let mut writer = BitWriter::new(buffer);
    let (mut table, mut distances) = (0, parse.distances.iter());
    for &symbol in &parse.symbols {
        let bits = encoding.symbol_in_turn(&mut table, symbol);
        writer.write(bits.value, bits.count);
        if symbol >= model.first_new_copy()
            && let Some(distance) = distances.next()
        {
            write_distance(model, distance, &mut writer);
        }
    }
    writer.position().div_ceil(8)
}

/// The header, the lanes, and then all distances. Gives the length in bytes.
fn write_lanes<const LANES: usize>(
    model: &Model,
    parse: &Parse,
    block_length: usize,
    buffer: &mut [u8],
) -> usize {
    let mut writer = BitWriter::new(buffer);
    let mut header = LaneHeader { symbol_count: parse.symbols.len(), ends: [0; LANES] };
    for _ in 0..LaneHeader::<LANES>::FIELDS {
        writer.write(0, field_bits(block_length) as u32);
    }
    for lane in 0..LANES {
        for round in header.rounds() {
            let share = round.len() / LANES;
            write_run(model, &parse.symbols[round][lane * share..][..share], &mut writer);
        }
        if lane == LANES - 1 {
            write_run(model, &parse.symbols[header.left_over()], &mut writer);
        }
        header.ends[lane] = writer.position();
    }
    parse.distances.iter().for_each(|distance| write_distance(model, distance, &mut writer));
    let length = writer.position().div_ceil(8);
    header.write(buffer, block_length);
    length
}

#[inline(always)]
fn write_run(model: &Model, symbols: &[u32], writer: &mut BitWriter) {
    let encoding = model.encoding();
    let mut table = 0;
    let (pairs, odd) = symbols.as_chunks();
    for pair in pairs {
        let [first, second] = pair.map(|symbol| encoding.symbol_in_turn(&mut table, symbol));
        writer.write(first.value << second.count | second.value, first.count + second.count);
    }
    if let &[last] = odd {
        let last = encoding.symbol(table, last);
        writer.write(last.value, last.count);
    }
}

#[inline(always)]
fn write_distance(model: &Model, distance: Distance, writer: &mut BitWriter) {
    let bits = model
        .encoding()
        .distance(model.distance_table(distance.position as usize), distance.back as usize);
    writer.write(bits.value, bits.count);
}
