//! Checks every byte of a pack.

use std::collections::BTreeSet;
use std::ops::Range;

use super::pack::Pack;
use super::store::Store;
use super::text::TextReader;
use crate::pack::format::block_rows::{Block, Place};
use crate::pack::format::footer::Footer;
use crate::pack::format::piece_rows::Piece;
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
        let mut checked = BTreeSet::from([Extent::default()]);
        let (mut end, mut bases) = (store.source.end, BTreeSet::new());
        while end != 0 {
            let footer = Footer::read(&store.source, end)?;
            verify_tables(store, &footer, &mut checked)?;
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

/// `checked` has the codebooks and index pieces that need no further check.
fn verify_tables(store: &Store, footer: &Footer, checked: &mut BTreeSet<Extent>) -> Result<()> {
    let start = match footer.base {
        0 => Place::default(),
        base => Footer::read(&store.source, base)?.total,
    };
    let inconsistent = || Err(Error::damaged("a table does not agree with its footer"));
    let mut place = start;
    for block in store.scan::<Block>(footer.blocks) {
        let block = block?;
        if std::mem::replace(&mut place, block.end()) != block.start {
            return inconsistent();
        }
        if checked.insert(block.book) {
            books::verify(&store.source, block.book)?;
        }
    }
    for member in store.scan::<Member>(footer.members) {
        if member?.span.end > footer.total.offset {
            return inconsistent();
        }
    }
    let mut covered = start.block;
    for piece in store.scan::<Piece>(footer.pieces) {
        let piece = piece?;
        if std::mem::replace(&mut covered, piece.blocks.end) > piece.blocks.start {
            return inconsistent();
        }
        if checked.insert(piece.extent) {
            index::verify(&store.source, &piece)?;
        }
    }
    if place != footer.total || covered > place.block { inconsistent() } else { Ok(()) }
}
