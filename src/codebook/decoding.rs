//! The tables that decoding needs.

use super::copies::distance_groups;
use super::model::Model;
use super::window::WINDOW;
use crate::huffman::DecodeTables;

pub(crate) struct Decoding {
    pub(crate) symbols: DecodeTables,
    pub(crate) distances: DecodeTables,
    /// By symbol.
    pub(crate) actions: Vec<Action>,
}

impl Decoding {
    pub(super) fn new(model: &Model) -> Self {
        let spans = model.starts.iter().zip(&model.starts[1..]);
        let actions = (0..).zip(spans).zip(&model.next_tables).map(
            |((symbol, (&start, &end)), &next_table)| {
                let length = end - start;
                let (operand, form) = if symbol >= model.first_repeat() {
                    (length << 1 | u32::from(symbol >= model.first_new_copy()), Action::COPY)
                } else if length <= WINDOW as u32 && start < 1 << Action::OPERAND_BITS {
                    (start, length)
                } else {
                    (symbol >> 1, Action::OTHER_TOKEN | symbol & 1)
                };
                Action(operand << 12 | u32::from(next_table) << 6 | form)
            },
        );
        Self {
            symbols: DecodeTables::new(&model.groups, &model.code_lengths),
            distances: DecodeTables::new(&distance_groups(), &model.distance_lengths),
            actions: actions.collect(),
        }
    }
}

/// All that a decoder needs to know of a symbol, in one load. From the top: an operand (20 bits),
/// the next table (6) and the form (6).
///
/// | form | the symbol | operand |
/// |---|---|---|
/// | 0 | a copy | its length, and whether it brings a distance |
/// | 1 to 32 | a token of that length | where its bytes start |
/// | 62, 63 | a token too long or too far for that | its number, whose last bit is the form's |
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub(crate) struct Action(u32);

impl Action {
    const OPERAND_BITS: u32 = 20;
    const COPY: u32 = 0;
    const OTHER_TOKEN: u32 = 62;

    #[inline(always)]
    pub(crate) fn next_table(self) -> usize {
        (self.0 >> 6) as usize % 64
    }

    #[inline(always)]
    fn form(self) -> u32 {
        self.0 % 64
    }

    /// For a short token, where its bytes start.
    #[inline(always)]
    pub(crate) fn operand(self) -> usize {
        (self.0 >> (32 - Self::OPERAND_BITS)) as usize
    }

    #[inline(always)]
    pub(crate) fn is_copy(self) -> bool {
        self.form() == Self::COPY
    }

    #[inline(always)]
    pub(crate) fn copy_length(self) -> usize {
        self.operand() >> 1
    }

    #[inline(always)]
    pub(crate) fn brings_distance(self) -> bool {
        self.operand() & 1 == 1
    }

    /// For a copy or a short token.
    #[inline(always)]
    pub(crate) fn length(self) -> usize {
        std::hint::select_unpredictable(self.is_copy(), self.copy_length(), self.form() as usize)
    }

    /// The symbol, if it is neither a copy nor a short token.
    #[inline(always)]
    pub(crate) fn other_token(self) -> Option<u32> {
        (self.form() >= Self::OTHER_TOKEN).then(|| (self.operand() as u32) << 1 | self.form() & 1)
    }
}
