//! The choices that training and compression share.

/// How hard to work for a smaller result. A codebook that is trained with
/// [`Best`](Self::Best) is larger, and decodes somewhat slower.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A greedy parse and short training.
    #[default]
    Fast,
    /// An optimal parse and longer training.
    Best,
}

/// What a codebook's tokens are.
///
/// All kinds but [`Phrases`](Self::Phrases) give textbook Huffman coding: one table and no copies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tokens {
    /// Words, word pieces and phrases, with context tables and copies.
    #[default]
    Phrases,
    /// Whitespace-delimited words, and single whitespace bytes.
    Words,
    /// Whole lines, each with its line feed.
    Lines,
    /// Single bytes.
    Bytes,
}
