//! The name that a codebook takes from its content.

use std::fmt;
use std::str::FromStr;

/// Identifies a codebook by its content. As text it is eight hexadecimal digits.
///
/// ```
/// use hcz::CodebookId;
///
/// let id: CodebookId = "00c0ffee".parse()?;
/// assert_eq!((u32::from(id), id.to_string()), (0xC0FFEE, "00c0ffee".to_owned()));
/// assert_eq!(CodebookId::from(0xC0FFEE), id);
/// assert!("c0ffee".parse::<CodebookId>().is_err());
/// # Ok::<(), hcz::ParseIdError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodebookId(pub(crate) u32);

impl fmt::Display for CodebookId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", self.0)
    }
}

impl FromStr for CodebookId {
    type Err = ParseIdError;

    fn from_str(text: &str) -> Result<Self, ParseIdError> {
        let is_id = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        u32::from_str_radix(text, 16).ok().filter(|_| is_id).map(Self).ok_or(ParseIdError)
    }
}

/// The text that was to be parsed as a [`CodebookId`] is none.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a codebook's id is eight hexadecimal digits")]
#[non_exhaustive]
pub struct ParseIdError;

/// For keeping the id in a database column or the like.
impl From<CodebookId> for u32 {
    fn from(id: CodebookId) -> Self {
        id.0
    }
}

impl From<u32> for CodebookId {
    fn from(number: u32) -> Self {
        Self(number)
    }
}
