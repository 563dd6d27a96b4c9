//! Trains a codebook of phrases: parse the sample, count, revise, and parse again.
//!
//! The tokens are trained first, then the passages are chosen, and the tables are fitted last. With
//! passages in place from the start, a text would match its own passage and teach no tokens.

use super::recipe::Recipe;
use super::shards::in_shards;
use super::tally::TrainingSet;
use super::vocabulary::{Valuation, first_words};
use super::{contexts, layout, passages, unseen};
use crate::codebook::{Draft, PASSAGE};
use crate::codec::{BlockEncoder, index_passages};
use crate::{Codebook, Effort};

/// One block in this many has no part in choosing passages, and judges them.
const HELD_OUT_SPACING: usize = 8;
/// With more passages than this, the tables would be fitted to texts that match their own.
const SAMPLE_PER_PASSAGE_BYTE: usize = 8;
/// Judging takes about this much text.
const HELD_OUT_BYTES: usize = 1 << 20;
/// Looking passages up slows compression, so they must save one part in this many.
const PASSAGES_MUST_SAVE: usize = 50;

pub(super) fn train(blocks: &[&[u8]], recipe: Recipe, threads: usize) -> Codebook {
    let set = TrainingSet { blocks, max_symbols: recipe.max_symbols, threads };
    let mut entries = first_words(&set, recipe.max_tokens);
    let mut last_round = None;
    for rounds_left in (0..recipe.rounds).rev() {
        let book = layout::one_table(&mut entries, last_round.as_ref(), &[]).into_codebook();
        let effort =
            if rounds_left < recipe.thorough_rounds { recipe.effort } else { Effort::Fast };
        let part = set.part(recipe.bytes_to_read(set.bytes(), rounds_left));
        let tally = part.tally(&book, effort);
        let valuation = Valuation::new(&book, &tally, &part, recipe.bits_per_stored_byte);
        entries = valuation.revised(rounds_left >= recipe.dropping_rounds, recipe.max_tokens);
        last_round = Some(tally.copy_counts());
    }

    let mut with_passages =
        |text: &[u8]| layout::one_table(&mut entries, last_round.as_ref(), text).into_codebook();
    let (book, passages) = add_passages(&set, recipe.max_passage_bytes, &mut with_passages);
    let unseen = unseen::sample(set.bytes());
    let blocks = [blocks, &[&unseen]].concat();
    let tally = TrainingSet { blocks: &blocks, ..set }.tally(&book, recipe.effort);
    let draft = contexts::with_contexts(book.model(), tally, &recipe, threads);
    finish(Draft { passages: passages.chunks(PASSAGE).collect(), ..draft }, &book, recipe, threads)
}

/// The codebook that `build` makes with passages, and their text, if they pay on held-out blocks.
/// If not, the one that it makes with none.
fn add_passages(
    set: &TrainingSet,
    max_bytes: usize,
    build: &mut impl FnMut(&[u8]) -> Codebook,
) -> (Codebook, Vec<u8>) {
    let (mut held_out, mut others, mut room) = (Vec::new(), Vec::new(), HELD_OUT_BYTES);
    for (number, &block) in set.blocks.iter().enumerate() {
        if number % HELD_OUT_SPACING == 1 && room > 0 {
            // No one block may decide.
            let part = &block[..block.len().min(HELD_OUT_BYTES / 4)];
            room = room.saturating_sub(part.len());
            held_out.push(part);
        } else {
            others.push(block);
        }
    }
    let text = passages::choose(
        &others,
        max_bytes.min(set.bytes() / SAMPLE_PER_PASSAGE_BYTE),
        set.threads,
    );
    let without = build(&[]);
    if text.is_empty() {
        return (without, text);
    }
    let with = build(&text);
    let [size_with, size_without] = [&with, &without].map(|book| {
        let payloads = encoded(book, &held_out, Effort::Fast, BlockEncoder::default, set.threads);
        payloads.iter().map(Vec::len).sum::<usize>()
    });
    if size_with + size_without / PASSAGES_MUST_SAVE < size_without {
        (with, text)
    } else {
        (without, Vec::new())
    }
}

/// Codes the passages of `draft`, which are plain text, and adds their index. `parsed_with` has the
/// same tokens and passages.
fn finish(draft: Draft, parsed_with: &Codebook, recipe: Recipe, threads: usize) -> Codebook {
    if draft.passages.is_empty() {
        return draft.into_codebook();
    }
    let book = draft.clone().into_codebook();
    let payloads =
        encoded(&book, &draft.passages, recipe.effort, BlockEncoder::without_passages, threads);
    let index = parsed_with.passage_index(|| index_passages(parsed_with));
    Draft {
        passages: payloads.iter().map(Vec::as_slice).collect(),
        passage_index: if recipe.stores_passage_index { index.as_bytes() } else { &[] },
        ..draft
    }
    .into_codebook()
}

/// The payload of each of `blocks`.
fn encoded(
    book: &Codebook,
    blocks: &[&[u8]],
    effort: Effort,
    new_encoder: fn() -> BlockEncoder,
    threads: usize,
) -> Vec<Vec<u8>> {
    let encode_shard = |shard: std::ops::Range<usize>| {
        let mut encoder = new_encoder();
        let encode = |block: &&[u8]| encoder.encode(book, effort, block).unwrap_or(block).to_vec();
        blocks[shard].iter().map(encode).collect::<Vec<_>>()
    };
    in_shards(threads, blocks.len(), |block| blocks[block].len(), encode_shard).concat()
}
