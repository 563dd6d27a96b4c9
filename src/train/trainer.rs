//! Takes in texts, and starts the training that suits the kind of tokens.

use std::fmt;
use std::io::Read;

use super::phrases;
use super::recipe::Recipe;
use super::sample::Sample;
use super::textbook::TokenCounts;
use crate::codec::MAX_BLOCK;
use crate::tokenizer::block_length;
use crate::{Codebook, Effort, Error, Result, Tokens};

/// Learns a [`Codebook`] from any amount of text, in bounded memory.
///
/// Add each text as it will be compressed: one call for each file or record. The same texts in the
/// same order give the same codebook on any machine and with any number of threads. With
/// [`Tokens::Phrases`], data that is compressed already is left out.
///
/// ```
/// use hcz::{Tokens, Trainer};
///
/// let mut trainer = Trainer::new(Tokens::Words);
/// trainer.add(b"one fish two fish");
/// trainer.add_reader(&b"red fish blue fish"[..])?;
/// let book = trainer.finish()?;
/// assert!(book.codes(0).any(|(code, token)| token == b"fish" && code.bit_len() == 2));
/// # Ok::<(), hcz::Error>(())
/// ```
pub struct Trainer {
    kind: Tokens,
    effort: Effort,
    threads: usize,
    seen: Seen,
    is_empty: bool,
    pending: Vec<u8>,
}

enum Seen {
    Sample(Sample<Box<[u8]>>),
    Counts(Box<TokenCounts>),
}

impl Trainer {
    /// A trainer with [`Effort::Fast`] and one thread.
    pub fn new(tokens: Tokens) -> Self {
        let seen = match tokens {
            Tokens::Phrases => Seen::Sample(Sample::default()),
            _ => Seen::Counts(Box::new(TokenCounts::for_collection(tokens))),
        };
        Self {
            kind: tokens,
            effort: Effort::Fast,
            threads: 1,
            seen,
            is_empty: true,
            pending: Vec::new(),
        }
    }

    /// Sets the effort. A codebook does best at the effort it was trained with, and works at any.
    /// Only [`Tokens::Phrases`] has a use for this.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Lets [`finish`](Self::finish) use up to this many threads on phrases, and never more than 8.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Adds one text.
    pub fn add(&mut self, text: &[u8]) {
        self.is_empty &= text.is_empty();
        for block in blocks(self.kind, text) {
            self.seen.add(block);
        }
    }

    /// Adds all of `reader` as one text, and gives its length.
    ///
    /// # Errors
    ///
    /// The reader's. Some of what it gave before may have been added.
    pub fn add_reader(&mut self, mut reader: impl Read) -> Result<u64> {
        self.pending.clear();
        self.pending.reserve(MAX_BLOCK + 1);
        let mut total = 0;
        loop {
            let wanted = MAX_BLOCK + 1 - self.pending.len();
            let read = reader.by_ref().take(wanted as u64).read_to_end(&mut self.pending);
            total += read.map_err(Error::Io)? as u64;
            let Some(block) = blocks(self.kind, &self.pending).next() else {
                return Ok(total);
            };
            self.is_empty = false;
            self.seen.add(block);
            if block.len() == self.pending.len() {
                return Ok(total);
            }
            self.pending.drain(..block.len());
        }
    }

    /// Whether the texts so far hold more distinct words or lines than a codebook has room for, or
    /// longer ones. It keeps the most frequent, as nearly as bounded memory can tell; the others
    /// are spelt out byte by byte.
    pub fn left_out_tokens(&self) -> bool {
        matches!(&self.seen, Seen::Counts(counts) if counts.leaves_out_tokens())
    }

    /// Makes the codebook.
    ///
    /// # Errors
    ///
    /// [`Error::NothingToTrainOn`] if no byte was added.
    pub fn finish(self) -> Result<Codebook> {
        if self.is_empty {
            return Err(Error::NothingToTrainOn);
        }
        Ok(match self.seen {
            Seen::Sample(sample) => {
                phrases::train(&sample.blocks(), Recipe::for_collection(self.effort), self.threads)
            }
            Seen::Counts(counts) => counts.into_codebook(),
        })
    }
}

impl fmt::Debug for Trainer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Trainer")
            .field("tokens", &self.kind)
            .field("effort", &self.effort)
            .finish_non_exhaustive()
    }
}

impl Seen {
    fn add(&mut self, block: &[u8]) {
        match self {
            Self::Sample(sample) => sample.add(block, || block.into()),
            Self::Counts(counts) => counts.add(block),
        }
    }
}

/// Cuts a text where compression will.
fn blocks(kind: Tokens, mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        text.split_off(..block_length(kind, text, MAX_BLOCK)).filter(|block| !block.is_empty())
    })
}

/// A codebook of phrases to be stored with the text that `blocks` are a sample of.
pub(crate) fn phrases_for_embedding(blocks: &[&[u8]], effort: Effort, threads: usize) -> Codebook {
    let mut sample = Sample::default();
    blocks.iter().for_each(|&block| sample.add(block, || block));
    phrases::train(&sample.blocks(), Recipe::for_embedding(effort), threads)
}

/// A codebook of words, lines or bytes to be stored with the text that begins with `start`.
pub(crate) fn textbook_for_embedding(kind: Tokens, start: &[u8], is_whole_text: bool) -> Codebook {
    let mut counts = TokenCounts::for_embedding(kind, is_whole_text);
    blocks(kind, start).for_each(|block| counts.add(block));
    counts.into_codebook()
}
