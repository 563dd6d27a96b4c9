//! Sets of small numbers.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BitSet(pub(super) Vec<u64>);

impl BitSet {
    /// An empty set with room for the numbers below `bound`.
    pub(crate) fn below(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    /// All the numbers below `bound`.
    pub(crate) fn full(bound: usize) -> Self {
        Self(
            (0..bound)
                .step_by(64)
                .map(|first| u64::MAX >> (64 - (bound - first).min(64)))
                .collect(),
        )
    }

    #[inline]
    pub(crate) fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    pub(super) fn remove(&mut self, number: usize) {
        self.0[number / 64] &= !(1 << (number % 64));
    }

    /// For a number that there is no room for, this is `None`.
    pub(crate) fn get(&self, number: usize) -> Option<bool> {
        Some(self.0.get(number / 64)? >> (number % 64) & 1 == 1)
    }

    /// The smallest member that is not below `start`.
    pub(crate) fn first_from(&self, start: usize) -> Option<usize> {
        let first = self.0.get(start / 64)? & u64::MAX << (start % 64);
        let mut words = (start / 64..).zip([&first].into_iter().chain(&self.0[start / 64 + 1..]));
        let (index, word) = words.find(|&(_, &word)| word != 0)?;
        Some(64 * index + word.trailing_zeros() as usize)
    }

    pub(crate) fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, from the smallest.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |&rest: &u64| Some(rest & rest.wrapping_sub(1));
            let rests = std::iter::successors(Some(word), without_lowest);
            rests
                .take_while(|&rest| rest != 0)
                .map(move |it| 64 * index + it.trailing_zeros() as usize)
        })
    }

    pub(super) fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own &= other);
    }

    pub(super) fn subtract(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own &= !other);
    }
}
