//! Counts words and writes a raw codebook.

use std::fmt;
use std::hash::BuildHasher;
use std::io::Read;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Codebook;
use super::dialect::{WHITESPACE, is_marker};
use super::rows::Span;
use super::split::Separators;
use crate::huffman::optimal_code_lengths;
use crate::{Error, Result};

/// Builds a codebook in the raw dialect: optimal codes for whole words and single whitespace bytes.
///
/// A classic codebook must hold every word of its texts, so past [`Codebook::MAX_TOKENS`] or
/// [`Codebook::MAX_BYTES`] the trainer fails with [`Error::TooLarge`], from then on in every call.
/// That keeps it under 512 MiB of memory.
#[derive(Default)]
pub struct Trainer {
    /// The distinct tokens, end to end, in the order in which they first came.
    text: Vec<u8>,
    tokens: Vec<Span>,
    counts: Vec<u64>,
    index: HashTable<u32>,
    hasher: DefaultHashBuilder,
    limit_passed: Option<fn() -> Error>,
}

impl Trainer {
    /// Starts with no words.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts the tokens of one text. No word runs on from one text into the next.
    pub fn add(&mut self, text: &[u8]) -> Result<()> {
        self.add_reader(text).map(drop)
    }

    /// Like [`add`](Self::add), for a text of any size. Returns the number of bytes read.
    pub fn add_reader(&mut self, reader: impl Read) -> Result<u64> {
        self.check_limits()?;
        let separators = Separators::new(WHITESPACE.iter().copied());
        separators.split(reader, Codebook::MAX_BYTES, |token| self.count(token))
    }

    /// Builds the codebook. The same texts in the same order give the same bytes.
    ///
    /// # Errors
    ///
    /// [`Error::NothingToTrainOn`] or [`Error::TooLarge`].
    pub fn finish(mut self) -> Result<Codebook> {
        self.check_limits()?;
        if self.tokens.is_empty() {
            return Err(Error::NothingToTrainOn);
        }
        self.keep_dialect_certain()?;
        Codebook::from_bytes(self.into_file()?)
    }

    fn check_limits(&self) -> Result<()> {
        self.limit_passed.map_or(Ok(()), |error| Err(error()))
    }

    #[inline]
    fn count(&mut self, token: &[u8]) -> Result<()> {
        let hash = self.hasher.hash_one(token);
        let is_token = |&known: &u32| self.tokens[known as usize].of(&self.text) == token;
        match self.index.find(hash, is_token) {
            Some(&known) => self.counts[known as usize] += 1,
            None => self.insert(token, 1)?,
        }
        Ok(())
    }

    fn insert(&mut self, token: &[u8], count: u64) -> Result<()> {
        let end = self.text.len() + token.len();
        if self.tokens.len() == Codebook::MAX_TOKENS {
            self.limit_passed = Some(Codebook::too_many_tokens);
        } else if end > Codebook::MAX_BYTES {
            self.limit_passed = Some(Codebook::too_many_bytes);
        }
        self.check_limits()?;
        let new = self.tokens.len() as u32;
        self.tokens.push(Span::new(self.text.len()..end));
        self.counts.push(count);
        self.text.extend_from_slice(token);
        let hash = |&known: &u32| self.hasher.hash_one(self.tokens[known as usize].of(&self.text));
        self.index.insert_unique(hash(&new), new, hash);
        Ok(())
    }

    /// Without a whitespace row, a word such as `<\s>` would be read back as another dialect's
    /// space. A row for a space that never occurs settles it.
    fn keep_dialect_certain(&mut self) -> Result<()> {
        let tokens = || self.tokens.iter().map(|token| token.of(&self.text));
        if !tokens().any(|token| WHITESPACE.contains(&token[0])) && tokens().any(is_marker) {
            self.insert(b" ", 0)?;
        }
        Ok(())
    }

    /// Canonical codes, shortest first, are also in tree order with 0 first.
    fn into_file(self) -> Result<Vec<u8>> {
        drop(self.index);
        let lengths = optimal_code_lengths(&self.counts);
        drop(self.counts);
        let codes_and_ends: usize = lengths.iter().map(|&bits| usize::from(bits) + 2).sum();
        let file_len = self.text.len() + codes_and_ends;
        if file_len > Codebook::MAX_BYTES {
            return Err(Codebook::too_many_bytes());
        }
        let mut order: Vec<u32> = (0..lengths.len() as u32).collect();
        order.sort_by_key(|&token| lengths[token as usize]);
        let mut file = Vec::with_capacity(file_len);
        let mut code = Vec::new();
        for token in order {
            advance(&mut code, lengths[token as usize].into());
            file.extend_from_slice(&code);
            file.push(b'\t');
            file.extend_from_slice(self.tokens[token as usize].of(&self.text));
            file.push(b'\n');
        }
        Ok(file)
    }
}

/// Turns a canonical code into the next, which has `bits` bits. The first follows the empty code.
fn advance(code: &mut Vec<u8>, bits: usize) {
    if let Some(last_zero) = code.iter().rposition(|&bit| bit == b'0') {
        code.truncate(last_zero);
        code.push(b'1');
    }
    code.resize(bits, b'0');
}

impl fmt::Debug for Trainer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Trainer")
            .field("token_count", &self.tokens.len())
            .finish_non_exhaustive()
    }
}
