//! Decides whether a self-contained frame carries a codebook of its own.

use super::frame::{self, BookSource};
use super::run::RunWriter;
use crate::codec::MAX_BLOCK;
use crate::train::{self, EMBEDDED_SAMPLE};
use crate::{Codebook, Tokens};

/// No codebook earns its bytes on less text than this.
const LEAST_TO_TRAIN_ON: usize = 1 << 10;

/// How many blocks of a long sample stand in for all of it.
const PROBES: usize = 4;

/// As much of a text as there is to go by when its frame is opened.
#[derive(Clone, Copy)]
pub(super) enum Opening<'a> {
    /// The whole text, or more than `EMBEDDED_SAMPLE` bytes of it.
    Enough(&'a [u8]),
    /// What had been written when a flush left no time to wait for more.
    Flushed(&'a [u8]),
}

/// Appends the frame's header, with a codebook trained on `opening` if that pays, and returns that
/// codebook.
pub(super) fn open_frame(
    runs: &mut RunWriter,
    tokens: Tokens,
    opening: Opening,
    out: &mut Vec<u8>,
) -> Option<Codebook> {
    let (start, is_whole) = match opening {
        Opening::Enough(start) => (start, start.len() <= EMBEDDED_SAMPLE),
        Opening::Flushed(start) => (start, false),
    };
    if start.len() >= LEAST_TO_TRAIN_ON {
        let sample = &start[..start.len().min(EMBEDDED_SAMPLE)];
        let book = train::for_embedding(sample, is_whole, tokens, runs.effort, runs.threads);
        let mut packed_book = Vec::new();
        runs.write_whole(Codebook::built_in(), book.as_bytes(), &mut packed_book);
        let with_own = packed_book.len() as u64 + packed_size(runs, &book, sample);
        if with_own < packed_size(runs, Codebook::built_in(), sample) {
            frame::write_header(BookSource::Embedded, out);
            out.extend_from_slice(&packed_book);
            return Some(book);
        }
    }
    frame::write_header(BookSource::BuiltIn, out);
    None
}

/// The size of `sample` as a run of blocks: exact for a short one, estimated for a long one.
fn packed_size(runs: &mut RunWriter, book: &Codebook, sample: &[u8]) -> u64 {
    let mut packed = Vec::new();
    if sample.len() <= PROBES * MAX_BLOCK {
        runs.write_whole(book, sample, &mut packed);
        return packed.len() as u64;
    }
    for part in sample.chunks_exact(sample.len() / PROBES) {
        runs.write_whole(book, &part[..MAX_BLOCK], &mut packed);
    }
    packed.len() as u64 * sample.len() as u64 / (PROBES * MAX_BLOCK) as u64
}
