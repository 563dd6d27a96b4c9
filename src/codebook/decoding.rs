//! The tables that decoding needs.

use super::copies::distance_groups;
use super::model::Model;
use super::window::WINDOW;
use crate::huffman::DecodeTables;

pub(crate) struct Decoding {
    pub(crate) symbols: DecodeTables<10>,
    pub(crate) distances: DecodeTables<9>,
    /// By symbol.
    pub(crate) actions: Vec<Action>,
}

impl Decoding {
    pub(super) fn new(model: &Model) -> Self {
        let spans = model.starts.iter().zip(&model.starts[1..]);
        let actions = (0..).zip(spans).zip(&model.next_tables).map(
            |((symbol, (&start, &end)), &next_table)| {
                let is_short_token = symbol < model.first_repeat()
                    && end - start < WINDOW as u32
                    && start < 1 << Action::PLACE_BITS;
                let (place, length) = if is_short_token {
                    (start, end - start)
                } else {
                    (symbol, 0)
                };
                Action(place << 11 | u32::from(next_table) << 5 | length)
            },
        );
        Self {
            symbols: DecodeTables::new(&model.groups, &model.code_lengths),
            distances: DecodeTables::new(&distance_groups(), &model.distance_lengths),
            actions: actions.collect(),
        }
    }
}

/// All that a decoder needs to know of the usual symbol, in one load. From the top: its place (21
/// bits), the next table (6) and its length (5).
#[derive(Clone, Copy, Default)]
pub(crate) struct Action(u32);

impl Action {
    const PLACE_BITS: u32 = 21;

    /// The length of a token that one window holds. Zero for any other symbol.
    #[inline(always)]
    pub(crate) fn short_length(self) -> usize {
        self.0 as usize % 32
    }

    #[inline(always)]
    pub(crate) fn next_table(self) -> usize {
        (self.0 >> 5) as usize % 64
    }

    /// Where a short token's bytes start. For any other symbol, the symbol.
    #[inline(always)]
    pub(crate) fn place(self) -> u32 {
        self.0 >> (32 - Self::PLACE_BITS)
    }
}
