//! Turns symbols into the bytes that they stand for.

use std::hint::select_unpredictable;

use crate::codebook::copies::FIRST_DISTANCE;
use crate::codebook::window::{WINDOW, whole_window};
use crate::codebook::{Action, Decoding, Model};
use crate::huffman::peek_bits;
use crate::{Error, Result};

pub(super) struct Expander<'a> {
    model: &'a Model,
    decoding: &'a Decoding,
    arena: &'a [u8],
    payload: &'a [u8],
    /// The block, and then a window of room, so that short writes can be whole windows.
    text: &'a mut [u8],
    position: usize,
    distance: usize,
}

impl<'a> Expander<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, payload: &'a [u8], text: &'a mut [u8]) -> Self {
        Self {
            model,
            decoding: model.decoding(),
            arena: model.arena(),
            payload,
            text,
            position: 0,
            distance: FIRST_DISTANCE,
        }
    }

    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// Expands a whole block whose distances start at `distance_bit`. Gives the bit after them.
    #[inline(never)]
    pub(super) fn apply_all(self, actions: &[Action], mut distance_bit: usize) -> Result<usize> {
        // Fields of a local live in registers; those of an argument stay in memory.
        let mut expander = Self { ..self };
        for &action in actions {
            expander.apply(action, &mut distance_bit)?;
        }
        expander.finish()?;
        Ok(distance_bit)
    }

    /// If the symbol brings a distance, reads it at `distance_bit` and moves that on.
    #[inline(always)]
    pub(super) fn apply(&mut self, action: Action, distance_bit: &mut usize) -> Result<()> {
        let (place, length) = (action.place(), action.short_length());
        if length == 0 {
            return self.apply_symbol(place, distance_bit);
        }
        if let Some(window) = whole_window(self.arena, place as usize)
            && let Some(target) = self.text.get_mut(self.position..self.position + WINDOW)
        {
            target.copy_from_slice(window);
            self.position += length;
            return Ok(());
        }
        self.write_token(&self.arena[place as usize..][..length])
    }

    #[inline(always)]
    fn apply_symbol(&mut self, symbol: u32, distance_bit: &mut usize) -> Result<()> {
        if symbol < self.model.first_repeat() {
            return self.write_token(self.model.token(symbol));
        }
        // Reading a distance that a repeat then ignores is cheaper than a branch that cannot be predicted.
        let table = self.model.distance_table(self.position);
        let (distance, bit_count) = self
            .decoding
            .distances
            .read(table, peek_bits(self.payload, *distance_bit));
        let is_new = symbol >= self.model.first_new_copy();
        self.distance = select_unpredictable(is_new, distance as usize, self.distance);
        *distance_bit += select_unpredictable(is_new, bit_count, 0);
        if self.distance > self.position {
            return Err(Error::damaged("a copy reaches back before its block"));
        }
        let start = self.advance(self.model.length(symbol))?;
        copy(self.text, start..self.position, self.distance);
        Ok(())
    }

    #[inline(always)]
    fn write_token(&mut self, token: &[u8]) -> Result<()> {
        std::hint::cold_path();
        let start = self.advance(token.len())?;
        self.text[start..self.position].copy_from_slice(token);
        Ok(())
    }

    /// Claims the next `length` bytes, and gives where they start.
    #[inline(always)]
    fn advance(&mut self, length: usize) -> Result<usize> {
        let start = self.position;
        self.position += length;
        if self.position + WINDOW <= self.text.len() {
            Ok(start)
        } else {
            Err(wrong_length())
        }
    }

    #[inline(always)]
    pub(super) fn finish(&self) -> Result<()> {
        if self.position + WINDOW == self.text.len() {
            Ok(())
        } else {
            Err(wrong_length())
        }
    }
}

#[cold]
fn wrong_length() -> Error {
    Error::damaged("a block's symbols do not add up to its length")
}

/// Fills `target` from `distance` bytes before it. May write up to a window past its end.
#[inline(always)]
fn copy(text: &mut [u8], target: std::ops::Range<usize>, distance: usize) {
    let (mut position, source) = (target.start, target.start - distance);
    if distance >= WINDOW.min(target.end - target.start) {
        while position < target.end {
            text.copy_within(position - distance..position - distance + WINDOW, position);
            position += WINDOW;
        }
    } else {
        std::hint::cold_path();
        // The copy overlaps itself: what it has written so far doubles with each pass.
        while position < target.end {
            let count = (position - source).min(target.end - position);
            text.copy_within(source..source + count, position);
            position += count;
        }
    }
}
