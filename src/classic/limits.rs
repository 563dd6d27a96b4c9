//! The sizes that the classic formats are held to.

use crate::Error;

pub(super) const MAX_TOKENS: usize = 4 << 20;
pub(super) const MAX_BYTES: usize = 160 << 20;

/// How many bytes are read or written at a time.
pub(super) const CHUNK_BYTES: usize = 64 << 10;

pub(super) fn too_many_tokens() -> Error {
    Error::too_large(format!("a classic codebook holds at most {MAX_TOKENS} different tokens"))
}

pub(super) fn too_many_bytes() -> Error {
    Error::too_large(format!("a classic codebook can be at most {} MiB", MAX_BYTES >> 20))
}
