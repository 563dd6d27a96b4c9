//! The search index: for each block, a one-hash Bloom filter of the 4-grams of its lines.
//!
//! The filters are bit-sliced, as in a signature file: a row holds one bit position of many blocks,
//! so a query reads a few rows and not the filters. docs/format.md has the format.

// Any build writes and verifies an index, but only one that can search asks it anything.
#![cfg_attr(not(feature = "search"), allow(dead_code, unused_imports))]

mod bits;
mod build;
mod gram;
mod layout;
mod query;
mod read;

pub(crate) use bits::BitSet;
pub(crate) use build::{BlockGrams, BuiltPiece, IndexBuilder};
pub(crate) use gram::GRAM_BYTES;
#[cfg(test)]
pub(crate) use gram::Gram;
pub(crate) use query::Query;
pub(crate) use read::candidates;
pub(super) use read::verify;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pack::format::piece_rows::Piece;
    use crate::pack::source::{Extent, Source};

    /// The blocks are short but claim the largest size, so that a few of them fill a piece.
    #[test]
    fn a_line_reaches_its_blocks_in_two_pieces() {
        const SIZE: usize = 1 << 20;
        let block = |number: usize| format!("-{number:03}.\n{:4000}\nline {:03}", "", number + 1);
        let mut builder = IndexBuilder::new(0, SIZE);
        let grams = (0..70).map(|number| BlockGrams::new(block(number).as_bytes(), 0, &[], SIZE));
        let mut built = Vec::from_iter(grams.filter_map(|grams| builder.push(grams)));
        built.extend(builder.finish());

        let (mut file, mut pieces) = (Vec::new(), Vec::new());
        for BuiltPiece { blocks, bytes } in built {
            let extent = Extent { position: file.len() as u64, size: bytes.len() as u64 };
            pieces.push(Piece { blocks, extent });
            file.extend(bytes);
        }
        assert_eq!(Vec::from_iter(pieces.iter().map(|it| it.blocks.clone())), [0..64, 64..70]);
        let source = Source { end: file.len() as u64, inner: Box::new(file) };
        for number in 1..70 {
            let query = Query::containing(format!("line {number:03}-{number:03}.").as_bytes());
            let found = candidates(&query, &source, pieces.iter().cloned().map(Ok), 70);
            assert_eq!(Vec::from_iter(found.iter()), [number - 1, number]);
        }
    }
}
