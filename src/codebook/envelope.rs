//! What encloses a codebook's fields: signature, version, lengths and checksum.

use twox_hash::XxHash3_64;

use super::id::CodebookId;
use super::model::MAX_FILE_BYTES;
use crate::{Error, Result};

pub(super) const SIGNATURE: &[u8; 8] = b"\x89HCZBOOK";
const VERSION: u8 = 2;
pub(super) const CHECKSUM_BYTES: usize = 8;
/// The signature, the version and the two lengths.
pub(crate) const PREAMBLE_BYTES: usize = SIGNATURE.len() + 1 + 2 * size_of::<u32>();

pub(super) fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::damaged(otherwise)) }
}

/// What the first bytes of a codebook say. The head is all that the checksum covers, and the
/// checksum; the passages and their index follow it.
#[derive(Clone, Copy)]
pub(crate) struct Preamble {
    pub(super) has_passages: bool,
    pub(super) length: usize,
    pub(crate) head_length: usize,
    pub(crate) file_length: usize,
}

impl Preamble {
    pub(crate) fn read(start: &[u8]) -> Result<Self> {
        let Some(mut rest) = start.strip_prefix(SIGNATURE) else {
            let is_cut = !start.is_empty() && SIGNATURE.starts_with(start);
            return Err(if is_cut { Error::CutShort } else { Error::NotACodebook });
        };
        let &version = rest.split_off_first().ok_or(Error::CutShort)?;
        if version > VERSION {
            return Err(Error::NewerVersion(version));
        }
        ensure(version > 0, "the version is 0")?;
        let mut read_length = || {
            let length;
            (length, rest) = rest.split_first_chunk().ok_or(Error::CutShort)?;
            let length = u32::from_le_bytes(*length) as usize;
            ensure(length <= MAX_FILE_BYTES, "it claims to be larger than a codebook can be")?;
            Ok::<_, Error>(length)
        };
        let (has_passages, file_length) = (version > 1, read_length()?);
        let head_length = if has_passages { read_length()? } else { file_length };
        ensure(head_length <= file_length, "its head is longer than the whole")?;
        Ok(Self { has_passages, length: start.len() - rest.len(), head_length, file_length })
    }

    /// Checks that a file of `size` bytes is the whole codebook and no more.
    pub(super) fn check_size(self, size: u64) -> Result<()> {
        if size < self.file_length as u64 {
            return Err(Error::CutShort);
        }
        ensure(size == self.file_length as u64, "it is longer than its header says")
    }

    /// Verifies the head, which `file` starts with. Gives its fields, and the id.
    pub(super) fn open(self, file: &[u8]) -> Result<(&[u8], CodebookId)> {
        let head = file.get(..self.head_length).ok_or(Error::CutShort)?;
        let (covered, &checksum) = head.split_last_chunk().ok_or(Error::CutShort)?;
        let fields = covered.get(self.length..).ok_or(Error::CutShort)?;
        let checksum = u64::from_le_bytes(checksum);
        ensure(checksum == XxHash3_64::oneshot(covered), "the checksum does not match")?;
        Ok((fields, CodebookId(checksum as u32)))
    }
}

/// Completes a head whose fields follow `PREAMBLE_BYTES` of room, for a tail of `tail_length` bytes.
pub(super) fn seal(head: &mut Vec<u8>, tail_length: usize) {
    let head_length = head.len() + CHECKSUM_BYTES;
    let lengths = [head_length + tail_length, head_length].map(|it| (it as u32).to_le_bytes());
    let preamble = [SIGNATURE, &[VERSION][..], lengths.as_flattened()].concat();
    head[..PREAMBLE_BYTES].copy_from_slice(&preamble);
    head.extend(XxHash3_64::oneshot(head).to_le_bytes());
}
