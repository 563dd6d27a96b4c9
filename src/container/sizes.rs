//! What a stream call reports.

/// The length of some data in both of its forms.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Bytes of original text.
    pub original: u64,
    /// Bytes of compressed data, headers included.
    pub compressed: u64,
}
