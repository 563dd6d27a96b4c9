//! Answers a query from the index, reading only the pages that it needs.

use std::collections::btree_map::{BTreeMap, Entry};

use super::bits::BitSet;
use super::layout::{self, CONTENT_BYTES, HEADER_BYTES, PAGE_BYTES, Shape};
use super::query::Query;
use crate::Result;
use crate::pack::format::piece_rows::Piece;
use crate::pack::source::{Extent, Source};

/// Those of a pack's `blocks` that may have a part of a line that meets `query`.
///
/// A block is ruled out only on the word of pages that pass their checks, so damage makes a search
/// slower and no less complete.
pub(crate) fn candidates(
    query: &Query,
    source: &Source,
    pieces: impl Iterator<Item = Result<Piece>>,
    blocks: u64,
) -> BitSet {
    let mut found = BitSet::full(blocks as usize);
    for piece in pieces.flatten().filter(|piece| piece.blocks.end <= blocks) {
        let ruled_out = PieceReader::open(source, &piece).and_then(|it| it.rule_out(query));
        for block in ruled_out.iter().flat_map(BitSet::iter) {
            found.remove(piece.blocks.start as usize + block);
        }
    }
    found
}

/// Checks every byte of `piece`.
pub(in crate::pack) fn verify(source: &Source, piece: &Piece) -> Result<()> {
    PieceReader::open(source, piece)?;
    let pages = piece.extent.size.div_ceil(PAGE_BYTES as u64);
    (1..pages).try_for_each(|page| read_page(source, piece, page).map(drop))
}

/// The content of a page, once it has passed its check.
fn read_page(source: &Source, piece: &Piece, page: u64) -> Result<Vec<u8>> {
    let (Extent { position, size }, start) = (piece.extent, page * PAGE_BYTES as u64);
    let size = (size - start).min(PAGE_BYTES as u64);
    let mut stored = Vec::new();
    source.read(
        Extent { position: position.saturating_add(start), size },
        PAGE_BYTES,
        &mut stored,
    )?;
    stored.truncate(layout::open_page(&stored, piece.blocks.start, page)?.len());
    Ok(stored)
}

/// Its blocks are counted from the piece's first.
struct PieceReader<'a> {
    source: &'a Source,
    piece: &'a Piece,
    shape: Shape,
    pages: BTreeMap<u64, Vec<u8>>,
}

impl<'a> PieceReader<'a> {
    fn open(source: &'a Source, piece: &'a Piece) -> Result<Self> {
        let (first, blocks) = (read_page(source, piece, 0)?, piece.blocks.end - piece.blocks.start);
        let shape = Shape::parse(&first, blocks as usize, piece.extent.size)?;
        Ok(Self { source, piece, shape, pages: [(0, first)].into() })
    }

    /// The blocks that have no part of a line that meets `query`.
    fn rule_out(mut self, query: &Query) -> Result<BitSet> {
        let mut filtered = BitSet::full(self.shape.blocks);
        filtered.subtract(&self.bits(0, self.shape.blocks)?);
        let mut met = filtered.clone();
        self.narrow(&mut met, query)?;
        filtered.subtract(&met);
        Ok(filtered)
    }

    /// Takes out of `blocks` those that cannot meet `query`. It reads nothing once all are decided.
    fn narrow(&mut self, blocks: &mut BitSet, query: &Query) -> Result<()> {
        match query {
            _ if blocks.count() == 0 => {}
            Query::Has(gram) => {
                let (shape, bucket) = (self.shape, gram.bucket(self.shape.bucket_bits));
                if !shape.lists_common
                    || self.bits(shape.start_of_common() + bucket, 1)?.count() == 0
                {
                    let row = self.bits(shape.start_of_row(shape.row_of(bucket)), shape.blocks)?;
                    blocks.intersect(&row);
                }
            }
            Query::And(parts) => parts.iter().try_for_each(|part| self.narrow(blocks, part))?,
            Query::Or(parts) => {
                let mut unmet = blocks.clone();
                for part in parts {
                    let mut met = unmet.clone();
                    self.narrow(&mut met, part)?;
                    unmet.subtract(&met);
                }
                blocks.subtract(&unmet);
            }
        }
        Ok(())
    }

    /// The `count` bits from the one that is `start` bits past the header.
    fn bits(&mut self, start: usize, count: usize) -> Result<BitSet> {
        let (mut next, end) =
            (HEADER_BYTES + start / 8, HEADER_BYTES + (start + count).div_ceil(8));
        let mut bytes = Vec::<u8>::with_capacity(end - next);
        while next < end {
            let rest = &self.page((next / CONTENT_BYTES) as u64)?[next % CONTENT_BYTES..];
            bytes.extend(&rest[..rest.len().min(end - next)]);
            next += rest.len();
        }
        let mut bits = BitSet::full(count);
        for (index, word) in bits.0.iter_mut().enumerate() {
            // A word that starts inside a byte spans nine.
            let spanned = bytes[8 * index..].iter().take(9).rev();
            *word &=
                (spanned.fold(0, |wide, &byte| wide << 8 | u128::from(byte)) >> (start % 8)) as u64;
        }
        Ok(bits)
    }

    fn page(&mut self, page: u64) -> Result<&[u8]> {
        Ok(match self.pages.entry(page) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(read_page(self.source, self.piece, page)?),
        })
    }
}
