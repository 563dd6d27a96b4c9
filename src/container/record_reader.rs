//! Decompresses records: one alone, or a chunk of them with the short ones side by side.

use std::io;

use super::bare;
use super::batch::Form;
use super::block::BlockHeader;
use super::block_reader::BlockReader;
use super::books::Supply;
use super::frame::{self, BookSource};
use super::input::{Input, SliceInput};
use super::records::Records;
use crate::codec::{MAX_SHORT, Short, ShortDecoder, Version, ends_at};
use crate::huffman::PEEK_PADDING;
use crate::{Codebook, Error, Result};

/// Appends the text of one record to `out`, or nothing if that fails.
pub(super) fn read_one(
    blocks: &mut BlockReader,
    form: Form,
    record: &[u8],
    out: &mut Vec<u8>,
) -> Result<()> {
    let length_before = out.len();
    let result = match form {
        Form::Framed => {
            // Most records are one block. On a short one, walking its frame would add a tenth.
            if let Supply::One(book) = &blocks.books.supply
                && let Some((header, payload)) = lone_block(record, book)
                && header.length as u64 <= blocks.limit
            {
                header.append(&mut blocks.decoder, book, payload, out)
            } else {
                blocks.append_all(record, out)
            }
        }
        Form::Bare => only_book(&blocks.books.supply)
            .and_then(|book| bare::read(&mut blocks.decoder, book, record, blocks.limit, out)),
    };
    result.inspect_err(|_| out.truncate(length_before))
}

fn only_book(supply: &Supply) -> Result<&Codebook> {
    match supply {
        Supply::One(book) => Ok(book),
        Supply::Nothing => Ok(Codebook::built_in()),
        Supply::Lookup(_) => Err(Error::Io(io::Error::new(
            io::ErrorKind::InvalidInput,
            "a bare record names no codebook to look up; use `Decompressor::new`",
        ))),
    }
}

pub(super) struct ChunkReader {
    blocks: BlockReader,
    decoder: ShortDecoder,
    /// For each record of the chunk. One that is not short has no bits.
    shorts: Vec<Short>,
    /// For each framed record of the chunk.
    headers: Vec<BlockHeader>,
}

impl ChunkReader {
    pub(super) fn new(supply: Supply, limit: u64) -> Self {
        let mut blocks = BlockReader::new(supply);
        blocks.limit = limit;
        Self { blocks, decoder: ShortDecoder::default(), shorts: Vec::new(), headers: Vec::new() }
    }

    /// Appends the texts of `chunk` to `out`, up to the first error.
    ///
    /// A record that is not short, or that fails in any way, is read alone. So the texts and the
    /// errors are those of `read_one`.
    pub(super) fn read(
        &mut self,
        form: Form,
        chunk: &mut Records,
        out: &mut Records,
    ) -> Result<()> {
        let book =
            only_book(&self.blocks.books.supply).unwrap_or_else(|_| Codebook::built_in()).clone();
        self.find_shorts(form, &book, chunk);
        chunk.bytes.extend(PEEK_PADDING);
        let mut index = 0;
        while index < chunk.len() {
            for outcome in self.decoder.decode(&book, &chunk.bytes, &self.shorts[index..]) {
                let short = &self.shorts[index];
                let is_intact = |&(text, end_bit): &(&[u8], usize)| match form {
                    Form::Bare => end_bit == short.bits.end,
                    Form::Framed => {
                        let record = &chunk.bytes[..short.bits.end / 8];
                        ends_at(record, end_bit) && self.headers[index].vouches_for(text)
                    }
                };
                match outcome.filter(is_intact) {
                    Some((text, _)) => out.bytes.extend_from_slice(text),
                    None => read_one(
                        &mut self.blocks,
                        form,
                        chunk.get(index).unwrap_or_default(),
                        &mut out.bytes,
                    )?,
                }
                out.end_record();
                index += 1;
            }
        }
        Ok(())
    }

    fn find_shorts(&mut self, form: Form, book: &Codebook, chunk: &Records) {
        let max_length = self.blocks.limit.min(MAX_SHORT as u64) as usize;
        let has_book = !matches!(self.blocks.books.supply, Supply::Lookup(_));
        self.shorts.clear();
        self.headers.clear();
        for (index, record) in chunk.iter().enumerate() {
            let short = match form {
                Form::Bare => bare::short_bits(record).map(|bits| Short { bits, max_length }),
                Form::Framed => {
                    let found = lone_block(record, book).and_then(|(header, payload)| {
                        let has_one_lane = !header.is_stored() && *payload.first()? < 0x80;
                        // `book` is the built-in one if none was supplied, and its id must not pass then.
                        (has_one_lane && header.length <= max_length && !book.is_built_in())
                            .then_some(header)
                    });
                    self.headers.push(found.unwrap_or_default());
                    found.map(|BlockHeader { payload_length, length, .. }| Short {
                        bits: 8 * (record.len() - payload_length) + 1..8 * record.len(),
                        max_length: length,
                    })
                }
            };
            let (mut short, start) =
                (short.filter(|_| has_book).unwrap_or_default(), 8 * chunk.start(index));
            short.bits = start + short.bits.start..start + short.bits.end;
            self.shorts.push(short);
        }
    }
}

/// The header and the payload of the only block of `record`, if that names `book`.
#[inline(always)]
fn lone_block<'a>(record: &'a [u8], book: &Codebook) -> Option<(BlockHeader, &'a [u8])> {
    let mut input = SliceInput::new(record);
    if frame::read_header(&mut input).ok()? != (Version::Two, BookSource::Named(book.id())) {
        return None;
    }
    let header = BlockHeader::read(&mut input, Version::Two, 0).ok()??;
    let payload = &record[input.position() as usize..];
    (header.place.is_last && payload.len() == header.payload_length).then_some((header, payload))
}
