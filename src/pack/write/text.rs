//! Gathers the text in batches, cuts each into blocks, and codes them on several threads.

use std::io::Write;
use std::ops::Range;

use super::indexer::Indexer;
use super::options::PackOptions;
use super::sink::Sink;
use super::spool::Spool;
use crate::codec::MAX_BLOCK;
use crate::container::{Choice, Chooser};
use crate::pack::books;
use crate::pack::format::block::Sealer;
use crate::pack::format::block_rows::{Block, Place, count_line_feeds};
use crate::pack::index::BlockGrams;
use crate::pack::source::Extent;
use crate::{Codebook, Effort, Error, Result, ordered};

/// A batch may get a codebook of its own. On the Linux source, one for about this much text gives
/// a pack 10% smaller than one for all.
const BATCH_BYTES: usize = 64 << 20;

/// No codebook earns its bytes on less text than this.
const LEAST_TO_TRAIN_ON: usize = 4 << 10;

/// Training reads about this much of a batch, which bounds its time and memory.
const SAMPLE_BYTES: usize = 24 << 20;

/// Smaller blocks lose a few percent, and larger ones make reading one member slower than unzip.
const DEFAULT_BLOCK_SIZE: usize = 64 << 10;

/// A batch of up to this much text always gets the cheapest-path parse. That takes a few tenths of
/// a second at most, and saves from 1% on prose to 7% on logs.
const THOROUGH_BYTES: usize = 4 << 20;

/// A block gives up at most one part in this many to end with a member or a line.
const CUT_SLACK: usize = 8;

#[derive(Default)]
struct Worker {
    sealer: Sealer,
    cut: Range<usize>,
    line_feeds: u64,
    grams: Option<BlockGrams>,
}

pub(super) struct TextWriter {
    options: PackOptions,
    /// The text that is in no block yet.
    pub(super) pending: Vec<u8>,
    /// Where members end in `pending`, in order.
    member_ends: Vec<usize>,
    /// Where `pending` starts.
    pub(super) place: Place,
    chooser: Chooser,
    /// The codebook that was stored last.
    book: Option<(Codebook, Extent)>,
    workers: Vec<Worker>,
    pub(super) blocks: Spool<Block>,
    pub(super) indexer: Indexer,
}

fn block_size(options: &PackOptions) -> usize {
    options.block_size.unwrap_or(match options.effort {
        Effort::Fast => DEFAULT_BLOCK_SIZE,
        Effort::Best => MAX_BLOCK,
    })
}

impl TextWriter {
    /// For a text that has reached `place`, in a pack that holds `book`.
    pub(super) fn new(
        options: PackOptions,
        place: Place,
        book: Option<(Codebook, Extent)>,
    ) -> Self {
        Self {
            pending: Vec::new(),
            member_ends: Vec::new(),
            place,
            chooser: Chooser::new(
                options.effort,
                options.threads(),
                LEAST_TO_TRAIN_ON,
                SAMPLE_BYTES,
            ),
            book,
            workers: (0..options.threads()).map(|_| Worker::default()).collect(),
            blocks: Spool::new(),
            indexer: Indexer::new(place.block, block_size(&options)),
            options,
        }
    }

    /// The offset in the text of the next byte to be added.
    pub(super) fn end(&self) -> u64 {
        self.place.offset + self.pending.len() as u64
    }

    pub(super) fn end_member(&mut self) {
        self.member_ends.push(self.pending.len());
    }

    /// Takes back the text from `offset` on, as far as it is in no block yet.
    pub(super) fn take_back(&mut self, offset: u64) {
        self.pending.truncate(offset.saturating_sub(self.place.offset) as usize);
    }

    pub(super) fn is_full(&self) -> bool {
        self.pending.len() >= BATCH_BYTES
    }

    /// Writes the pending text as blocks. Unless `is_last`, what does not fill a block stays.
    pub(super) fn write_batch(
        &mut self,
        sink: &mut Sink<impl Write + Send>,
        is_last: bool,
    ) -> Result<()> {
        let cuts = self.cuts(is_last);
        let Some(length) = cuts.last().map(|cut| cut.end) else {
            return Ok(());
        };
        let effort = if length <= THOROUGH_BYTES { Effort::Best } else { self.options.effort };
        let (book, book_extent) = self.book_for(&cuts, sink)?;
        let (text, mut cuts) = (&self.pending, cuts.into_iter());
        ordered::run(
            &mut self.workers,
            |worker| Ok(cuts.next().map(|cut| worker.cut = cut).is_some()),
            |worker| {
                let block = &text[worker.cut.clone()];
                worker.sealer.encode(&book, effort, block);
                worker.line_feeds = count_line_feeds(block);
                let (start, size) = (worker.cut.start, block_size(&self.options));
                let grams = || BlockGrams::new(block, start, &self.member_ends, size);
                worker.grams = self.options.has_index.then(grams);
                Ok(())
            },
            |worker| {
                let block = Block {
                    start: self.place,
                    length: worker.cut.len() as u64,
                    line_feeds: worker.line_feeds,
                    ends_line: text[worker.cut.end - 1] == b'\n',
                    extent: sink.write_block(&mut worker.sealer)?,
                    book: book_extent,
                };
                self.place = block.end();
                self.blocks.push(block);
                worker.grams.take().map_or(Ok(()), |grams| self.indexer.push(grams, sink))?;
                self.options.report(block.length).map_err(Error::Io)
            },
        )?;
        self.pending.drain(..length);
        self.member_ends.retain(|&end| end > length);
        self.member_ends.iter_mut().for_each(|end| *end -= length);
        Ok(())
    }

    fn cuts(&self, is_last: bool) -> Vec<Range<usize>> {
        let size = block_size(&self.options);
        let (mut cuts, mut start) = (Vec::new(), 0);
        while self.pending.len() - start > size {
            let end = self.best_end(start + size - size / CUT_SLACK, start + size);
            cuts.push(std::mem::replace(&mut start, end)..end);
        }
        cuts.extend(Some(start..self.pending.len()).filter(|rest| is_last && !rest.is_empty()));
        cuts
    }

    /// The end of a member if one is in reach, or else of a line, so that few lie in two blocks.
    fn best_end(&self, least: usize, most: usize) -> usize {
        let members = &self.member_ends[..self.member_ends.partition_point(|&end| end <= most)];
        let line = || memchr::memrchr(b'\n', &self.pending[least..most]).map(|at| least + at + 1);
        members.last().copied().filter(|&end| end > least).or_else(line).unwrap_or(most)
    }

    /// The codebook for these blocks, which is stored first if it is new.
    fn book_for(
        &mut self,
        cuts: &[Range<usize>],
        sink: &mut Sink<impl Write>,
    ) -> Result<(Codebook, Extent)> {
        let current = self.book.as_ref().map(|(book, _)| book);
        let choice = match &self.options.codebook {
            Some(given) if current.is_some_and(|book| books::are_same(book, given)) => {
                Choice::Current
            }
            Some(given) => Choice::New(given.clone(), books::stored_form(given)),
            None => {
                let blocks: Vec<_> = cuts.iter().map(|cut| &self.pending[cut.clone()]).collect();
                self.chooser.choose(&blocks, current, books::stored_form)
            }
        };
        let stored = match choice {
            Choice::BuiltIn => None,
            Choice::Current => self.book.as_ref(),
            Choice::New(book, stored) => Some(&*self.book.insert((book, sink.write(&stored)?))),
        };
        Ok(stored.cloned().unwrap_or_else(|| (Codebook::built_in().clone(), Extent::default())))
    }
}
