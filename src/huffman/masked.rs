//! Look-ups that need no bounds check.

/// A power of two of items. An index is taken modulo their number.
pub(crate) struct Masked<'a, T> {
    items: &'a [T],
    mask: u32,
}

impl<T> Clone for Masked<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Masked<'_, T> {}

impl<'a, T: Copy> Masked<'a, T> {
    #[inline(always)]
    pub(crate) fn new(items: &'a [T]) -> Self {
        debug_assert!(items.len().is_power_of_two());
        Self { items, mask: (items.len() as u32).wrapping_sub(1) }.checked()
    }

    /// Checks the mask where the compiler sees it, which spares the look-ups after it their checks.
    #[inline(always)]
    pub(crate) fn checked(self) -> Self {
        Self { items: &self.items[..self.mask as usize + 1], ..self }
    }

    #[inline(always)]
    pub(crate) fn get(self, index: u32) -> T {
        self.items[index as usize & self.mask as usize]
    }
}
