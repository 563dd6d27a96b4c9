//! Turns symbols into the bytes that they stand for.
//!
//! Text is written in whole windows, which overshoot (lz4's "wild copy"), so every buffer here has
//! a window of room after its text.

use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use crate::codebook::copies::{FIRST_DISTANCE, position_class};
use crate::codebook::window::WINDOW;
use crate::codebook::{Action, Codebook, Decoding, Model, PASSAGE, Passage};
use crate::codec::layout::MAX_RUN;
use crate::huffman::{BorrowedTables, peek_bits};
use crate::{Error, Result};

/// A codebook, and the function that gives the text of one of its passages.
pub(super) type PassageSource<'a> = (&'a Codebook, fn(&Codebook, usize) -> Result<&Passage>);

/// A copy that is yet to be made.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Gap {
    position: u32,
    copy: Action,
}

pub(super) type Gaps = [Gap; MAX_RUN];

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
    last_distance_table: usize,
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
        Self {
            model,
            arena: model.arena(),
            distances,
            last_distance_table: model.distance_table(usize::MAX),
            padded,
            passages,
        }
    }

    /// Expands one symbol. A distance follows it directly.
    #[inline(always)]
    pub(super) fn one(&self, action: Action, text: &mut [u8], cursor: &mut Cursor) -> Result<()> {
        if action.is_copy() {
            self.read_distance(action, cursor.position, cursor);
            self.fill(text, cursor.position, action.copy_length(), cursor.distance)?;
        } else if !self.put_window(action, text, cursor.position) {
            cursor.position += put_exactly(self.model, action, text, cursor.position)?;
            return Ok(());
        }
        cursor.position += action.length();
        Ok(())
    }

    /// Expands a run in two passes: first its tokens, with gaps for the copies, and then those.
    /// The two follow each other in no order that a processor could predict.
    #[inline(always)]
    pub(super) fn run(
        &self,
        run: &[Action],
        text: &mut [u8],
        gaps: &mut Gaps,
        cursor: &mut Cursor,
    ) -> Result<()> {
        // A local lives in registers, where the caller's would be stored for every symbol.
        let (mut local, mut gap_count, mut actions) = (*cursor, 0, run.iter());
        // The inner loop calls nothing, which leaves it all the registers.
        while let Some(&unusual) = actions.find(|&&action| {
            gaps[gap_count % MAX_RUN] = Gap { position: local.position as u32, copy: action };
            gap_count += usize::from(action.is_copy());
            let is_put = self.put_window(action, text, local.position);
            if is_put {
                local.position += action.length();
            }
            !is_put
        }) {
            local.position += put_exactly(self.model, unusual, text, local.position)?;
        }
        let this = Self { distances: self.distances.checked(), ..*self };
        for &Gap { position, copy } in &gaps[..gap_count] {
            this.read_distance(copy, position as usize, &mut local);
            self.fill(text, position as usize, copy.copy_length(), local.distance)?;
        }
        *cursor = local;
        Ok(())
    }

    /// Writes a token as a whole window, or meaningless bytes for a copy. Says whether it could.
    #[inline(always)]
    fn put_window(&self, action: Action, text: &mut [u8], position: usize) -> bool {
        // Comparing with the last start of a window takes one instruction, and settles the bounds checks.
        let (start, last_start) = (action.operand(), self.arena.len().checked_sub(WINDOW));
        let (Some(last_start), Some(last_position)) = (last_start, text.len().checked_sub(WINDOW))
        else {
            return false;
        };
        if action.indirect().is_some() || start > last_start || position > last_position {
            cold_path();
            return false;
        }
        text[position..][..WINDOW].copy_from_slice(&self.arena[start..][..WINDOW]);
        true
    }

    /// If `copy`, which is at `position`, brings a distance, reads that at the cursor.
    #[inline(always)]
    fn read_distance(&self, copy: Action, position: usize, cursor: &mut Cursor) {
        // Reading a distance that a repeat then ignores is cheaper than a branch.
        let bits = peek_bits(self.padded, cursor.bit);
        let entry =
            self.distances.entry(position_class(position).min(self.last_distance_table), bits);
        let is_new = copy.brings_distance();
        cursor.distance = select_unpredictable(is_new, entry.value(bits) as usize, cursor.distance);
        cursor.bit += select_unpredictable(is_new, entry.bit_count(), 0);
    }

    /// Fills the gap of `length` bytes at `position`, and changes nothing after it.
    #[inline(always)]
    fn fill(&self, text: &mut [u8], position: usize, length: usize, distance: usize) -> Result<()> {
        const SPAN: usize = 2 * WINDOW;
        if length <= SPAN.min(distance)
            && let Some(source) = position.checked_sub(distance)
            && let Some(before_end) = text.get_mut(..position + length + SPAN)
        {
            // A fixed span overshoots the gap, so what follows that is put back afterwards.
            let after_gap: [u8; SPAN] = before_end[position + length..].as_chunks().0[0];
            before_end.copy_within(source..source + SPAN, position);
            before_end[position + length..].copy_from_slice(&after_gap);
            return Ok(());
        }
        fill_exactly(&self.passages, text, position..position + length, distance)
            .map_err(|error| *error)
    }
}

/// Writes a token exactly, and nothing for a copy. Gives the symbol's length.
#[cold]
fn put_exactly(model: &Model, action: Action, text: &mut [u8], position: usize) -> Result<usize> {
    let room = text.get_mut(position..).ok_or_else(wrong_length)?;
    if action.is_copy() {
        return Ok(action.copy_length());
    }
    let token = &model.arena()[model.span(action)];
    room.get_mut(..token.len()).ok_or_else(wrong_length)?.copy_from_slice(token);
    Ok(token.len())
}

/// For a copy that is long, overlaps itself, or comes from a passage. The box keeps the result in a register.
#[inline(never)]
fn fill_exactly(
    passages: &Option<PassageSource>,
    text: &mut [u8],
    gap: Range<usize>,
    distance: usize,
) -> std::result::Result<(), Box<Error>> {
    if gap.end + WINDOW > text.len() {
        return Err(wrong_length().into());
    }
    match gap.start.checked_sub(distance) {
        Some(source) => repeat_start(&mut text[source..gap.end], distance),
        None => fill_from_passage(*passages, distance - gap.start, &mut text[gap])?,
    }
    Ok(())
}

/// Fills `gap` from `back` bytes before the block.
fn fill_from_passage(passages: Option<PassageSource>, back: usize, gap: &mut [u8]) -> Result<()> {
    let too_far = || Error::damaged("a copy reaches back before its block");
    let (book, text_of) = passages.ok_or_else(too_far)?;
    let (number, offset) = book.passages().locate(back).ok_or_else(too_far)?;
    let source = text_of(book, number)?[offset..PASSAGE].get(..gap.len());
    gap.copy_from_slice(source.ok_or_else(|| Error::damaged("a copy runs past its passage"))?);
    Ok(())
}

/// Fills `text` with its first `period` bytes over and over.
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
