//! What a parser makes of a block.

use std::ops::Range;

use crate::codebook::Model;
use crate::codebook::copies::{FIRST_DISTANCE, MIN_COPY, fit_length};

#[derive(Default)]
pub(crate) struct Parse {
    pub(crate) symbols: Vec<u32>,
    /// One for each new copy among the symbols.
    pub(crate) distances: Vec<Distance>,
    /// How much of the text the copies stand for.
    pub(crate) copied_bytes: usize,
}

/// The copy that starts at `position` reaches `back` bytes back.
#[derive(Clone, Copy)]
pub(crate) struct Distance {
    pub(crate) position: u32,
    pub(crate) back: u32,
}

impl Parse {
    /// Makes room for the worst case, so that only a longer block allocates again.
    pub(super) fn reset(&mut self, block_length: usize) {
        self.symbols.clear();
        self.symbols.reserve(block_length);
        self.distances.clear();
        self.distances.reserve(block_length / MIN_COPY);
        self.copied_bytes = 0;
    }

    /// How much of the text is copied from a codebook's passages.
    pub(crate) fn bytes_from_passages(&self, model: &Model) -> usize {
        let mut distances = self.distances.iter();
        let (mut position, mut back, mut bytes) = (0, FIRST_DISTANCE, 0);
        for &symbol in &self.symbols {
            if symbol >= model.first_new_copy()
                && let Some(distance) = distances.next()
            {
                back = distance.back as usize;
            }
            let length = model.length(symbol);
            bytes += if symbol >= model.first_repeat() && back > position { length } else { 0 };
            position += length;
        }
        bytes
    }

    /// What a repeat would use.
    #[inline(always)]
    pub(super) fn latest_distance(&self) -> usize {
        self.distances.last().map_or(FIRST_DISTANCE, |distance| distance.back as usize)
    }

    /// Takes back what `note_copy` added for `symbol`. No later copy may remain.
    #[inline(always)]
    pub(super) fn forget_copy(&mut self, model: &Model, symbol: u32) {
        self.copied_bytes -= model.length(symbol);
        if symbol >= model.first_new_copy() {
            self.distances.pop();
        }
    }

    /// Adds a copy of at least `MIN_COPY` bytes.
    #[inline(always)]
    pub(super) fn push_copy(&mut self, model: &Model, target: Range<usize>, back: usize) {
        let symbols = self.note_copy(model, target, back);
        self.symbols.extend(symbols);
    }

    /// Adds all of a copy but its symbols, and gives those. A long copy takes several.
    #[inline(always)]
    pub(super) fn note_copy(
        &mut self,
        model: &Model,
        target: Range<usize>,
        back: usize,
    ) -> impl Iterator<Item = u32> + use<> {
        let (first_repeat, mut left) = (model.first_repeat(), target.len());
        let mut first_of_kind = first_repeat;
        if back != self.latest_distance() {
            self.distances.push(Distance { position: target.start as u32, back: back as u32 });
            first_of_kind = model.first_new_copy();
        }
        self.copied_bytes += left;
        std::iter::from_fn(move || {
            let (mut length, mut place) = (left > 0).then(|| fit_length(left))?;
            // No symbol could take a single byte that is left over.
            if left - length == 1 {
                (length, place) = fit_length(left - MIN_COPY);
            }
            left -= length;
            Some(std::mem::replace(&mut first_of_kind, first_repeat) + place)
        })
    }
}
