//! Remembers what each part of a block costs, or would cost, when tokens spell it.
//!
//! A copy pays if it is cheaper than the tokens that it replaces, but finding those is most of a
//! parser's work. Its source is the same text, though, and that has been parsed already.

use bytemuck::Zeroable;

use crate::codebook::copies::MAX_BLOCK;
use crate::codebook::window::{WINDOW, Window};

/// Over this many bytes, text under 5.3 bits a byte does not wrap a `u8`. Dearer text is undervalued,
/// which at worst loses a copy.
const MAX_SPAN: usize = 48;
/// What a byte is taken to cost where no tokens are known. It is usual for text that fits.
const USUAL_BITS: u8 = 2;

/// A prefix sum: by position, the bits of all tokens that end there or before, modulo 256.
///
/// Entries are written in whole windows. Those beyond the parse so far are never used.
#[derive(Zeroable)]
pub(super) struct TokenCosts([u8; MAX_BLOCK + 2 * WINDOW]);

impl TokenCosts {
    /// Notes a token that starts at `position`, after tokens of `sum` bits.
    #[inline(always)]
    pub(super) fn note_token(&mut self, position: usize, sum: u8) {
        *self.window(position) = [sum; WINDOW];
    }

    /// Gives the bytes from `position` to `end`, which come after tokens of `sum` bits, the costs of
    /// those `distance` before them. Returns the sum at `end`.
    #[inline(always)]
    pub(super) fn note_copy(
        &mut self,
        position: usize,
        end: usize,
        distance: usize,
        sum: u8,
    ) -> u8 {
        if (WINDOW..=position).contains(&distance) {
            let change = sum.wrapping_sub(self.window(position - distance)[0]);
            for start in (position..end + 1).step_by(WINDOW) {
                let mut sums = *self.window(start - distance);
                sums.iter_mut().for_each(|sum| *sum = sum.wrapping_add(change));
                *self.window(start) = sums;
            }
        } else {
            let mut sum = sum;
            for start in (position..end + 1).step_by(WINDOW) {
                for entry in self.window(start) {
                    (*entry, sum) = (sum, sum.wrapping_add(USUAL_BITS));
                }
            }
        }
        self.0[end]
    }

    /// The bits of the tokens that end after `start` and no later than `end`, if they can be told.
    /// `end` must have been noted.
    #[inline(always)]
    pub(super) fn between(&self, start: usize, end: usize) -> Option<u8> {
        (end - start <= MAX_SPAN)
            .then(|| self.0[end % MAX_BLOCK].wrapping_sub(self.0[start % MAX_BLOCK]))
    }

    #[inline(always)]
    fn window(&mut self, position: usize) -> &mut Window {
        &mut self.0[position.min(MAX_BLOCK)..].as_chunks_mut().0[0]
    }
}
