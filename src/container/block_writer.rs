//! Cuts text into blocks and writes them.

use std::ops::Range;

use super::block::{self, Place};
use super::input::{Input, SliceInput};
use crate::codec::{BlockEncoder, Fit, MAX_BLOCK};
use crate::ordered;
use crate::{Codebook, Effort, Result, Tokens, tokenizer};

/// Why writing from a slice to a vector cannot fail.
pub(super) const IN_MEMORY: &str = "only a reader or a writer can fail, and there is neither";

/// What to do with the last block's worth of an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    /// Write it as the frame's last block.
    Close,
    /// Write it, though more will follow.
    Flush,
    /// Leave it in the input, since what follows decides where it is cut.
    Keep,
}

/// Decides where blocks end. Only the text decides, and never the pieces in which it arrives.
pub(super) struct BlockCutter {
    tokens: Tokens,
    tail: Tail,
    /// The offsets in the frame at which a block may yet start.
    starts: Range<u64>,
    is_done: bool,
}

impl BlockCutter {
    pub(super) fn new(book: &Codebook, starts: Range<u64>, tail: Tail) -> Self {
        Self { tokens: book.tokens(), tail, starts, is_done: false }
    }

    /// The original bytes in the frame's blocks so far.
    pub(super) fn offset(&self) -> u64 {
        self.starts.start
    }

    /// Whether it has cut all that its tail allows.
    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    fn next<'a>(&mut self, input: &'a mut impl Input) -> Result<Option<(&'a [u8], Place)>> {
        if self.is_done || self.starts.is_empty() {
            return Ok(None);
        }
        let pending = input.peek(MAX_BLOCK + 1)?;
        self.is_done = pending.len() <= MAX_BLOCK;
        if self.is_done
            && (self.tail == Tail::Keep || self.tail == Tail::Flush && pending.is_empty())
        {
            return Ok(None);
        }
        let length = tokenizer::block_length(self.tokens, pending, MAX_BLOCK);
        let place =
            Place { offset: self.offset(), is_last: self.is_done && self.tail == Tail::Close };
        self.starts.start += length as u64;
        Ok(Some((input.take(length)?, place)))
    }
}

/// One thread's state when there are several.
#[derive(Default)]
struct Worker {
    encoder: BlockEncoder,
    text: Vec<u8>,
    place: Place,
    packed: Vec<u8>,
}

pub(super) struct BlockWriter {
    pub(super) effort: Effort,
    pub(super) threads: usize,
    workers: Vec<Worker>,
}

impl BlockWriter {
    pub(super) fn new(effort: Effort, threads: usize) -> Self {
        Self { effort, threads, workers: Vec::new() }
    }

    /// Appends each block to `out` and then calls `drain`, which may empty it.
    pub(super) fn write(
        &mut self,
        book: &Codebook,
        cutter: &mut BlockCutter,
        input: &mut (impl Input + Send),
        out: &mut Vec<u8>,
        mut drain: impl FnMut(&mut Vec<u8>) -> Result<()> + Send,
    ) -> Result<()> {
        let effort = self.effort;
        if self.threads == 1 || input.peek(MAX_BLOCK + 1)?.len() <= MAX_BLOCK {
            let encoder = self.encoder();
            while let Some((text, place)) = cutter.next(input)? {
                block::write(encoder, book, effort, text, place, out);
                drain(out)?;
            }
            return Ok(());
        }
        ordered::run(
            self.workers(self.threads),
            |worker| {
                let Some((text, place)) = cutter.next(input)? else {
                    return Ok(false);
                };
                text.clone_into(&mut worker.text);
                worker.place = place;
                Ok(true)
            },
            |worker| {
                let (encoder, packed) = (&mut worker.encoder, &mut worker.packed);
                packed.clear();
                block::write(encoder, book, effort, &worker.text, worker.place, packed);
                Ok(())
            },
            |worker| {
                out.extend_from_slice(&worker.packed);
                drain(out)
            },
        )
    }

    /// All of `text` as blocks, with no frame around them.
    pub(super) fn whole(&mut self, book: &Codebook, text: &[u8]) -> Vec<u8> {
        let (mut cutter, mut out) = (BlockCutter::new(book, 0..u64::MAX, Tail::Close), Vec::new());
        self.write(book, &mut cutter, &mut SliceInput::new(text), &mut out, |_| Ok(()))
            .expect(IN_MEMORY);
        out
    }

    /// The encoder of the caller's thread.
    pub(super) fn encoder(&mut self) -> &mut BlockEncoder {
        &mut self.workers(1)[0].encoder
    }

    /// How the codebooks have fitted since the last call.
    pub(super) fn take_fit(&mut self) -> Fit {
        let mut fit = Fit::default();
        self.workers.iter_mut().for_each(|worker| fit += std::mem::take(&mut worker.encoder.fit));
        fit
    }

    fn workers(&mut self, count: usize) -> &mut [Worker] {
        if self.workers.len() < count {
            self.workers.resize_with(count, Worker::default);
        }
        &mut self.workers[..count]
    }
}
