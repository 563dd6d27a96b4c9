//! Splits a stream into words and the single bytes between them.

use std::io::{ErrorKind, Read};

use super::limits::CHUNK_BYTES;
use crate::{Error, Result};

/// The bytes that end a word and are tokens of their own.
pub(super) struct Separators([bool; 256]);

impl Separators {
    pub(super) fn new(bytes: impl IntoIterator<Item = u8>) -> Self {
        let mut set = [false; 256];
        for byte in bytes {
            set[usize::from(byte)] = true;
        }
        Self(set)
    }

    pub(super) fn remove(&mut self, byte: u8) {
        self.0[usize::from(byte)] = false;
    }

    /// Hands over each token of `reader`, and returns the number of bytes read.
    ///
    /// To bound memory, a word of more than `longest` bytes may be handed over before its end.
    /// `take` must fail on such a word.
    pub(super) fn split(
        &self,
        mut reader: impl Read,
        longest: usize,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<u64> {
        let mut buffer = vec![0; CHUNK_BYTES];
        let mut unfinished = Vec::new();
        let mut total = 0;
        loop {
            let len = read_some(&mut reader, &mut buffer)?;
            total += len as u64;
            let mut rest = &buffer[..len];
            while let Some(end) = rest.iter().position(|&byte| self.0[usize::from(byte)]) {
                if !unfinished.is_empty() {
                    unfinished.extend_from_slice(&rest[..end]);
                    take(&unfinished)?;
                    unfinished.clear();
                } else if end > 0 {
                    take(&rest[..end])?;
                }
                take(&rest[end..=end])?;
                rest = &rest[end + 1..];
            }
            unfinished.extend_from_slice(rest);
            if len == 0 || unfinished.len() > longest {
                if !unfinished.is_empty() {
                    take(&unfinished)?;
                }
                return Ok(total);
            }
        }
    }
}

/// One read, tried again if a signal interrupts it.
pub(super) fn read_some(reader: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map_err(Error::Io),
        }
    }
}
