//! Trains a codebook of phrases: parse the sample, count, revise, and parse again.

use super::tally::Survey;
use super::vocabulary::{Appraisal, first_words};
use super::{contexts, layout};
use crate::codebook::MAX_PHRASES;
use crate::huffman::MAX_TABLES;
use crate::{Codebook, Effort};

/// The last rounds only drop tokens, so that every token kept has proved itself in a parse.
const DROPPING_ROUNDS: usize = 2;

/// The rounds before these find the common tokens, which part of the sample shows as well.
const WHOLE_SAMPLE_ROUNDS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Recipe {
    effort: Effort,
    rounds: usize,
    /// So many of the last rounds parse with `effort`, and the others greedily.
    thorough_rounds: usize,
    /// More tokens give smaller files, but they fall out of the processor's cache and load slower.
    max_tokens: usize,
    /// The same goes for tables: 64 save 0.7% over 32, and decode 7% slower.
    max_tables: usize,
    max_symbols: usize,
    /// What a byte of codebook counts for, in bits, against those that it saves on the sample.
    rent: f32,
}

impl Recipe {
    /// The codebook will serve more text than the sample, so its own size counts for little.
    pub(super) fn for_collection(effort: Effort) -> Self {
        let fast = Self {
            effort,
            rounds: 8,
            thorough_rounds: 0,
            max_tokens: 48 << 10,
            max_tables: 32,
            max_symbols: 10 << 20,
            rent: 2.0,
        };
        match effort {
            Effort::Fast => fast,
            Effort::Best => Self {
                rounds: 10,
                thorough_rounds: 3,
                max_tokens: MAX_PHRASES,
                max_tables: MAX_TABLES,
                ..fast
            },
        }
    }

    /// The codebook is paid for in full, and training shares the memory limit of compression.
    pub(super) fn for_embedding(effort: Effort) -> Self {
        Self { max_symbols: 5 << 19, rent: 7.0, ..Self::for_collection(effort) }
    }
}

pub(super) fn train(blocks: &[&[u8]], recipe: Recipe, threads: usize) -> Codebook {
    let survey = Survey { blocks, max_symbols: recipe.max_symbols, threads };
    let mut book = layout::one_table(first_words(&survey, recipe.max_tokens), None);
    for rounds_left in (0..recipe.rounds).rev() {
        let effort =
            if rounds_left < recipe.thorough_rounds { recipe.effort } else { Effort::Fast };
        let survey = if rounds_left < WHOLE_SAMPLE_ROUNDS { survey } else { survey.part() };
        let tally = survey.tally(book.model(), effort);
        let appraisal = Appraisal::new(book.model(), &tally, &survey, recipe.rent);
        let entries = appraisal.revised(rounds_left >= DROPPING_ROUNDS, recipe.max_tokens);
        book = layout::one_table(entries, Some(&tally));
    }
    let tally = survey.tally(book.model(), recipe.effort);
    contexts::with_contexts(book.model(), tally, recipe.max_tables, recipe.rent, threads)
}
