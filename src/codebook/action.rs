//! What a symbol does, packed into 32 bits.

use std::hint::select_unpredictable;

use super::copies::MAX_COPY;
use super::window::WINDOW;
use crate::huffman::MAX_TABLES;

/// All that coding needs to know of a symbol, in one load. From the top: an operand, the next
/// table and the form.
///
/// | form | the symbol | operand |
/// |---|---|---|
/// | 0 | a copy | its length, and whether it brings a distance |
/// | 1 to 32 | a token of that length | where its bytes start |
/// | 62, 63 | an indirect token: too long or too far for that | its number among those, whose last bit is the form's |
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub(crate) struct Action(u32);

const FORM_BITS: u32 = 6;
const OPERAND_SHIFT: u32 = FORM_BITS + MAX_TABLES.ilog2();
const OPERAND_LIMIT: usize = 1 << (u32::BITS - OPERAND_SHIFT);
const COPY: usize = 0;
const INDIRECT: usize = (1 << FORM_BITS) - 2;
const _: () = assert!(2 * MAX_COPY < OPERAND_LIMIT && WINDOW < INDIRECT);

impl Action {
    /// How many indirect tokens can be told apart.
    pub(super) const MAX_INDIRECT: usize = 2 * OPERAND_LIMIT;

    #[inline(always)]
    fn new(operand: usize, next_table: u8, form: usize) -> Self {
        Self((operand as u32) << OPERAND_SHIFT | u32::from(next_table) << FORM_BITS | form as u32)
    }

    /// `None` if the token must be indirect.
    #[inline(always)]
    pub(super) fn token(start: usize, length: usize, next_table: u8) -> Option<Self> {
        (length <= WINDOW && start < OPERAND_LIMIT).then(|| Self::new(start, next_table, length))
    }

    pub(super) fn indirect_token(number: usize, next_table: u8) -> Self {
        Self::new(number >> 1, next_table, INDIRECT | number & 1)
    }

    pub(super) fn copy(length: usize, brings_distance: bool, next_table: u8) -> Self {
        Self::new(length << 1 | usize::from(brings_distance), next_table, COPY)
    }

    #[inline(always)]
    pub(crate) fn next_table(self) -> usize {
        (self.0 >> FORM_BITS) as usize % MAX_TABLES
    }

    #[inline(always)]
    pub(crate) fn form(self) -> usize {
        self.0 as usize % (1 << FORM_BITS)
    }

    /// For a direct token, where its bytes start.
    #[inline(always)]
    pub(crate) fn operand(self) -> usize {
        (self.0 >> OPERAND_SHIFT) as usize
    }

    #[inline(always)]
    pub(crate) fn is_copy(self) -> bool {
        self.form() == COPY
    }

    /// Its length, if it is a direct token.
    #[inline(always)]
    pub(crate) fn direct_length(self) -> Option<usize> {
        (1..=WINDOW).contains(&self.form()).then_some(self.form())
    }

    /// Whether it is a direct token of `length` bytes, which is 1 to `WINDOW`.
    #[inline(always)]
    pub(crate) fn is_token_of(self, length: usize) -> bool {
        self.form() == length
    }

    #[inline(always)]
    pub(crate) fn copy_length(self) -> usize {
        self.operand() >> 1
    }

    /// For a copy.
    #[inline(always)]
    pub(crate) fn brings_distance(self) -> bool {
        Self::operand_brings_distance(self.operand())
    }

    #[inline(always)]
    pub(crate) fn operand_brings_distance(operand: usize) -> bool {
        operand & 1 == 1
    }

    /// For a copy or a direct token.
    #[inline(always)]
    pub(crate) fn length(self) -> usize {
        select_unpredictable(self.is_copy(), self.copy_length(), self.form())
    }

    /// Its number, if it is an indirect token.
    #[inline(always)]
    pub(crate) fn indirect(self) -> Option<usize> {
        (self.form() >= INDIRECT).then(|| self.operand() << 1 | self.form() & 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_keeps_its_fields_at_their_limits() {
        let token = Action::token(OPERAND_LIMIT - 1, WINDOW, 63).unwrap();
        assert_eq!((token.operand(), token.length(), token.next_table()), (0xF_FFFF, 32, 63));
        assert!(!token.is_copy() && token.indirect().is_none());
        assert!(Action::token(OPERAND_LIMIT, 1, 0).is_none());
        assert!(Action::token(0, WINDOW + 1, 0).is_none());

        let copy = Action::copy(MAX_COPY, true, 5);
        assert!(copy.is_copy() && copy.brings_distance());
        assert_eq!((copy.length(), copy.next_table()), (MAX_COPY, 5));

        let last = Action::MAX_INDIRECT - 1;
        assert_eq!(Action::indirect_token(last, 63).indirect(), Some(last));
    }
}
