//! Checks every byte of a pack.

use std::collections::{BTreeSet, HashSet};
use std::mem::replace;
use std::ops::Range;

use super::pack::Pack;
use super::store::Store;
use super::text::TextReader;
use crate::pack::format::block_rows::{Block, Place};
use crate::pack::format::footer::Footer;
use crate::pack::format::piece_rows::Piece;
use crate::pack::format::require;
use crate::pack::member::Member;
use crate::pack::source::Extent;
use crate::pack::{books, index};
use crate::{Error, Result, ordered};

/// Blocks go to a thread in runs of about this much text, so that threads seldom wait for a turn.
const JOB_BYTES: u64 = 1 << 20;

#[derive(Default)]
struct Worker {
    reader: TextReader,
    blocks: Vec<Block>,
    outcomes: Vec<Result<()>>,
}

impl Pack {
    /// Checks every byte of the pack on up to `threads` threads, those of hidden members too.
    ///
    /// # Errors
    ///
    /// The first damage that it finds.
    pub fn verify(&self, threads: usize) -> Result<()> {
        self.verify_blocks(threads, |_, outcome| outcome)?;
        self.verify_rest()
    }

    /// Tells `each`, in order, where each block lies in the text and whether it is sound.
    #[doc(hidden)]
    pub fn verify_blocks(
        &self,
        threads: usize,
        mut each: impl FnMut(Range<u64>, Result<()>) -> Result<()> + Send,
    ) -> Result<()> {
        let (store, mut workers) = (self.store(), Vec::new());
        workers.resize_with(ordered::usable_threads(threads), Worker::default);
        let mut blocks = store.blocks();
        ordered::run(
            &mut workers,
            |worker| {
                worker.blocks.clear();
                let mut bytes = 0;
                while bytes < JOB_BYTES
                    && let Some(block) = blocks.next().transpose()?
                {
                    bytes += block.length;
                    worker.blocks.push(block);
                }
                Ok(bytes > 0)
            },
            |Worker { reader, blocks, outcomes }| {
                *outcomes =
                    blocks.iter().map(|block| reader.block(store, block).map(drop)).collect();
                Ok(())
            },
            |Worker { blocks, outcomes, .. }| {
                let mut outcomes = blocks.iter().zip(outcomes.drain(..));
                outcomes.try_for_each(|(block, outcome)| each(block.span(), outcome))
            },
        )
    }

    /// Checks all but the blocks of text: footers, tables, codebooks and the index.
    #[doc(hidden)]
    pub fn verify_rest(&self) -> Result<()> {
        let store = self.store();
        let mut checked = Checked::default();
        let (mut end, mut bases) = (store.source.end, BTreeSet::new());
        while end != 0 {
            let footer = Footer::read(&store.source, end)?;
            verify_tables(store, &footer, end, &mut checked)?;
            bases.remove(&end);
            bases.insert(footer.base);
            end = footer.previous;
        }
        match bases.last() {
            Some(1..) => Err(Error::damaged("a footer's base is no segment")),
            _ => Ok(()),
        }
    }
}

/// The tables of many segments name the same codebooks and pieces, which are read only once.
#[derive(Default)]
struct Checked {
    books: HashSet<Extent>,
    pieces: HashSet<Piece>,
}

/// Checks the tables of the segment that ends with `footer`, at `end`.
fn verify_tables(store: &Store, footer: &Footer, end: u64, checked: &mut Checked) -> Result<()> {
    let start = match footer.base {
        0 => Place::default(),
        base => Footer::read(&store.source, base)?.total,
    };
    let agrees = |holds| require(holds, "a table does not agree with its footer");

    let (mut place, mut position) = (start, footer.base);
    for block in store.scan::<Block>(footer.blocks) {
        let block = block?;
        agrees(replace(&mut place, block.end()) == block.start)?;
        agrees(follows(&mut position, block.extent.range(), end))?;
        if block.book != Extent::default() && checked.books.insert(block.book) {
            books::verify(&store.source, block.book)?;
        }
    }
    agrees(place == footer.total)?;

    for member in store.scan::<Member>(footer.members) {
        agrees(member?.span.end <= footer.total.offset)?;
    }

    let (mut covered, mut position) = (start.block, footer.base);
    for piece in store.scan::<Piece>(footer.pieces) {
        let piece = piece?;
        agrees(follows(&mut covered, piece.blocks.clone(), footer.total.block))?;
        agrees(follows(&mut position, piece.extent.range(), end))?;
        if checked.pieces.insert(piece.clone()) {
            index::verify(&store.source, &piece)?;
        }
    }
    Ok(())
}

/// Whether `next` lies between `reached` and `limit`. Its end is then what has been reached.
fn follows(reached: &mut u64, next: Range<u64>, limit: u64) -> bool {
    replace(reached, next.end) <= next.start && next.end <= limit
}
