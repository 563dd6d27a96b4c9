//! Chooses the codebook for each stretch of a long text that carries its own: the one in use, a
//! newly trained one, or the built-in one.

use crate::codec::BlockEncoder;
use crate::{Codebook, Effort, train};

/// Below this, a codebook that is already paid for is hard to beat.
const LEAST_FOR_ANOTHER_BOOK: usize = 256 << 10;
/// Sizes are estimated from at most about this much of a stretch.
const PROBE_BYTES: usize = 1 << 20;
/// A codebook still fits while its edge over the built-in one has shrunk by less than this, and by
/// less than half.
const TOLERATED_DRIFT: f64 = 1.04;
/// No codebook helps text that the built-in one leaves outside these shares of its size: it is
/// nearly all repeats, or compressed already.
const WORTH_TRAINING: std::ops::Range<f64> = 0.005..0.98;

pub(crate) enum Choice {
    BuiltIn,
    Current,
    /// With its stored form.
    New(Codebook, Vec<u8>),
}

pub(crate) struct Chooser {
    effort: Effort,
    threads: usize,
    /// A shorter stretch gets no first codebook.
    least_to_train_on: usize,
    /// Training reads at most about this much of a stretch.
    sample_bytes: usize,
    /// The size under the chosen codebook over that under the built-in one, when last it trained.
    known_fit: Option<f64>,
    encoder: BlockEncoder,
}

impl Chooser {
    pub(crate) fn new(
        effort: Effort,
        threads: usize,
        least_to_train_on: usize,
        sample_bytes: usize,
    ) -> Self {
        let encoder = BlockEncoder::default();
        Self { effort, threads, least_to_train_on, sample_bytes, known_fit: None, encoder }
    }

    /// The cheapest way to code `blocks`, with the size of what `store` makes of a new codebook.
    pub(crate) fn choose(
        &mut self,
        blocks: &[&[u8]],
        current: Option<&Codebook>,
        store: impl FnOnce(&Codebook) -> Vec<u8>,
    ) -> Choice {
        let length = total_length(blocks);
        if current.is_none() && length < self.least_to_train_on {
            return Choice::BuiltIn;
        }
        let probes = spread(blocks, PROBE_BYTES.min(self.sample_bytes / 2));
        let scale = length as f64 / total_length(&probes) as f64;
        let mut size_with = |book: &Codebook| {
            let size = |it: &&[u8]| self.encoder.encode(book, self.effort, it).unwrap_or(it).len();
            probes.iter().map(size).sum::<usize>() as f64 * scale
        };
        let built_in = size_with(Codebook::built_in());
        // A block that the codebook does not fit gets its own tables anyway, so a tie keeps it.
        let (choice, size) = match current.map(&mut size_with) {
            Some(size) if size <= built_in => (Choice::Current, size),
            _ => (Choice::BuiltIn, built_in),
        };
        // No share exceeds 1, so a codebook with a slim edge would otherwise fit any text for ever.
        let most = |fit: f64| (fit * TOLERATED_DRIFT).min(fit.midpoint(1.0));
        let still_fits = self.known_fit.is_some_and(|fit| size / built_in < most(fit));
        let is_too_short = current.is_some() && length < LEAST_FOR_ANOTHER_BOOK;
        if still_fits || is_too_short || !WORTH_TRAINING.contains(&(built_in / length as f64)) {
            return choice;
        }

        let sample = spread(blocks, self.sample_bytes);
        let book = train::phrases_for_embedding(&sample, self.effort, self.threads);
        let (stored, new_size) = (store(&book), size_with(&book));
        if new_size + stored.len() as f64 >= size {
            // With no codebook there is no fit to watch, and other text must get its own trial.
            self.known_fit = matches!(choice, Choice::Current).then_some(size / built_in);
            return choice;
        }
        self.known_fit = Some(new_size / built_in);
        Choice::New(book, stored)
    }
}

fn total_length(blocks: &[&[u8]]) -> usize {
    blocks.iter().map(|block| block.len()).sum()
}

/// Evenly spaced blocks that hold about `bytes` in all, and at least one.
fn spread<'a>(blocks: &[&'a [u8]], bytes: usize) -> Vec<&'a [u8]> {
    let count = (blocks.len() as u64 * bytes as u64).div_ceil(total_length(blocks).max(1) as u64);
    let count = (count as usize).min(blocks.len());
    (0..count).map(|index| blocks[(2 * index + 1) * blocks.len() / (2 * count)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Random words from a vocabulary of 500 that `first_letter` stands for.
    fn words(first_letter: u8) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(0);
        let word = |_| {
            let mut letters = fastrand::Rng::with_seed(random.u64(..500));
            (0..7).map(move |_| first_letter + letters.u8(..26)).chain([b' '])
        };
        (0..LEAST_FOR_ANOTHER_BOOK / 8).flat_map(word).collect()
    }

    #[test]
    fn a_trial_that_did_not_pay_does_not_prevent_later_ones() {
        let mut chooser = Chooser::new(Effort::Fast, 1, 0, 1 << 20);
        let (free, dear) = (|_: &Codebook| Vec::new(), |_: &Codebook| vec![0; 1 << 20]);
        let Choice::New(book, _) = chooser.choose(&[&words(b'a')], None, free) else {
            panic!("no first codebook");
        };
        let mut choose = |letter, store| chooser.choose(&[&words(letter)], Some(&book), store);
        assert!(matches!(choose(b'a', free as fn(&Codebook) -> _), Choice::Current));
        assert!(matches!(choose(0x80, dear), Choice::Current));
        assert!(matches!(choose(0xC0, free), Choice::New(..)));
    }
}
