//! Turns symbols into the bytes that they stand for.

use std::hint::{cold_path, select_unpredictable};

use super::lanes::MAX_RUN;
use crate::codebook::copies::FIRST_DISTANCE;
use crate::codebook::window::{WINDOW, whole_window};
use crate::codebook::{Action, Model};
use crate::huffman::{BorrowedTables, peek_bits};
use crate::{Error, Result};

/// Where each copy of a run starts, and the copy.
pub(super) type Gaps = [(u32, Action); MAX_RUN];

/// A block being written, and then a window of room, so that short writes can be whole windows.
pub(super) struct Output<'a> {
    model: &'a Model,
    arena: &'a [u8],
    pub(super) text: &'a mut [u8],
    pub(super) position: usize,
}

impl<'a> Output<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, text: &'a mut [u8]) -> Self {
        Self { model, arena: model.arena(), text, position: 0 }
    }

    /// Writes a token, or leaves a gap for a copy: the two follow each other in no order that a
    /// processor could predict, so they take one path. What lands in the gap means nothing.
    #[inline(always)]
    pub(super) fn push(&mut self, action: Action) -> Result<()> {
        // Narrowing the position shows the compiler that one comparison covers the whole window.
        let start = self.position as u32 as usize;
        if action.other_token().is_none()
            && let Some(window) = whole_window(self.arena, action.operand())
            && let Some(target) = self.text.get_mut(start..start + WINDOW)
        {
            target.copy_from_slice(window);
            self.position += action.length();
        } else {
            cold_path();
            self.position +=
                write_exactly(self.model, action, self.text, start).ok_or_else(wrong_length)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn finish(&self) -> Result<()> {
        if self.position + WINDOW == self.text.len() { Ok(()) } else { Err(wrong_length()) }
    }
}

/// Gives the symbol's length, unless there is no room for it.
#[inline(never)]
fn write_exactly(model: &Model, action: Action, text: &mut [u8], position: usize) -> Option<usize> {
    let room = text.get_mut(position..)?;
    let token = match action.other_token() {
        Some(symbol) => model.token(symbol),
        None if action.is_copy() => return Some(action.length()),
        None => &model.arena()[action.operand()..][..action.length()],
    };
    room.get_mut(..token.len())?.copy_from_slice(token);
    Some(token.len())
}

#[cold]
fn wrong_length() -> Error {
    Error::damaged("a block's symbols do not add up to its length")
}

/// Reads distances and fills the gaps that copies left.
#[derive(Clone, Copy)]
pub(super) struct Copier<'a> {
    model: &'a Model,
    tables: BorrowedTables<'a>,
    padded: &'a [u8],
    distance: usize,
}

impl<'a> Copier<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, padded: &'a [u8]) -> Self {
        Self {
            model,
            tables: model.decoding().distances.borrowed(),
            padded,
            distance: FIRST_DISTANCE,
        }
    }

    /// If the copy brings a distance, reads it at `bit` and moves that on.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        text: &mut [u8],
        position: usize,
        copy: Action,
        bit: &mut usize,
    ) -> Result<()> {
        // Reading a distance that a repeat then ignores is cheaper than a branch.
        let bits = peek_bits(self.padded, *bit);
        let step = self.tables.step(self.model.distance_table(position), bits);
        self.distance =
            select_unpredictable(copy.brings_distance(), step.value(bits) as usize, self.distance);
        *bit += select_unpredictable(copy.brings_distance(), step.bit_count(), 0);

        let end = position + copy.copy_length();
        let source = position
            .checked_sub(self.distance)
            .ok_or_else(|| Error::damaged("a copy reaches back before its block"))?;
        // Whole windows overshoot the gap, so what follows it is put back afterwards.
        let after_gap = *whole_window(text, end).ok_or_else(wrong_length)?;
        if self.distance >= WINDOW.min(copy.copy_length()) {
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
            repeat_start(&mut text[source..end], self.distance);
        }
        Ok(())
    }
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

/// Expands a block run by run: first all tokens of a run, then its copies.
pub(super) struct Expander<'a> {
    output: Output<'a>,
    copier: Copier<'a>,
    distance_bit: usize,
    gaps: &'a mut Gaps,
}

impl<'a> Expander<'a> {
    pub(super) fn new(
        model: &'a Model,
        padded: &'a [u8],
        distance_bit: usize,
        text: &'a mut [u8],
        gaps: &'a mut Gaps,
    ) -> Self {
        Self {
            output: Output::new(model, text),
            copier: Copier::new(model, padded),
            distance_bit,
            gaps,
        }
    }

    #[inline(never)]
    pub(super) fn expand(&mut self, run: &[Action]) -> Result<()> {
        // Locals live in registers, where fields would be stored and loaded for every symbol.
        let mut output = Output { text: self.output.text, ..self.output };
        let (gaps, mut gap_count) = (&mut *self.gaps, 0);
        for &action in run {
            gaps[gap_count % MAX_RUN] = (output.position as u32, action);
            gap_count += usize::from(action.is_copy());
            output.push(action)?;
        }
        let (mut copier, mut bit) = (self.copier, self.distance_bit);
        for &(position, copy) in &gaps[..gap_count] {
            copier.fill(output.text, position as usize, copy, &mut bit)?;
        }
        (self.output.position, self.copier, self.distance_bit) = (output.position, copier, bit);
        Ok(())
    }

    /// Gives the bit after the distances.
    pub(super) fn finish(self) -> Result<usize> {
        self.output.finish().map(|()| self.distance_bit)
    }
}
