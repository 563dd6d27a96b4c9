//! Loads a codebook without its passages, for a run that will need few of them.

use std::io;

use crate::codebook::{PREAMBLE_BYTES, Preamble};
use crate::{Codebook, Error, Result};

/// Reads and checks the head of a codebook file of `size` bytes. Each passage, and their index, is
/// read through `read_at` and checked when it is first needed.
///
/// # Errors
///
/// Those of [`Codebook::from_bytes`], and of `read_at`.
pub fn codebook_on_demand(
    size: u64,
    read_at: impl Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync + 'static,
) -> Result<Codebook> {
    let start = &mut [0; PREAMBLE_BYTES][..size.min(PREAMBLE_BYTES as u64) as usize];
    read_at(0, start).map_err(Error::Io)?;
    let mut head =
        vec![0; (Preamble::read(start)?.head_length.max(start.len()) as u64).min(size) as usize];
    read_at(0, &mut head).map_err(Error::Io)?;
    Codebook::from_head(head, size, read_at)
}
