//! Tokens and their code tables.

mod built_in;
pub(crate) mod copies;
mod decoding;
mod encoding;
mod file;
mod id;
mod model;
mod phrase_index;
pub(crate) mod window;
mod word_index;

use std::fmt;
use std::io::Read;
use std::sync::Arc;

pub(crate) use decoding::Action;
pub(crate) use encoding::Encoding;
pub(crate) use file::{Draft, MAX_INDEX_BITS, MAX_TOKEN_LENGTH};
pub use id::CodebookId;
pub(crate) use model::Model;
pub(crate) use phrase_index::{MAX_PHRASE, MAX_PHRASES, PhraseIndex, PrefixHash};

use crate::{Result, Tokens};

/// The tokens of a collection and their Huffman codes. A [`Trainer`](crate::Trainer) makes one.
///
/// Data compressed against a codebook cannot be read without it, so keep it as safe as the data.
/// Clones share one copy, and any number of threads may use it at once.
///
/// ```
/// use hcz::{Codebook, Tokens, Trainer};
///
/// let mut trainer = Trainer::new(Tokens::Phrases);
/// trainer.add(b"the tide came in and the tide went out");
/// let book = trainer.finish()?;
///
/// let saved = book.as_bytes().to_vec();
/// assert_eq!(Codebook::from_bytes(saved)?.id(), book.id());
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Clone)]
pub struct Codebook(Arc<Model>);

impl Codebook {
    /// The most tokens that a codebook holds.
    pub const MAX_TOKENS: usize = 1 << 21;

    /// The size of the largest codebook file.
    pub const MAX_BYTES: usize = 64 << 20;

    /// Loads a codebook from its file form. A `Vec` is taken over without a copy.
    ///
    /// # Errors
    ///
    /// [`NotACodebook`](crate::Error::NotACodebook), [`CutShort`](crate::Error::CutShort),
    /// [`Damaged`](crate::Error::Damaged) or [`NewerVersion`](crate::Error::NewerVersion).
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Ok(Self(Arc::new(file::parse(bytes.into())?)))
    }

    /// Loads the codebook that makes up all of `reader`.
    ///
    /// # Errors
    ///
    /// Those of [`from_bytes`](Self::from_bytes), and the reader's.
    pub fn read_from(reader: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Self::from_bytes(bytes)
    }

    /// The file form: write these bytes to save the codebook.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.file
    }

    /// Whether a file that starts so claims to be a codebook. The first 8 bytes decide.
    pub fn has_signature(start: &[u8]) -> bool {
        start.starts_with(file::SIGNATURE)
    }

    /// The id by which compressed data names this codebook.
    pub fn id(&self) -> CodebookId {
        self.0.id
    }

    /// What kind of tokens it holds.
    pub fn tokens(&self) -> Tokens {
        self.0.kind
    }

    /// How many tokens it holds, single bytes included.
    pub fn token_count(&self) -> usize {
        self.0.token_count
    }

    /// How many code tables it has. Each token names the table that codes what follows it.
    pub fn table_count(&self) -> usize {
        self.0.table_count()
    }

    /// Every token with its code in `table`; nothing if there is no such table.
    ///
    /// With [`Tokens::Phrases`], the bit strings that these codes leave free stand for copies.
    pub fn codes(&self, table: usize) -> impl Iterator<Item = (Code, &[u8])> {
        let count = if table < self.table_count() { self.token_count() } else { 0 };
        (0..count as u32).map(move |symbol| {
            let bits = self.0.encoding().symbol(table as u8, symbol);
            (Code { value: bits.value, bit_len: bits.count }, self.0.token(symbol))
        })
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0
    }
}

impl fmt::Debug for Codebook {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Codebook({})", self.id())
    }
}

/// A token's prefix code. It displays as zeros and ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code {
    value: u64,
    bit_len: u32,
}

impl Code {
    /// The number of bits in the code.
    pub fn bit_len(self) -> u32 {
        self.bit_len
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:0width$b}", self.value, width = self.bit_len as usize)
    }
}
