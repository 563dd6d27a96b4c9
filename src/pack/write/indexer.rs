//! Writes the search index along with the blocks.

use std::io::Write;

use super::options::PackOptions;
use super::sink::Sink;
use super::spool::Spool;
use crate::pack::format::block_rows::Block;
use crate::pack::format::piece_rows::Piece;
use crate::pack::index::{BlockGrams, BuiltPiece, IndexBuilder};
use crate::pack::read::{Pack, TextReader};
use crate::{Error, Result, ordered};

pub(super) struct Indexer {
    builder: IndexBuilder,
    block_size: usize,
    pub(super) pieces: Spool<Piece>,
}

#[derive(Default)]
struct Worker {
    reader: TextReader,
    block: Option<Block>,
    grams: Option<BlockGrams>,
}

impl Indexer {
    pub(super) fn new(first_block: u64, block_size: usize) -> Self {
        Self {
            builder: IndexBuilder::new(first_block, block_size),
            block_size,
            pieces: Spool::new(),
        }
    }

    pub(super) fn push(&mut self, grams: BlockGrams, sink: &mut Sink<impl Write>) -> Result<()> {
        self.builder.push(grams).map_or(Ok(()), |piece| self.write(piece, sink))
    }

    /// Indexes the text of a `pack` that is appended to and has no index. It comes before any `push`.
    pub(super) fn add_all_of(
        &mut self,
        pack: &Pack,
        options: &PackOptions,
        sink: &mut Sink<impl Write + Send>,
    ) -> Result<()> {
        let member_ends = member_ends(pack)?;
        let (store, block_size) = (pack.store(), self.block_size);
        let mut blocks = store.blocks();
        self.builder = IndexBuilder::new(0, block_size);
        ordered::run(
            &mut Vec::from_iter((0..options.threads()).map(|_| Worker::default())),
            |worker| {
                worker.block = blocks.next().transpose()?;
                Ok(worker.block.is_some())
            },
            |Worker { reader, block, grams }| {
                if let Some(block) = block {
                    let (text, start) = (reader.block(store, block)?, block.start.offset as usize);
                    *grams = Some(BlockGrams::new(text, start, &member_ends, block_size));
                }
                Ok(())
            },
            |worker| {
                worker.grams.take().map_or(Ok(()), |grams| self.push(grams, sink))?;
                // This is no input, but the caller may want to cancel.
                options.report(0).map_err(Error::Io)
            },
        )
    }

    pub(super) fn finish(&mut self, sink: &mut Sink<impl Write>) -> Result<()> {
        self.builder.finish().map_or(Ok(()), |piece| self.write(piece, sink))
    }

    fn write(&mut self, piece: BuiltPiece, sink: &mut Sink<impl Write>) -> Result<()> {
        self.pieces.push(Piece { blocks: piece.blocks, extent: sink.write(&piece.bytes)? });
        Ok(())
    }
}

/// Where files end in the text of `pack`, in order. An end that lies within another file is left out,
/// since it ends no line of that one.
fn member_ends(pack: &Pack) -> Result<Vec<usize>> {
    let mut spans = pack.members().map(|member| Ok(member?.span())).collect::<Result<Vec<_>>>()?;
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    Ok(spans.into_iter().map(|span| span.end as usize).collect())
}
