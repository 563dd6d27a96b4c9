//! Stores a codebook as one extent of a pack, and loads it again.
//!
//! The head is compressed, and the passages follow it as they are, so that reading one member takes
//! only the passages that it needs.

use std::sync::Arc;

use twox_hash::XxHash3_64;

use super::source::{Extent, Source};
use crate::codebook::Preamble;
use crate::{Codebook, Compressor, Decompressor, Effort, Error, Result};

/// The size of the packed head, and its check.
const PREFIX_BYTES: u64 = 8;

/// The bytes of the extent that holds `book`.
pub(super) fn stored_form(book: &Codebook) -> Vec<u8> {
    let (head, tail) = book.as_bytes().split_at(book.head().len());
    let mut packed = Vec::new();
    Compressor::new(Codebook::built_in())
        .with_effort(Effort::Best)
        .compress_bare(head, &mut packed);
    [&(packed.len() as u32).to_le_bytes(), &check_of(&packed), &packed[..], tail].concat()
}

fn check_of(packed: &[u8]) -> [u8; 4] {
    (XxHash3_64::oneshot(packed) as u32).to_le_bytes()
}

/// The codebook in `extent`, and about how much memory it takes in use.
pub(super) fn load(source: &Arc<Source>, extent: Extent) -> Result<(Codebook, usize)> {
    let damaged = || damaged(extent);
    let mut rest = extent;
    let mut take = |size: u64| {
        let (part, mut bytes) = (Extent { size, ..rest }, Vec::new());
        rest =
            Extent { position: part.end(), size: rest.size.checked_sub(size).ok_or_else(damaged)? };
        source.read(part, Codebook::MAX_BYTES + 1, &mut bytes).map(|()| bytes)
    };
    let prefix = take(PREFIX_BYTES)?;
    let (&size, check) = prefix.split_first_chunk().ok_or_else(damaged)?;
    let (packed, mut head) = (take(u32::from_le_bytes(size).into())?, Vec::new());
    if check != check_of(&packed) || extent.end() > source.end {
        return Err(damaged());
    }
    let mut decompressor = Decompressor::self_contained().with_limit(Codebook::MAX_BYTES as u64);
    let preamble =
        decompressor.decompress_bare(&packed, &mut head).and_then(|()| Preamble::read(&head));
    if !preamble.is_ok_and(|it| it.head_length == head.len()) {
        return Err(damaged());
    }

    let (source, head_length) = (source.clone(), head.len() as u64);
    let read_at = move |position, buffer: &mut [u8]| {
        source.inner.read_exact_at(buffer, rest.position + (position - head_length))
    };
    let book =
        Codebook::from_head(head, head_length + rest.size, read_at).map_err(|_| damaged())?;
    // Building the tables takes a lock, which must not happen once others share the codebook.
    book.decoding();
    let memory = book.memory_in_use();
    Ok((book, memory))
}

/// Checks every byte of the codebook in `extent`, also those that no block needs.
pub(super) fn verify(source: &Arc<Source>, extent: Extent) -> Result<()> {
    load(source, extent)?.0.whole_file().map(drop).map_err(|error| match error {
        Error::Io(_) => error,
        _ => damaged(extent),
    })
}

fn damaged(extent: Extent) -> Error {
    Error::damaged(format!("the codebook at byte {}", extent.position))
}

/// Builds the tables that all packs share. A process may then fork while it reads one, and the
/// child never waits for a thread that it does not have.
pub(super) fn prepare_shared() {
    Codebook::built_in().decoding();
    crate::codebook::built_in::own_alphabet();
}

/// Whether text that is coded against one decodes against the other.
pub(super) fn are_same(one: &Codebook, other: &Codebook) -> bool {
    one.head() == other.head()
}
