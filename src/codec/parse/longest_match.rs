//! Cuts text into tokens by greedy longest match.
//!
//! Where a token starts depends on the token before it, and finding one takes several dependent
//! loads. So a batch is first split into stretches that are cut side by side, without branches, and
//! each token is noted under the offset where it starts. A stretch may start in the middle of a
//! token, but two cuttings of the same text soon meet and then agree. Cutting the batch from start
//! to end then finds nearly every token among the notes.
//!
//! Only the index's filters are asked, so about one token in 300 is none. Callers check.

use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use bytemuck::Zeroable;

use super::text::{VIEW, View};
use crate::codebook::window::WINDOW;
use crate::codebook::{PhraseIndex, PrefixHash, SLOT_BITS};

const STRETCHES: usize = 4;
/// Each stretch wastes a few tokens, which a shorter batch does not earn back.
const MIN_FOR_STRETCHES: usize = 128;

/// A token: its length, and the slot of the index where the search for it starts. All zeros is none.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Cut(u32);
const _: () = assert!(WINDOW.ilog2() + SLOT_BITS <= u32::BITS);

impl Cut {
    const NONE: Self = Self(0);

    #[inline(always)]
    fn new(hash: PrefixHash, length: usize) -> Self {
        Self(hash.slot() * WINDOW as u32 + length as u32)
    }

    /// The token at `offset`.
    #[inline(always)]
    pub(super) fn find(index: &PhraseIndex, view: View, offset: u16) -> Self {
        let window = view.window(offset);
        let likely =
            |length| Some(PrefixHash::new(window, length)).filter(|&it| index.may_hold(it));
        let (hash, length) = index.longest(window, view.edges(offset), u32::MAX, likely);
        Self::new(hash, length)
    }

    #[inline(always)]
    pub(super) fn length(self) -> usize {
        self.0 as usize % WINDOW
    }

    #[inline(always)]
    pub(super) fn slot(self) -> u32 {
        self.0 / WINDOW as u32
    }
}

/// By offset in a view: the token that starts there, if that has been found.
#[derive(Zeroable)]
pub(super) struct Notes([Cut; VIEW]);

impl Notes {
    /// The token at an offset in the batch that was prepared last.
    #[inline(always)]
    pub(super) fn token_at(&self, index: &PhraseIndex, view: View, offset: u16) -> Cut {
        let noted = self.0[usize::from(offset)];
        if noted.0 != Cut::NONE.0 {
            return noted;
        }
        cold_path();
        Cut::find(index, view, offset)
    }

    /// Cuts equal stretches of `batch` until all but one are done.
    ///
    /// In each turn, every stretch tries its preferred length. If the filter passes it, the stretch
    /// moves on; if not, it stays and rules that length out.
    #[inline(always)]
    pub(super) fn prepare(&mut self, index: &PhraseIndex, view: View, batch: Range<usize>) {
        self.0[batch.clone()].fill(Cut::NONE);
        if batch.len() < MIN_FOR_STRETCHES {
            return;
        }
        let bound = |stretch: usize| (batch.start + stretch * batch.len() / STRETCHES) as u16;
        let ends: [u16; STRETCHES] = std::array::from_fn(|stretch| bound(stretch + 1));
        let mut offsets: [u16; STRETCHES] = std::array::from_fn(bound);
        let mut untried = [u32::MAX; STRETCHES];
        while (0..STRETCHES).filter(|&stretch| offsets[stretch] < ends[stretch]).count() > 1 {
            for _ in 0..4 {
                let mut lengths = [0; STRETCHES];
                for stretch in 0..STRETCHES {
                    let offset = offsets[stretch];
                    let likely = index.likely_lengths(view.window(offset)) & untried[stretch];
                    lengths[stretch] = PhraseIndex::preferred_length(likely, view.edges(offset));
                }
                for stretch in 0..STRETCHES {
                    let (offset, length) = (offsets[stretch], lengths[stretch]);
                    let hash = PrefixHash::new(view.window(offset), length);
                    let is_token = index.may_hold(hash);
                    self.0[usize::from(offset)] =
                        select_unpredictable(is_token, Cut::new(hash, length), Cut::NONE);
                    offsets[stretch] =
                        select_unpredictable(is_token, offset.wrapping_add(length as u16), offset);
                    untried[stretch] =
                        select_unpredictable(is_token, u32::MAX, untried[stretch] ^ 1 << length);
                }
            }
        }
    }
}
