//! Notices that the codebook does not fit a run's inputs.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hcz::internal::Fit;
use indicatif::HumanBytes;

use crate::cli::report::Problem;

/// A file counts for at most this many bytes. Source code that a codebook fits has a few huge
/// tables of hex that it does not, and those must not outvote the other files.
const MOST_WEIGHT: u64 = 32 << 10;
/// The warning comes when more than a fifth of the counted bytes fell back to code tables of their
/// own. That share is up to a twentieth with a codebook that fits, and a quarter for JSON under one
/// for source code.
const TOLERATED_PART: u64 = 5;
/// With less text than this, there is little to gain by retraining.
const LEAST_WORTH_A_WARNING: u64 = 64 << 10;

#[derive(Default)]
pub struct FitTally {
    fell_back: AtomicU64,
    weight: AtomicU64,
    weight_fell_back: AtomicU64,
}

impl FitTally {
    /// Adds one file.
    pub fn add(&self, Fit { fitting, fell_back }: Fit) {
        let length = fitting + fell_back;
        let weight = length.min(MOST_WEIGHT);
        self.fell_back.fetch_add(fell_back, Relaxed);
        self.weight.fetch_add(weight, Relaxed);
        // Scaled down about as much as the length was.
        self.weight_fell_back.fetch_add(fell_back / length.div_ceil(MOST_WEIGHT).max(1), Relaxed);
    }

    /// The warning, if much of the text did better with tables of its own.
    pub fn warning(&self, codebook: &Path) -> Option<Problem> {
        let fell_back = self.fell_back.load(Relaxed);
        let is_common =
            TOLERATED_PART * self.weight_fell_back.load(Relaxed) > self.weight.load(Relaxed);
        (is_common && fell_back >= LEAST_WORTH_A_WARNING).then(|| {
            let cause =
                format!("no longer fits: {} of text did better without it", HumanBytes(fell_back));
            Problem::at(codebook, cause)
                .hint("retrain with -b on current files, which keeps older files readable")
        })
    }
}
