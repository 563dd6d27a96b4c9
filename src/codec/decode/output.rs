//! The text that a block is decoded into.

use crate::Error;

/// A block's text, which grows at the end of the caller's buffer.
pub(super) struct Output<'a> {
    pub(super) text: &'a mut Vec<u8>,
    /// Where the block starts in it.
    pub(super) start: usize,
    /// The position in the block that the symbols at hand must reach.
    pub(super) end: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new(text: &'a mut Vec<u8>, length: usize) -> Self {
        Self { start: text.len(), end: length, text }
    }

    /// How much of the block has been decoded.
    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.text.len() - self.start
    }

    #[inline(always)]
    pub(super) fn room(&self) -> usize {
        self.end.saturating_sub(self.position())
    }
}

#[cold]
pub(super) fn wrong_length() -> Error {
    Error::damaged("a block's symbols do not add up to its length")
}
