//! A condition on the grams of a line.

use super::gram::Gram;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Query {
    Has(Gram),
    And(Vec<Query>),
    Or(Vec<Query>),
}

impl Query {
    /// What every line meets.
    pub(crate) const ANYTHING: Self = Self::And(Vec::new());

    /// What a line that contains `string` meets.
    pub(crate) fn containing(string: &[u8]) -> Self {
        Self::and(Gram::at_each_byte(string).flatten().map(Self::Has))
    }

    pub(crate) fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts.into_iter().filter(|part| *part != Self::ANYTHING).collect(), Self::And)
    }

    pub(crate) fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = Vec::from_iter(parts);
        if parts.contains(&Self::ANYTHING) { Self::ANYTHING } else { Self::join(parts, Self::Or) }
    }

    fn join(mut parts: Vec<Self>, join: fn(Vec<Self>) -> Self) -> Self {
        parts.sort_unstable();
        parts.dedup();
        if parts.len() == 1 { parts.remove(0) } else { join(parts) }
    }
}
