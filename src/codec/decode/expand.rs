//! Turns symbols into the bytes that they stand for.
//!
//! Text is written in whole windows, which overshoot (lz4's "wild copy"), so every buffer here has
//! a window of room after its text.

use std::hint::{cold_path, select_unpredictable};

use crate::codebook::copies::FIRST_DISTANCE;
use crate::codebook::window::{WINDOW, whole_window};
use crate::codebook::{Action, Codebook, Decoding, Model, PASSAGE, Passage};
use crate::codec::layout::MAX_RUN;
use crate::huffman::{BorrowedTables, peek_bits};
use crate::{Error, Result};

/// A codebook, and the function that gives the text of one of its passages.
pub(super) type PassageSource<'a> = (&'a Codebook, fn(&Codebook, usize) -> Result<&Passage>);

/// Where each copy of a run starts, and the copy.
pub(super) type Gaps = [(u32, Action); MAX_RUN];

/// How far decoding has got.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// In the text.
    pub(super) position: usize,
    /// In the payload.
    pub(super) bit: usize,
    /// What a repeat would use.
    pub(super) distance: usize,
}

impl Cursor {
    /// At the start of a text whose symbols start at `bit`.
    pub(super) fn new(bit: usize) -> Self {
        Self { position: 0, bit, distance: FIRST_DISTANCE }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Expander<'a> {
    model: &'a Model,
    arena: &'a [u8],
    distances: BorrowedTables<'a>,
    padded: &'a [u8],
    passages: Option<PassageSource<'a>>,
}

impl<'a> Expander<'a> {
    #[inline(always)]
    pub(super) fn new(
        model: &'a Model,
        decoding: &'a Decoding,
        padded: &'a [u8],
        passages: Option<PassageSource<'a>>,
    ) -> Self {
        let distances = decoding.distances.borrowed();
        Self { model, arena: model.arena(), distances, padded, passages }
    }

    /// Expands one symbol. A distance follows it directly.
    #[inline(always)]
    pub(super) fn one(&self, action: Action, text: &mut [u8], cursor: &mut Cursor) -> Result<()> {
        if action.is_copy() {
            self.fill(action, text, cursor.position, cursor)?;
            cursor.position += action.copy_length();
        } else {
            cursor.position += self.put(action, text, cursor.position)?;
        }
        Ok(())
    }

    /// Expands a run in two passes: first its tokens, with gaps for the copies, and then those.
    /// The two follow each other in no order that a processor could predict.
    #[inline(always)]
    pub(super) fn run(
        self,
        run: &[Action],
        text: &mut [u8],
        gaps: &mut Gaps,
        cursor: &mut Cursor,
    ) -> Result<()> {
        // A local lives in registers, where the caller's would be stored for every symbol.
        let (mut local, mut gap_count) = (*cursor, 0);
        for &action in run {
            gaps[gap_count % MAX_RUN] = (local.position as u32, action);
            gap_count += usize::from(action.is_copy());
            local.position += self.put(action, text, local.position)?;
        }
        for &(position, copy) in &gaps[..gap_count] {
            self.fill(copy, text, position as usize, &mut local)?;
        }
        *cursor = local;
        Ok(())
    }

    /// Writes a token, or meaningless bytes for a copy. Gives the symbol's length.
    #[inline(always)]
    fn put(&self, action: Action, text: &mut [u8], position: usize) -> Result<usize> {
        // Narrowing the position shows the compiler that one comparison covers the whole window.
        let start = position as u32 as usize;
        if action.indirect().is_none()
            && let Some(window) = whole_window(self.arena, action.operand())
            && let Some(target) = text.get_mut(start..start + WINDOW)
        {
            target.copy_from_slice(window);
            return Ok(action.length());
        }
        cold_path();
        put_exactly(self.model, action, text, start).ok_or_else(wrong_length)
    }

    /// Fills the gap at `position`. If the copy brings a distance, reads it at the cursor.
    #[inline(always)]
    fn fill(
        &self,
        copy: Action,
        text: &mut [u8],
        position: usize,
        cursor: &mut Cursor,
    ) -> Result<()> {
        // Reading a distance that a repeat then ignores is cheaper than a branch.
        let bits = peek_bits(self.padded, cursor.bit);
        let entry = self.distances.entry(self.model.distance_table(position), bits);
        let distance = select_unpredictable(
            copy.brings_distance(),
            entry.value(bits) as usize,
            cursor.distance,
        );
        cursor.distance = distance;
        cursor.bit += select_unpredictable(copy.brings_distance(), entry.bit_count(), 0);

        let end = position + copy.copy_length();
        // Whole windows overshoot the gap, so what follows it is put back afterwards.
        let after_gap = *whole_window(text, end).ok_or_else(wrong_length)?;
        let Some(source) = position.checked_sub(distance) else {
            return fill_from_passage(self.passages, distance - position, &mut text[position..end]);
        };
        if distance >= WINDOW.min(copy.copy_length()) {
            let mut offset = 0;
            loop {
                text.copy_within(source + offset..source + offset + WINDOW, position + offset);
                offset += WINDOW;
                if offset >= copy.copy_length() {
                    break;
                }
            }
            text[end..end + WINDOW].copy_from_slice(&after_gap);
        } else {
            repeat_start(&mut text[source..end], distance);
        }
        Ok(())
    }
}

/// Gives the symbol's length, unless there is no room for it.
#[inline(never)]
fn put_exactly(model: &Model, action: Action, text: &mut [u8], position: usize) -> Option<usize> {
    let room = text.get_mut(position..)?;
    if action.is_copy() {
        return Some(action.copy_length());
    }
    let token = &model.arena()[model.span(action)];
    room.get_mut(..token.len())?.copy_from_slice(token);
    Some(token.len())
}

/// Fills `gap` from `back` bytes before the block.
#[inline(never)]
fn fill_from_passage(passages: Option<PassageSource>, back: usize, gap: &mut [u8]) -> Result<()> {
    let too_far = || Error::damaged("a copy reaches back before its block");
    let (book, text_of) = passages.ok_or_else(too_far)?;
    let (number, offset) = book.passages().locate(back).ok_or_else(too_far)?;
    let source = text_of(book, number)?[offset..PASSAGE].get(..gap.len());
    gap.copy_from_slice(source.ok_or_else(|| Error::damaged("a copy runs past its passage"))?);
    Ok(())
}

/// Fills `text` with its first `period` bytes over and over.
#[cold]
fn repeat_start(text: &mut [u8], period: usize) {
    let mut filled = period;
    while filled < text.len() {
        let count = filled.min(text.len() - filled);
        text.copy_within(..count, filled);
        filled += count;
    }
}

#[cold]
pub(super) fn wrong_length() -> Error {
    Error::damaged("a block's symbols do not add up to its length")
}
