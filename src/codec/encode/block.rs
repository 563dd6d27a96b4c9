//! Chooses how to code a block: with the codebook, with tables of its own, or not at all.

use std::ops::AddAssign;

use super::emit::Emitter;
use super::randomness::looks_random;
use super::sections::SectionWriter;
use crate::codebook::Model;
use crate::codec::layout::Layout;
use crate::codec::parse::{Parse, Parser};
use crate::codec::scratch::scratch;
use crate::huffman::BitWriter;
use crate::{Codebook, Effort, Tokens};

/// Own tables take 30 bytes or more, which a shorter block does not earn back.
const MIN_FOR_OWN_TABLES: usize = 96;
/// On a longer block, own tables always beat those of the built-in codebook.
const MAX_FOR_BUILT_IN_TABLES: usize = 4096;
/// Parsing a shorter block takes about as long as testing whether it looks random.
const MIN_TO_SAMPLE: usize = 1024;

/// How well a codebook has served the blocks that were coded against it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Fit {
    /// The bytes of text that were coded with the codebook.
    pub fitting: u64,
    /// The bytes that did better with tables of their own.
    pub fell_back: u64,
}

impl AddAssign for Fit {
    fn add_assign(&mut self, other: Self) {
        self.fitting += other.fitting;
        self.fell_back += other.fell_back;
    }
}

/// The buffers that encoding reuses from block to block.
#[derive(Default)]
pub(crate) struct BlockEncoder {
    parser: Parser,
    sections: Option<SectionWriter>,
    shortest: Shortest,
    pub(crate) fit: Fit,
}

impl BlockEncoder {
    /// For coding the passages themselves.
    pub(crate) fn without_passages() -> Self {
        let mut encoder = Self::default();
        encoder.parser.ignores_passages = true;
        encoder
    }

    /// The payload for `block`, or `None` if there is none shorter than the block itself.
    pub(crate) fn encode(
        &mut self,
        book: &Codebook,
        effort: Effort,
        block: &[u8],
    ) -> Option<&[u8]> {
        let lanes_for = match effort {
            Effort::Fast => Layout::lanes_for,
            // Size counts for more here, so a lane must cost a small part of the usual share.
            Effort::Best => |symbol_count| Layout::lanes_for(symbol_count / 24),
        };
        self.encode_with(book, effort, block, lanes_for).map(|(payload, _)| payload)
    }

    /// Like `encode`, but the codebook's symbols go in one lane. Also gives the number of bits.
    pub(crate) fn encode_in_one_lane(
        &mut self,
        book: &Codebook,
        effort: Effort,
        block: &[u8],
    ) -> Option<(&[u8], usize)> {
        self.encode_with(book, effort, block, |_| 1)
    }

    fn encode_with(
        &mut self,
        book: &Codebook,
        effort: Effort,
        block: &[u8],
        lanes_for: fn(usize) -> usize,
    ) -> Option<(&[u8], usize)> {
        let Self { parser, sections, shortest, fit } = self;
        shortest.start(block.len())?;
        let try_codebook = |parse: &Parse, shortest: &mut Shortest| {
            let Parse { symbols, distances, .. } = parse;
            let emitter =
                Emitter { model: book.model(), encoding: book.encoding(), symbols, distances };
            shortest.offer(|spare, writer| emitter.write(lanes_for(symbols.len()), spare, writer))
        };
        let mut try_own_tables = |parse: &Parse, shortest: &mut Shortest| {
            let sections = sections.get_or_insert_default();
            sections.plan(parse) < shortest.bits
                && shortest.offer(|spare, writer| sections.write(parse, spare, writer))
        };

        if book.tokens() != Tokens::Phrases {
            try_codebook(parser.textbook(book, block)?, shortest);
        } else if book.is_built_in() {
            let parse = parser.bytes(effort, block);
            if block.len() <= MAX_FOR_BUILT_IN_TABLES {
                try_codebook(parse, shortest);
            }
            if block.len() >= MIN_FOR_OWN_TABLES {
                try_own_tables(parse, shortest);
            }
        } else if block.len() >= MIN_TO_SAMPLE && looks_random(block) {
            // Only copies can help, and the parser of bytes looks for them far faster.
            try_own_tables(parser.bytes(effort, block), shortest);
        } else {
            let parse = parser.phrases(book, effort, block).0;
            let is_coded = try_codebook(parse, shortest);
            let may_do_better = block.len() >= MIN_FOR_OWN_TABLES
                && (!is_coded || fits_badly(book.model(), parse, block.len(), shortest.bits));
            if may_do_better && try_own_tables(parser.bytes(effort, block), shortest) {
                fit.fell_back += block.len() as u64;
            } else if is_coded {
                fit.fitting += block.len() as u64;
            }
        }
        shortest.payload()
    }
}

/// Whether the tokens of `parse`, which takes `bits` in all, cost more than LZ77 usually does for
/// the text that it cannot copy at length. Tokens that fit take 1 to 2.5 bits a byte.
fn fits_badly(model: &Model, parse: &Parse, block_length: usize, bits: usize) -> bool {
    // A length and a distance; and code lengths for some 140 groups.
    const USUAL_COPY_BITS: usize = 20;
    const USUAL_TABLE_BITS: usize = 400;
    // With little text behind it, LZ77 finds fewer short copies: it takes some 3 bits a byte
    // once it has half of deflate's window, and 4 before.
    let bits_per_byte = if block_length < 16 << 10 { 4 } else { 3 };
    let spelled = block_length - parse.copied_bytes;
    let usual =
        bits_per_byte * spelled + USUAL_COPY_BITS * parse.distances.len() + USUAL_TABLE_BITS;
    // Own tables cannot copy from the passages, and would spend a bit or more on each such byte.
    bits > usual && bits > usual + parse.bytes_from_passages(model)
}

/// The shortest payload for a block so far.
#[derive(Default)]
struct Shortest {
    /// What a payload has to beat.
    bits: usize,
    is_found: bool,
    payload: Vec<u8>,
    candidate: Vec<u8>,
    spare: Vec<u8>,
}

impl Shortest {
    /// Starts on a block, unless that is too short for any payload.
    fn start(&mut self, block_length: usize) -> Option<()> {
        (self.bits, self.is_found) = (8 * block_length.checked_sub(1)? + 1, false);
        Some(())
    }

    /// Keeps what `write` writes if it is the shortest yet, and says whether it is.
    fn offer(&mut self, write: impl FnOnce(&mut Vec<u8>, &mut BitWriter)) -> bool {
        let room = self.bits.div_ceil(8) + BitWriter::MARGIN;
        let mut writer = BitWriter::new(scratch(&mut self.candidate, room));
        write(&mut self.spare, &mut writer);
        let bits = writer.position();
        let is_shorter = bits < self.bits;
        if is_shorter {
            (self.bits, self.is_found) = (bits, true);
            std::mem::swap(&mut self.payload, &mut self.candidate);
        }
        is_shorter
    }

    fn payload(&self) -> Option<(&[u8], usize)> {
        self.is_found.then(|| (&self.payload[..self.bits.div_ceil(8)], self.bits))
    }
}
