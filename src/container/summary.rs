//! Describes compressed data without decoding it.

use std::collections::HashSet;
use std::io::Read;

use super::frame::BookSource;
use super::input::{Input, ReadBuffer, StreamInput};
use super::sizes::Sizes;
use super::walk::{Item, Walk};
use crate::{CodebookId, Result};

/// What the headers of a `.hcz` say about it.
///
/// ```
/// let mut packed = Vec::new();
/// hcz::Compressor::self_contained(hcz::Tokens::Phrases).compress(b"some text", &mut packed);
///
/// let summary = hcz::Summary::read_from(packed.as_slice())?;
/// assert_eq!(summary.sizes.original, 9);
/// assert!(summary.codebooks.is_empty());
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The lengths of the text and of the data.
    pub sizes: Sizes,
    /// How many compressed texts were joined to make the data.
    pub frames: u64,
    /// How many blocks hold the text.
    pub blocks: u64,
    /// How many of those are stored as they were, because coding would not shrink them.
    pub stored_blocks: u64,
    /// The codebooks that decompressing needs, each once, in order of first use.
    pub codebooks: Vec<CodebookId>,
    /// How many of the compressed bytes are embedded codebooks.
    pub embedded_bytes: u64,
}

impl Summary {
    /// Reads `reader` to its end. This needs no codebook, and so verifies no checksum.
    ///
    /// # Errors
    ///
    /// Fails if `reader` does, or if the data is not a complete series of well-formed headers.
    pub fn read_from(reader: impl Read) -> Result<Self> {
        let mut buffer = ReadBuffer::default();
        let mut input = StreamInput::new(reader, &mut buffer);
        let mut summary = Self::default();
        let mut seen = HashSet::new();
        let mut walk = Walk::default();
        loop {
            let start = input.position();
            match walk.step(&mut input)? {
                Item::Header { source, starts_frame } => {
                    summary.frames += u64::from(starts_frame);
                    if let BookSource::Named(id) = source
                        && seen.insert(id)
                    {
                        summary.codebooks.push(id);
                    }
                }
                Item::BookBlock(header) => {
                    input.skip(header.payload_length)?;
                    summary.embedded_bytes += input.position() - start;
                }
                Item::TextBlock(header) => {
                    input.skip(header.payload_length)?;
                    summary.blocks += 1;
                    summary.stored_blocks += u64::from(header.is_stored());
                }
                Item::Filler => {}
                Item::End => break,
            }
        }
        summary.sizes = Sizes { original: walk.text_position, compressed: input.position() };
        Ok(summary)
    }
}
