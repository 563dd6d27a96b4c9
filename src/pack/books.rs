//! Stores a codebook as one extent of a pack, and loads it again.

use std::sync::Arc;

use twox_hash::XxHash3_64;

use super::source::{Extent, Source};
use crate::{Codebook, Compressor, Decompressor, Effort, Error, Result};

/// About what a codebook's decoding tables take, beside its file.
const TABLES_IN_MEMORY: usize = 1 << 20;

/// The bytes of the extent that holds `book`.
pub(super) fn stored_form(book: &Codebook) -> Vec<u8> {
    let mut stored = Vec::new();
    let mut compressor = Compressor::new(Codebook::built_in()).with_effort(Effort::Best);
    compressor.compress(book.as_bytes(), &mut stored);
    stored.extend(XxHash3_64::oneshot(&stored).to_le_bytes());
    stored
}

/// The codebook in `extent`, and about how much memory it takes in use.
pub(super) fn load(source: &Arc<Source>, extent: Extent) -> Result<(Codebook, usize)> {
    let (mut stored, mut file) = (Vec::new(), Vec::new());
    source.read(extent, 2 * Codebook::MAX_BYTES, &mut stored)?;
    let damaged = || Error::damaged(format!("the codebook at byte {}", extent.position));
    let (stored, check) = stored.split_last_chunk().ok_or_else(damaged)?;
    if *check != XxHash3_64::oneshot(stored).to_le_bytes() {
        return Err(damaged());
    }
    let book = Decompressor::new(Codebook::built_in())
        .with_limit(Codebook::MAX_BYTES as u64)
        .decompress(stored, &mut file)
        .and_then(|()| Codebook::from_bytes(file))
        .map_err(|_| damaged())?;
    let memory = book.as_bytes().len() + TABLES_IN_MEMORY;
    Ok((book, memory))
}

/// Checks every byte of the codebook in `extent`, also those that no block needs.
pub(super) fn verify(source: &Arc<Source>, extent: Extent) -> Result<()> {
    load(source, extent).map(drop)
}

/// Whether text that is coded against one decodes against the other.
pub(super) fn are_same(one: &Codebook, other: &Codebook) -> bool {
    one.as_bytes() == other.as_bytes()
}
