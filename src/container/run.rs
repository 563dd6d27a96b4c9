//! Cuts text into a run of blocks and writes them.

use super::block::{self, Place};
use super::input::{Input, SliceInput};
use crate::codec::{BlockEncoder, MAX_BLOCK};
use crate::ordered;
use crate::{Codebook, Effort, Result, Tokens, tokenizer};

/// What to do with the last block's worth of an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    /// Write it as the run's last block.
    Close,
    /// Write it, though more will follow.
    Flush,
    /// Leave it in the input, since what follows decides where it is cut.
    Keep,
}

/// Decides where blocks end. Only the text decides, and never the pieces in which it arrives.
pub(super) struct Cutter {
    tokens: Tokens,
    tail: Tail,
    offset: u64,
    is_done: bool,
}

impl Cutter {
    /// For a run that holds `offset` original bytes so far.
    pub(super) fn new(book: &Codebook, offset: u64, tail: Tail) -> Self {
        Self { tokens: book.tokens(), tail, offset, is_done: false }
    }

    fn next<'a>(&mut self, input: &'a mut impl Input) -> Result<Option<(&'a [u8], Place)>> {
        if self.is_done {
            return Ok(None);
        }
        let pending = input.peek(MAX_BLOCK + 1)?;
        self.is_done = pending.len() <= MAX_BLOCK;
        let length = match self.tail {
            _ if !self.is_done => tokenizer::block_end(self.tokens, &pending[..MAX_BLOCK]),
            Tail::Keep => return Ok(None),
            Tail::Flush if pending.is_empty() => return Ok(None),
            Tail::Flush | Tail::Close => pending.len(),
        };
        let place =
            Place { offset: self.offset, is_last: self.is_done && self.tail == Tail::Close };
        self.offset += length as u64;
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

pub(super) struct RunWriter {
    pub(super) effort: Effort,
    pub(super) threads: usize,
    workers: Vec<Worker>,
}

impl RunWriter {
    pub(super) fn new(effort: Effort, threads: usize) -> Self {
        Self { effort, threads, workers: Vec::new() }
    }

    /// Appends each block to `out` and then calls `drain`, which may empty it.
    pub(super) fn write(
        &mut self,
        book: &Codebook,
        mut cutter: Cutter,
        input: &mut (impl Input + Send),
        out: &mut Vec<u8>,
        mut drain: impl FnMut(&mut Vec<u8>) -> Result<()> + Send,
    ) -> Result<()> {
        let effort = self.effort;
        if self.threads == 1 || input.peek(MAX_BLOCK + 1)?.len() <= MAX_BLOCK {
            let encoder = &mut self.workers(1)[0].encoder;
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

    /// Appends blocks of `text` to `out`, and returns how much of `text` they hold.
    pub(super) fn write_slice(
        &mut self,
        book: &Codebook,
        cutter: Cutter,
        text: &[u8],
        out: &mut Vec<u8>,
    ) -> usize {
        let mut input = SliceInput::new(text);
        self.write(book, cutter, &mut input, out, |_| Ok(()))
            .expect("only a reader or a writer can fail, and there is neither");
        input.position() as usize
    }

    /// Appends `text` to `out` as a complete run.
    pub(super) fn write_whole(&mut self, book: &Codebook, text: &[u8], out: &mut Vec<u8>) {
        self.write_slice(book, Cutter::new(book, 0, Tail::Close), text, out);
    }

    fn workers(&mut self, count: usize) -> &mut [Worker] {
        if self.workers.len() < count {
            self.workers.resize_with(count, Worker::default);
        }
        &mut self.workers[..count]
    }
}
