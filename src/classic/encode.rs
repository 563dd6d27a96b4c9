//! Writes a classic `.hcz`.

use std::hash::BuildHasher;
use std::io::{BufWriter, Read, Write};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::dialect::Dialect;
use super::limits::CHUNK_BYTES;
use super::rows::{Row, Span};
use super::split::Separators;
use crate::{Error, Result, Sizes};

/// How much of an unknown word its error keeps.
const REPORTED_BYTES: usize = 1024;

/// The parts of a codebook that encoding needs.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) rows: &'a [Row],
    pub(super) dialect: &'a Dialect,
}

/// Finds the code of a token. Where several rows have the same token, the first counts.
pub(super) struct Encoder {
    separators: Separators,
    /// Half of all tokens are single spaces, which need no hashing.
    byte_codes: [Option<Span>; 256],
    word_rows: HashTable<u32>,
    hasher: DefaultHashBuilder,
    longest_token: usize,
}

impl Encoder {
    pub(super) fn new(book: Table) -> Self {
        let mut separators = Separators::new(book.dialect.separators());
        let mut byte_codes = [None; 256];
        let mut word_rows = HashTable::with_capacity(book.rows.len());
        let hasher = DefaultHashBuilder::default();
        let token = |row: &u32| book.rows[*row as usize].token.of(book.bytes);
        for (index, row) in (0..).zip(book.rows) {
            match token(&index) {
                [] => {}
                [byte] => _ = byte_codes[usize::from(*byte)].get_or_insert(row.code),
                word => {
                    // The program that wrote this word evidently splits at none of its bytes.
                    word.iter().for_each(|&byte| separators.remove(byte));
                    let rehash = |row: &u32| hasher.hash_one(token(row));
                    word_rows
                        .entry(hasher.hash_one(word), |row| token(row) == word, rehash)
                        .or_insert(index);
                }
            }
        }
        let lengths = book.rows.iter().map(|row| row.token.len as usize);
        Self {
            separators,
            byte_codes,
            word_rows,
            hasher,
            longest_token: lengths.max().unwrap_or(0),
        }
    }

    pub(super) fn encode(&self, book: Table, from: impl Read, to: impl Write) -> Result<Sizes> {
        let mut to = BufWriter::with_capacity(CHUNK_BYTES, to);
        let mut line = 1;
        let mut compressed = book.dialect.hcz_ending.len() as u64;
        let longest = self.longest_token.max(REPORTED_BYTES);
        let outcome = self.separators.split(from, longest, |token| {
            let code = self.code(book, token).ok_or_else(|| Error::UnknownWord {
                word: token[..token.len().min(REPORTED_BYTES)].to_vec(),
                line,
            })?;
            line += u64::from(token == b"\n");
            compressed += u64::from(code.len);
            to.write_all(code.of(book.bytes)).map_err(Error::Io)
        });
        // Dropping the writer would flush it, and the codes so far would look like a whole file.
        let original = match outcome {
            Ok(original) => original,
            Err(error) => {
                drop(to.into_parts());
                return Err(error);
            }
        };
        to.write_all(book.dialect.hcz_ending).and_then(|()| to.flush()).map_err(Error::Io)?;
        Ok(Sizes { original, compressed })
    }

    #[inline]
    fn code(&self, book: Table, token: &[u8]) -> Option<Span> {
        if let [byte] = token {
            return self.byte_codes[usize::from(*byte)];
        }
        let is_token = |row: &u32| book.rows[*row as usize].token.of(book.bytes) == token;
        let row = self.word_rows.find(self.hasher.hash_one(token), is_token)?;
        Some(book.rows[*row as usize].code)
    }
}
