//! The name that a codebook takes from its content.

use std::fmt;

/// Identifies a codebook by its content. It displays as eight hexadecimal digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodebookId(pub(crate) u32);

impl fmt::Display for CodebookId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", self.0)
    }
}

/// For keeping the id in a database column or the like.
impl From<CodebookId> for u32 {
    fn from(id: CodebookId) -> Self {
        id.0
    }
}
