//! All that a copy can reach: the block so far, and before that the codebook's passages.

use std::ops::Range;

use super::text::Text;
use crate::Codebook;
use crate::codebook::PASSAGE;
use crate::codebook::passage_index::{KEY_BYTES, PassageIndex, Slots};
use crate::codebook::window::{WINDOW, Window, common_prefix, whole_window};
use crate::codec::decode::passage;

/// A denser index finds no more.
const MIN_BYTES_PER_SLOT: usize = 16;
/// 256 KiB, which is quickly read and leaves the tokens room in a level 2 cache.
const MAX_SLOTS: usize = 1 << 16;
/// Tokens are indexed at a spacing that gives each slot about one. A parser looks up all of its own,
/// so it finds any match that covers that spacing and then a key.
const USUAL_TOKEN_BYTES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct History<'a> {
    pub(super) book: &'a Codebook,
    pub(super) text: &'a Text,
    /// `None` if there are no passages to use.
    slots: Option<Slots<'a>>,
    passage_bytes: usize,
}

impl<'a> History<'a> {
    pub(super) fn new(book: &'a Codebook, text: &'a Text, with_passages: bool) -> Self {
        let passage_bytes = if with_passages { book.passages().count() * PASSAGE } else { 0 };
        let slots =
            (passage_bytes > 0).then(|| book.passage_index(|| index_passages(book)).slots());
        Self { book, text, slots, passage_bytes }
    }

    /// The distance of a place in the passages that likely starts like `window`, which is at `position`.
    #[inline(always)]
    pub(super) fn find_in_passages(&self, position: usize, window: &Window) -> Option<usize> {
        let source = self.slots?.find(window).filter(|&source| source < self.passage_bytes)?;
        Some(position + self.passage_bytes - source)
    }

    /// What a copy at `position` reads from, if it reaches `distance` back.
    #[inline(always)]
    pub(super) fn source(&self, position: usize, distance: usize) -> Source<'a> {
        if distance <= position {
            return Source { padded: self.text.padded(), shift: distance };
        }
        // A passage that cannot be read matches nothing, so no copy refers to it.
        let found = (self.passage_bytes + position)
            .checked_sub(distance)
            .and_then(|place| Some((passage(self.book, place / PASSAGE).ok()?, place % PASSAGE)));
        match found {
            Some((text, offset)) => Source { padded: text, shift: position.wrapping_sub(offset) },
            None => Source { padded: &[], shift: 0 },
        }
    }
}

/// The block or one passage, lined up with the text at some distance. No copy leaves its source.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    /// With a window of padding.
    padded: &'a [u8],
    /// From a place in `padded` to the position that it is copied to, modulo the range of a `usize`.
    shift: usize,
}

impl Source<'_> {
    /// How many bytes of `window`, which is at `position`, a copy would get right.
    #[inline(always)]
    pub(super) fn match_in_window(self, position: usize, window: &Window) -> usize {
        let place = position.wrapping_sub(self.shift);
        whole_window(self.padded, place).map_or(0, |source| {
            common_prefix(source, window).min(self.padded.len() - WINDOW - place)
        })
    }

    /// Whether a copy would get all of `span` right.
    #[inline(always)]
    pub(super) fn matches(self, text: &Text, span: Range<usize>) -> bool {
        let mut start = span.start;
        loop {
            let common = self.match_in_window(start, text.window(start));
            start += common;
            if start >= span.end || common < WINDOW {
                return start >= span.end;
            }
        }
    }

    /// How many bytes of `text` from `position` on a copy would get right.
    #[inline(always)]
    pub(super) fn match_length(self, text: &Text, position: usize) -> usize {
        let mut end = position;
        loop {
            let common = self.match_in_window(end, text.window(end));
            end += common;
            if common < WINDOW || end >= text.len() {
                return end.min(text.len()) - position;
            }
        }
    }
}

/// Indexes the passages where their tokens start, since that is where parsers look. Later passages
/// are the more useful, and win where two places share a slot.
pub(crate) fn index_passages(book: &Codebook) -> PassageIndex {
    let count = book.passages().count();
    let slot_count = (count * PASSAGE / MIN_BYTES_PER_SLOT).clamp(1, MAX_SLOTS);
    let mut index = PassageIndex::with_slots(slot_count);
    let mut text = Text::new();
    let step = (count * PASSAGE / slot_count).div_ceil(USUAL_TOKEN_BYTES);
    for number in 0..count {
        let Ok(bytes) = passage(book, number) else { continue };
        text.load(&bytes[..PASSAGE]);
        let (mut start, mut tokens) = (0, 0);
        while start + KEY_BYTES <= PASSAGE {
            let window = text.window(start);
            if tokens % step == 0 {
                index.insert(window, number * PASSAGE + start);
            }
            start += book
                .token_finder()
                .longest(window, text.edges(start), text.lengths_that_fit(start))
                .1;
            tokens += 1;
        }
    }
    index
}
