//! Decodes a whole payload, whatever its layout.

use super::output::{Output, wrong_length};
use super::section::{Section, Workspace, misplaced_lane};
use super::sources::{Cursor, PassageSource};
use crate::codebook::built_in::own_alphabet;
use crate::codebook::window::WINDOW;
use crate::codebook::{Decoding, PASSAGE, Passage};
use crate::codec::layout::{LaneHeader, Layout};
use crate::codec::own_tables::SectionHeader;
use crate::codec::scratch::scratch;
use crate::huffman::{BitReader, PEEK_PADDING};
use crate::{Codebook, Error, Result};

/// The version of the `.hcz` format.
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
}

impl BlockDecoder {
    /// The `length` bytes that `payload` stands for.
    pub(crate) fn decode(
        &mut self,
        book: &Codebook,
        payload: &[u8],
        length: usize,
    ) -> Result<&[u8]> {
        self.keep(|this, text| this.append(Version::Two, book, payload, length, text))
    }

    /// Keeps the text that `append` appends to an empty buffer, until the next call.
    pub(crate) fn keep(
        &mut self,
        append: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result<()>,
    ) -> Result<&[u8]> {
        let mut text = std::mem::take(&mut self.text);
        text.clear();
        let result = append(self, &mut text).inspect_err(|_| text.clear());
        self.text = text;
        result.map(|()| self.decoded())
    }

    /// The text from the latest `decode` or `keep`. `decode_bits` overwrites it.
    pub(crate) fn decoded(&self) -> &[u8] {
        &self.text
    }

    /// Appends the `length` bytes that `payload` stands for. After an error, `text` may end in any bytes.
    pub(crate) fn append(
        &mut self,
        version: Version,
        book: &Codebook,
        payload: &[u8],
        length: usize,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        self.append_with(version, book, Some((book, passage)), payload, length, text)
    }

    /// The text, of at most `max_length` bytes, for one lane that takes these `bits` of `payload`.
    pub(crate) fn decode_bits(
        &mut self,
        book: &Codebook,
        payload: &[u8],
        bits: std::ops::Range<usize>,
        max_length: usize,
    ) -> Result<&[u8]> {
        let padded = pad(payload, &mut self.padded);
        let section = Section::new(book.model(), book.decoding(), padded, Some((book, passage)));
        let (text, mut cursor) =
            (scratch(&mut self.text, max_length + WINDOW), Cursor::new(bits.start));
        let length = section.one_lane(bits.end, text, 0, &mut cursor)?;
        if cursor.bit != bits.end || length > max_length {
            return Err(misplaced_end());
        }
        Ok(&text[..length])
    }

    fn append_with(
        &mut self,
        version: Version,
        book: &Codebook,
        passages: Option<PassageSource>,
        payload: &[u8],
        length: usize,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        text.reserve(length + WINDOW);
        let mut output = Output::new(text, length);
        let mut reader = BitReader { padded: pad(payload, &mut self.padded), position: 0 };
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
                    let tables = self.own_tables.get_or_insert_default();
                    let end = decode_sections(reader, tables, &mut self.workspace, output)?;
                    return check_end(payload, end);
                }
            },
        };
        let mut cursor = Cursor::new(reader.position);
        Section::new(book.model(), book.decoding(), reader.padded, passages).decode(
            header,
            &mut self.workspace,
            &mut output,
            &mut cursor,
        )?;
        check_end(payload, cursor.bit)
    }
}

/// A copy of `payload` with the zeros that `peek_bits` needs. Copying also brings it into the cache,
/// far sooner than the lanes would, which start all over it.
#[inline]
fn pad<'a>(payload: &[u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    buffer.clear();
    buffer.extend_from_slice(payload);
    buffer.extend_from_slice(&PEEK_PADDING);
    buffer
}

/// Decodes sections with their own tables. Gives the bit after them.
fn decode_sections(
    mut reader: BitReader,
    tables: &mut Decoding,
    workspace: &mut Option<Box<Workspace>>,
    mut output: Output,
) -> Result<usize> {
    let (model, length) = (own_alphabet().model(), output.end);
    let mut cursor = Cursor::new(reader.position);
    while output.position() < length {
        let header = SectionHeader::read(&mut reader)?;
        output.end = match header.text_length {
            None => length,
            Some(part) if (1..length - output.position()).contains(&part) => {
                output.position() + part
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
        let section = Section::new(model, tables, reader.padded, None);
        section.decode(lane_header, workspace, &mut output, &mut cursor)?;
        reader.position = cursor.bit;
    }
    Ok(cursor.bit)
}

/// Checks that only padding follows `end_bit`.
fn check_end(payload: &[u8], end_bit: usize) -> Result<()> {
    if ends_at(payload, end_bit) { Ok(()) } else { Err(misplaced_end()) }
}

/// Whether fewer than 8 bits of `payload` follow `bit`, and all are zeros.
#[inline]
pub(crate) fn ends_at(payload: &[u8], bit: usize) -> bool {
    let padding = (8 * payload.len()).wrapping_sub(bit);
    payload.last().is_some_and(|last| padding < 8 && padding <= last.trailing_zeros() as usize)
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
            .keep(|it, text| it.append_with(Version::Two, book, None, &payload, PASSAGE, text))
            .map_err(|_| Error::damaged("a passage of the codebook does not decode"))?,
    });
    Ok(book.passages().text(number).get_or_init(|| text))
}
