//! Chooses the codebook for each batch of blocks: the one in use, a new one, or the built-in one.

use super::books;
use super::format::block::Sealer;
use crate::{Codebook, Effort, Result, train};

/// No codebook earns its bytes on less text than this.
const LEAST_FOR_A_FIRST_BOOK: usize = 4 << 10;
/// Below this, a codebook that is already paid for is hard to beat, and an append should be quick.
const LEAST_FOR_ANOTHER_BOOK: usize = 256 << 10;
/// Sizes are estimated from about this much of a batch.
const PROBE_BYTES: usize = 1 << 20;
/// A codebook still fits while its edge over the built-in one has shrunk by less than this.
const TOLERATED_DRIFT: f64 = 1.04;
/// Text that the built-in codebook cannot get below this share is taken to be compressed already.
const INCOMPRESSIBLE: f64 = 0.98;

pub(super) enum Choice {
    BuiltIn,
    Current,
    /// With its stored form.
    New(Codebook, Vec<u8>),
}

pub(super) struct Chooser {
    effort: Effort,
    threads: usize,
    /// The size under the current codebook over that under the built-in one, when last it won.
    known_fit: Option<f64>,
    sealer: Sealer,
}

impl Chooser {
    pub(super) fn new(effort: Effort, threads: usize) -> Self {
        Self { effort, threads, known_fit: None, sealer: Sealer::default() }
    }

    /// The cheapest way to code `blocks`, the size of a new codebook included.
    pub(super) fn choose(
        &mut self,
        blocks: &[&[u8]],
        current: Option<&Codebook>,
    ) -> Result<Choice> {
        let length = total_length(blocks);
        let probes = spread(blocks, PROBE_BYTES);
        let scale = length as f64 / total_length(&probes) as f64;
        let mut size_with = |book: &Codebook| {
            let size = |probe: &&[u8]| self.sealer.encode(book, Effort::Fast, probe).size();
            probes.iter().map(size).sum::<usize>() as f64 * scale
        };
        let built_in = size_with(Codebook::built_in());
        let (choice, size) = match current.map(&mut size_with) {
            Some(size) if size < built_in => (Choice::Current, size),
            _ => (Choice::BuiltIn, built_in),
        };
        let least = if current.is_some() { LEAST_FOR_ANOTHER_BOOK } else { LEAST_FOR_A_FIRST_BOOK };
        let still_fits = self.known_fit.is_some_and(|fit| size / built_in < fit * TOLERATED_DRIFT);
        if length < least || still_fits || size > length as f64 * INCOMPRESSIBLE {
            return Ok(choice);
        }

        let book = train_on(blocks, self.effort, self.threads);
        let (stored, new_size) = (books::stored_form(&book), size_with(&book));
        let pays = new_size + (stored.len() as f64) < size;
        self.known_fit = Some(if pays { new_size } else { size } / built_in);
        Ok(if pays { Choice::New(book, stored) } else { choice })
    }
}

fn train_on(blocks: &[&[u8]], effort: Effort, threads: usize) -> Codebook {
    train::phrases_for_embedding(&spread(blocks, 24 << 20), effort, threads)
}

fn total_length(blocks: &[&[u8]]) -> usize {
    blocks.iter().map(|block| block.len()).sum()
}

/// Evenly spaced blocks that hold about `bytes` in all, and at least one.
fn spread<'a>(blocks: &[&'a [u8]], bytes: usize) -> Vec<&'a [u8]> {
    let count = (blocks.len() as u64 * bytes as u64).div_ceil(total_length(blocks) as u64);
    let count = (count as usize).min(blocks.len());
    (0..count).map(|index| blocks[(2 * index + 1) * blocks.len() / (2 * count)]).collect()
}
