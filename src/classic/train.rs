//! Counts words and writes a raw codebook.

use std::fmt;
use std::io::Read;

use super::codebook::Codebook;
use super::dialect::{WHITESPACE, is_marker};
use super::limits;
use super::split::Separators;
use crate::huffman::optimal_code_lengths;
use crate::tokenizer::TokenCounter;
use crate::{Error, Result};

/// Builds a codebook in the raw dialect: optimal codes for whole words and single whitespace bytes.
///
/// A classic codebook must hold every word of its texts, so past [`Codebook::MAX_TOKENS`] or
/// [`Codebook::MAX_BYTES`] the trainer fails with [`Error::TooLarge`], from then on in every call.
/// That keeps it under 512 MiB of memory.
#[derive(Default)]
pub struct Trainer {
    counter: TokenCounter,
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
        if self.counter.tokens().is_empty() {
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
        if self.counter.count_known(token) { Ok(()) } else { self.insert(token, 1) }
    }

    fn insert(&mut self, token: &[u8], count: u64) -> Result<()> {
        if self.counter.tokens().len() == Codebook::MAX_TOKENS {
            self.limit_passed = Some(limits::too_many_tokens);
        } else if self.counter.arena().len() + token.len() > Codebook::MAX_BYTES {
            self.limit_passed = Some(limits::too_many_bytes);
        }
        self.check_limits()?;
        self.counter.insert(token, count);
        Ok(())
    }

    /// Without a whitespace row, a word such as `<\s>` would be read back as another dialect's
    /// space. A row for a space that never occurs settles it.
    fn keep_dialect_certain(&mut self) -> Result<()> {
        let tokens = || self.counter.tokens().iter().map(|token| token.bytes(self.counter.arena()));
        if !tokens().any(|token| WHITESPACE.contains(&token[0])) && tokens().any(is_marker) {
            self.insert(b" ", 0)?;
        }
        Ok(())
    }

    /// Canonical codes, shortest first, are also in tree order with 0 first.
    fn into_file(self) -> Result<Vec<u8>> {
        let (arena, tokens) = self.counter.into_parts();
        let lengths = optimal_code_lengths(tokens.iter().map(|token| token.uses));
        let codes_and_ends: usize = lengths.iter().map(|&bits| usize::from(bits) + 2).sum();
        let file_len = arena.len() + codes_and_ends;
        if file_len > Codebook::MAX_BYTES {
            return Err(limits::too_many_bytes());
        }
        let mut order: Vec<u32> = (0..lengths.len() as u32).collect();
        order.sort_by_key(|&token| lengths[token as usize]);
        let mut file = Vec::with_capacity(file_len);
        let mut code = Vec::new();
        for token in order {
            advance(&mut code, lengths[token as usize].into());
            file.extend_from_slice(&code);
            file.push(b'\t');
            file.extend_from_slice(tokens[token as usize].bytes(&arena));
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
            .field("token_count", &self.counter.tokens().len())
            .finish_non_exhaustive()
    }
}
