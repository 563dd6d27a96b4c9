//! The settings of training, for each use of a codebook and each effort.

use crate::Effort;
use crate::codebook::MAX_INDEXED_TOKENS;
use crate::codebook::copies::MAX_PASSAGE_BYTES;
use crate::huffman::MAX_TABLES;

/// Less would miss common tokens, and more finds no others.
const EARLY_ROUND_BYTES: std::ops::RangeInclusive<usize> = 2 << 20..=6 << 20;

#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub(super) effort: Effort,
    /// A round can double a token's length, so five reach from words to the longest phrases. The others
    /// let those settle.
    pub(super) rounds: usize,
    /// So many of the last rounds parse with `effort`, and the others greedily.
    pub(super) thorough_rounds: usize,
    /// So many of the last rounds read the whole sample.
    pub(super) full_rounds: usize,
    /// So many of the last rounds only drop tokens, so that each one kept has proved itself in a parse.
    pub(super) dropping_rounds: usize,
    /// More tokens give smaller files, but they fall out of the processor's cache and load slower.
    pub(super) max_tokens: usize,
    /// The same goes for tables: 64 save 0.7% over 32, and decode 7% slower.
    pub(super) max_tables: usize,
    /// Each run of the command decodes the passages that it meets, so more would slow it down.
    pub(super) max_passage_bytes: usize,
    /// With the index in the file, one small text is compressed without reading all passages.
    pub(super) stores_passage_index: bool,
    /// The most symbols that a round counts. Each takes 8 bytes of memory.
    pub(super) max_symbols: usize,
    /// What a byte of the codebook counts for, against the bits that it saves on the sample: the
    /// model's cost in the minimum description length principle.
    pub(super) bits_per_stored_byte: f32,
}

impl Recipe {
    /// The codebook will serve more text than the sample, so its own size counts for little.
    pub(super) fn for_collection(effort: Effort) -> Self {
        let fast = Self {
            effort,
            rounds: 8,
            thorough_rounds: 0,
            full_rounds: 2,
            dropping_rounds: 1,
            max_tokens: 48 << 10,
            max_tables: 32,
            max_passage_bytes: MAX_PASSAGE_BYTES / 2,
            stores_passage_index: true,
            max_symbols: 10 << 20,
            bits_per_stored_byte: 2.0,
        };
        match effort {
            Effort::Fast => fast,
            Effort::Best => Self {
                rounds: 10,
                thorough_rounds: 3,
                full_rounds: 4,
                dropping_rounds: 2,
                max_tokens: MAX_INDEXED_TOKENS,
                max_tables: MAX_TABLES,
                max_passage_bytes: MAX_PASSAGE_BYTES,
                ..fast
            },
        }
    }

    /// The codebook is stored with its text, so it is paid for in full.
    pub(super) fn for_embedding(effort: Effort) -> Self {
        Self {
            stores_passage_index: false,
            // 20 MiB, of the 128 MiB that compression may take.
            max_symbols: (20 << 20) / 8,
            // A byte of codebook compresses to some 5 bits, and a token's saving is overestimated.
            bits_per_stored_byte: 7.0,
            ..Self::for_collection(effort)
        }
    }

    /// The early rounds find the common tokens, which part of the sample shows as well.
    pub(super) fn bytes_to_read(&self, sample_bytes: usize, rounds_left: usize) -> usize {
        match rounds_left < self.full_rounds {
            true => sample_bytes,
            false => (sample_bytes / 3).clamp(*EARLY_ROUND_BYTES.start(), *EARLY_ROUND_BYTES.end()),
        }
    }
}
