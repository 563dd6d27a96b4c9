//! Turns symbols into the bytes that they stand for, one at a time or in batches.
//!
//! Text is written in whole windows, which overshoot (lz4's "wild copy"), since a move of a fixed
//! size is far faster than an exact one. So every buffer here has a window of room after its text.

use super::chunk::Chunk;
use super::moves::Moves;
use super::output::{Output, wrong_length};
use super::sources::{Cursor, DistanceCodes, Source, misplaced_copy};
use crate::Result;
use crate::codebook::window::{WINDOW, Window};
use crate::codebook::{Action, Model};

#[derive(Clone, Copy)]
pub(super) struct Expander<'a> {
    model: &'a Model,
    arena: &'a [u8],
    distances: DistanceCodes<'a>,
}

impl<'a> Expander<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, distances: DistanceCodes<'a>) -> Self {
        Self { model, arena: model.arena(), distances }
    }

    /// If `action` is a token that one window can be read for, writes that and gives its length.
    #[inline(always)]
    pub(super) fn usual_token(&self, action: Action, room: &mut Window) -> Option<usize> {
        let length = action.direct_length()?;
        // Comparing with the last start of a window settles the bounds checks.
        if action.operand() > self.arena.len().checked_sub(WINDOW)? {
            return None;
        }
        room.copy_from_slice(&self.arena[action.operand()..][..WINDOW]);
        Some(length)
    }

    /// Writes any symbol at `position` in a block's `text`, and gives its length. If it brings a
    /// distance, that is at the cursor.
    #[inline(always)]
    pub(super) fn any_symbol(
        &self,
        action: Action,
        text: &mut [u8],
        position: usize,
        cursor: &mut Cursor,
    ) -> Result<usize> {
        if !action.is_copy() {
            std::hint::cold_path();
            let token = &self.arena[self.model.span(action)];
            let room = text.get_mut(position..position + token.len()).ok_or_else(wrong_length)?;
            room.copy_from_slice(token);
            return Ok(token.len());
        }
        let (length, mut sources) = (action.copy_length(), self.distances.sources(*cursor));
        let text = text.get_mut(..position + length + WINDOW).ok_or_else(wrong_length)?;
        let offsets = (0..length).step_by(WINDOW);
        match sources.next(action.brings_distance(), position)? {
            Source::Back(distance) if distance < length.min(WINDOW) => {
                repeat_start(&mut text[position - distance..position + length], distance);
            }
            Source::Back(distance) => offsets.for_each(|offset| {
                let start = position - distance + offset;
                text.copy_within(start..start + WINDOW, position + offset);
            }),
            Source::Padded(bytes) => {
                let bytes = bytes.get(..length + WINDOW).ok_or_else(misplaced_copy)?;
                offsets.for_each(|offset| {
                    text[position + offset..][..WINDOW].copy_from_slice(&bytes[offset..][..WINDOW]);
                });
            }
        }
        *cursor = sources.cursor;
        Ok(length)
    }

    /// Expands `runs` of symbols whose distances are at the cursor.
    #[inline(always)]
    pub(super) fn many<'r>(
        &self,
        mut runs: impl Iterator<Item = &'r [Chunk<Action>]>,
        moves: &mut Moves,
        output: &mut Output,
        cursor: &mut Cursor,
    ) -> Result<()> {
        let (mut sources, mut run) = (self.distances.sources(*cursor), runs.next());
        while run.is_some() {
            let mut batch = moves.batch(self.model, output);
            while let Some(chunks) = run
                && !batch.is_full()
            {
                let rest = batch.list(chunks);
                run = if rest.is_empty() { runs.next() } else { Some(rest) };
            }
            batch.expand(&mut sources)?;
        }
        *cursor = sources.cursor;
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
