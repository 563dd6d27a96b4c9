//! Decodes a whole payload, whatever its layout.

use super::expand::{Cursor, PassageSource, wrong_length};
use super::section::{Section, Workspace, misplaced_lane};
use crate::codebook::built_in::own_alphabet;
use crate::codebook::window::WINDOW;
use crate::codebook::{Decoding, PASSAGE, Passage};
use crate::codec::layout::{LaneHeader, Layout};
use crate::codec::own_tables::SectionHeader;
use crate::codec::scratch::scratch;
use crate::huffman::{BitReader, PEEK_PADDING, peek_bits};
use crate::{Codebook, Error, Result};

/// Of the `.hcz` format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Version {
    One = 1,
    #[default]
    Two = 2,
}

/// The buffers that decoding reuses from block to block.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    padded: Vec<u8>,
    workspace: Option<Box<Workspace>>,
    own_tables: Option<Decoding>,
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
        self.decode_as(Version::Two, book, payload, length)
    }

    pub(crate) fn decode_as(
        &mut self,
        version: Version,
        book: &Codebook,
        payload: &[u8],
        length: usize,
    ) -> Result<&[u8]> {
        self.decode_with(version, book, Some((book, passage)), payload, length)
    }

    /// The text, of at most `max_length` bytes, for one lane that takes these `bits` of `payload`.
    pub(crate) fn decode_bits(
        &mut self,
        book: &Codebook,
        payload: &[u8],
        bits: std::ops::Range<usize>,
        max_length: usize,
    ) -> Result<&[u8]> {
        self.load(payload);
        let section =
            Section::new(book.model(), book.decoding(), &self.padded, Some((book, passage)));
        let mut cursor = Cursor::new(bits.start);
        section.one_lane(bits.end, scratch(&mut self.text, max_length + WINDOW), &mut cursor)?;
        if cursor.bit != bits.end || cursor.position > max_length {
            return Err(misplaced_end());
        }
        self.length = cursor.position;
        Ok(self.decoded())
    }

    /// What was decoded last.
    pub(crate) fn decoded(&self) -> &[u8] {
        &self.text[..self.length]
    }

    fn load(&mut self, payload: &[u8]) {
        self.length = 0;
        // Lanes start all over the payload, so copying it in order also gets it cached far sooner.
        self.padded.clear();
        self.padded.extend_from_slice(payload);
        self.padded.extend_from_slice(&PEEK_PADDING);
    }

    fn decode_with(
        &mut self,
        version: Version,
        book: &Codebook,
        passages: Option<PassageSource>,
        payload: &[u8],
        length: usize,
    ) -> Result<&[u8]> {
        self.load(payload);
        let mut reader = BitReader { padded: &self.padded, position: 0 };
        let header = match version {
            Version::One => match Layout::lanes_in_version_1(length) {
                1 => None,
                lanes => Some(
                    LaneHeader::read_version_1(&mut reader, lanes, length)
                        .ok_or_else(misplaced_lane)?,
                ),
            },
            Version::Two => match Layout::read(&mut reader) {
                Layout::Lanes(lanes) => read_lane_header(&mut reader, lanes),
                Layout::OwnTables => {
                    let end = self.decode_sections(reader.position, length)?;
                    return self.finish(end, length);
                }
            },
        };
        let mut cursor = Cursor::new(reader.position);
        let text = scratch(&mut self.text, length + WINDOW);
        Section::new(book.model(), book.decoding(), &self.padded, passages).decode(
            header,
            &mut self.workspace,
            text,
            &mut cursor,
        )?;
        self.finish(cursor.bit, length)
    }

    /// Decodes sections with their own tables from `bit` on. Gives the bit after them.
    fn decode_sections(&mut self, bit: usize, length: usize) -> Result<usize> {
        let (model, padded) = (own_alphabet().model(), &self.padded[..]);
        let (tables, text) =
            (self.own_tables.get_or_insert_default(), scratch(&mut self.text, length + WINDOW));
        let mut cursor = Cursor::new(bit);
        while cursor.position < length {
            let mut reader = BitReader { padded, position: cursor.bit };
            let header = SectionHeader::read(&mut reader)?;
            let end = match header.text_length {
                None => length,
                Some(part) if (1..length - cursor.position).contains(&part) => {
                    cursor.position + part
                }
                Some(_) => return Err(wrong_length()),
            };
            let Layout::Lanes(lanes) = Layout::read(&mut reader) else {
                return Err(Error::damaged("a section of a block has sections of its own"));
            };
            let lane_header = read_lane_header(&mut reader, lanes);
            cursor.bit = reader.position;
            let (code_lengths, distance_lengths) = header.tables();
            tables.load(model, code_lengths, distance_lengths);
            Section::new(model, tables, padded, None).decode(
                lane_header,
                &mut self.workspace,
                &mut text[..end + WINDOW],
                &mut cursor,
            )?;
        }
        Ok(cursor.bit)
    }

    /// Checks that only padding follows `end_bit`.
    fn finish(&mut self, end_bit: usize, length: usize) -> Result<&[u8]> {
        let payload_length = self.padded.len() - PEEK_PADDING.len();
        if end_bit.div_ceil(8) != payload_length || peek_bits(&self.padded, end_bit) != 0 {
            return Err(misplaced_end());
        }
        self.length = length;
        Ok(self.decoded())
    }
}

fn read_lane_header(reader: &mut BitReader, lanes: usize) -> Option<LaneHeader> {
    (lanes > 1).then(|| LaneHeader::read(reader, lanes))
}

#[cold]
fn misplaced_end() -> Error {
    Error::damaged("a block's bits do not end with its payload")
}

/// The text of a passage, which is decoded when it is first asked for.
#[inline(always)]
pub(in crate::codec) fn passage(book: &Codebook, number: usize) -> Result<&Passage> {
    match book.passages().text(number).get() {
        Some(text) => Ok(text),
        None => load_passage(book, number),
    }
}

#[cold]
fn load_passage(book: &Codebook, number: usize) -> Result<&Passage> {
    let (payload, mut decoder) = (book.passage_payload(number)?, BlockDecoder::default());
    let mut text: Box<Passage> = bytemuck::zeroed_box();
    text[..PASSAGE].copy_from_slice(match payload.len() {
        PASSAGE => &payload,
        _ => decoder
            .decode_with(Version::Two, book, None, &payload, PASSAGE)
            .map_err(|_| Error::damaged("a passage of the codebook does not decode"))?,
    });
    Ok(book.passages().text(number).get_or_init(|| text))
}
