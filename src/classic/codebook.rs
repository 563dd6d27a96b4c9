//! A loaded classic codebook.

use std::fmt;
use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use twox_hash::XxHash3_64;

use super::dialect::Dialect;
use super::encode::{Encoder, Table};
use super::limits;
use super::rows::{Layout, Row};
use super::tree::Tree;
use crate::{CodebookId, Result, Sizes};

/// A text codebook in any of the known dialects. Clones share their data.
///
/// ```
/// let book = hcz::classic::Codebook::from_bytes("$\n0\t$s\n10\tyes\n11\tno\n")?;
/// assert_eq!(book.dialect(), "dollar-s");
/// assert_eq!(book.codes().next(), Some(("0", &b" "[..])));
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Clone)]
pub struct Codebook(pub(super) Arc<Contents>);

pub(super) struct Contents {
    /// The file, then all 256 byte values, for the tokens that the file spells as escapes.
    pub(super) bytes: Vec<u8>,
    file_len: usize,
    pub(super) rows: Vec<Row>,
    pub(super) dialect: &'static Dialect,
    pub(super) tree: Tree,
    encoder: OnceLock<Encoder>,
}

impl Codebook {
    /// The most rows that a classic codebook can have.
    pub const MAX_TOKENS: usize = limits::MAX_TOKENS;
    /// The size of the largest classic codebook file.
    pub const MAX_BYTES: usize = limits::MAX_BYTES;

    /// Reads a codebook file and works out its dialect. A `Vec` is taken over without a copy.
    ///
    /// # Errors
    ///
    /// [`Error::NotACodebook`] when the bytes do not start like one. Otherwise
    /// [`Error::UnknownDialect`], [`Error::Rewritten`], [`Error::CutShort`], [`Error::Damaged`] or
    /// [`Error::TooLarge`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let mut bytes = bytes.into();
        let file_len = bytes.len();
        let layout = Layout::read(&bytes)?;
        let dialect = layout.dialect()?;
        let rows = layout.into_rows(dialect, file_len)?;
        let tree = Tree::new(&bytes, &rows)?;
        bytes.reserve_exact(256);
        bytes.extend(0..=u8::MAX);
        Ok(Self(Arc::new(Contents {
            bytes,
            file_len,
            rows,
            dialect,
            tree,
            encoder: OnceLock::new(),
        })))
    }

    /// The file, exactly as it was read or trained.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes[..self.0.file_len]
    }

    /// A hash of the file. A classic `.hcz` does not record it.
    pub fn id(&self) -> CodebookId {
        CodebookId(XxHash3_64::oneshot(self.as_bytes()) as u32)
    }

    /// The name of the dialect, such as `raw` or `backslash-S`.
    pub fn dialect(&self) -> &'static str {
        self.0.dialect.name
    }

    /// The number of rows.
    pub fn token_count(&self) -> usize {
        self.0.rows.len()
    }

    /// Each row's code and the bytes that it stands for, in the order of the file.
    pub fn codes(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let Contents { bytes, rows, .. } = &*self.0;
        rows.iter().map(|row| {
            let code = str::from_utf8(row.code.of(bytes)).expect("a code is 0s and 1s");
            (code, row.token.of(bytes))
        })
    }

    /// Writes the `.hcz` that the dialect's program would write, and flushes `to`.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownWord`] when the text has a token that the codebook lacks, or [`Error::Io`].
    /// Part of the output may have been written by then.
    pub fn compress_stream(&self, from: impl Read, to: impl Write) -> Result<Sizes> {
        let Contents { bytes, rows, dialect, encoder, .. } = &*self.0;
        let table = Table { bytes, rows, dialect };
        encoder.get_or_init(|| Encoder::new(table)).encode(table, from, to)
    }
}

impl fmt::Debug for Codebook {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Codebook")
            .field("dialect", &self.dialect())
            .field("token_count", &self.token_count())
            .finish_non_exhaustive()
    }
}
