//! Reads distances, and finds the bytes that each copy stands for.

use std::hint::select_unpredictable;

use crate::codebook::copies::{FIRST_DISTANCE, first_of_class, position_class};
use crate::codebook::{Codebook, Decoding, Model, Passage};
use crate::huffman::{BorrowedDirectTables, peek_bits};
use crate::{Error, Result};

/// A codebook, and the function that decodes one of its passages.
pub(super) type PassageSource<'a> = (&'a Codebook, fn(&Codebook, usize) -> Result<&Passage>);

/// Where a copy's bytes are.
pub(super) enum Source<'a> {
    /// So far back in the block.
    Back(usize),
    /// At the start of these bytes, whose last window is padding.
    Padded(&'a [u8]),
}

/// How far decoding has got in the payload.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) bit: usize,
    /// What a repeat would use.
    pub(super) distance: usize,
}

impl Cursor {
    /// At the start of a text whose symbols start at `bit`.
    pub(super) fn new(bit: usize) -> Self {
        Self { bit, distance: FIRST_DISTANCE }
    }
}

#[derive(Clone, Copy)]
pub(super) struct DistanceCodes<'a> {
    tables: BorrowedDirectTables<'a>,
    /// From this position on, all copies use the last table.
    last_table_start: usize,
    padded: &'a [u8],
    passages: Option<PassageSource<'a>>,
}

impl<'a> DistanceCodes<'a> {
    #[inline(always)]
    pub(super) fn new(
        model: &Model,
        decoding: &'a Decoding,
        padded: &'a [u8],
        passages: Option<PassageSource<'a>>,
    ) -> Self {
        let last_table_start = first_of_class(model.distance_table(usize::MAX));
        Self { tables: decoding.distances.borrowed(), last_table_start, padded, passages }
    }

    /// The sources of the copies whose distances start at `cursor`.
    #[inline(always)]
    pub(super) fn sources(self, cursor: Cursor) -> Sources<'a> {
        Sources { codes: self, cursor, ahead: peek_bits(self.padded, cursor.bit) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    codes: DistanceCodes<'a>,
    pub(super) cursor: Cursor,
    /// Starts with the code at the cursor. It is what the last distance left of its word, so each
    /// look-up need not wait for a load from the payload.
    ahead: u64,
}

impl<'a> Sources<'a> {
    /// The source of the next copy, which is at `position`.
    #[inline(always)]
    pub(super) fn next(&mut self, brings_distance: bool, position: usize) -> Result<Source<'a>> {
        let Self { codes, cursor, ahead } = self;
        // Reading a distance that a repeat then ignores is cheaper than a branch.
        let entry =
            codes.tables.entry(position_class(position.min(codes.last_table_start)), *ahead);
        let bits = peek_bits(codes.padded, cursor.bit);
        let count = select_unpredictable(brings_distance, entry.bit_count(), 0);
        cursor.distance =
            select_unpredictable(brings_distance, entry.value(bits) as usize, cursor.distance);
        (cursor.bit, *ahead) = (cursor.bit + count, bits << count);
        if cursor.distance <= position {
            return Ok(Source::Back(cursor.distance));
        }
        let (book, decode) = codes.passages.ok_or_else(misplaced_copy)?;
        let (number, offset) =
            book.passages().locate(cursor.distance - position).ok_or_else(misplaced_copy)?;
        let text = match book.passages().text(number).get() {
            Some(text) => text,
            None => decode(book, number)?,
        };
        Ok(Source::Padded(&text[offset..]))
    }
}

#[cold]
pub(super) fn misplaced_copy() -> Error {
    Error::damaged("a copy reaches back before its block, or runs past its passage")
}
