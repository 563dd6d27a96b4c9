//! The header, which says where the pack ends. It is all that an append overwrites.

use twox_hash::XxHash3_64;

use crate::pack::source::{ReadAt, read_exact_at};
use crate::{Error, Result};

const SIGNATURE: &[u8; 8] = b"\x89HCZPACK";
const VERSION: u8 = 1;
const END_FIELD: usize = SIGNATURE.len() + 1;
const CHECK_FIELD: usize = END_FIELD + 8;
pub(in crate::pack) const SIZE: usize = CHECK_FIELD + 4;

/// As an end: the pack ends with its file. A new pack has this, so that writing needs no seek.
pub(in crate::pack) const END_OF_FILE: u64 = 0;

/// A read that overlaps an append's write may see half of it, and the next read will not.
const READ_ATTEMPTS: usize = 3;

/// Whether a file that starts so claims to be a pack. The first 8 bytes decide.
pub fn is_pack(start: &[u8]) -> bool {
    start.starts_with(SIGNATURE)
}

pub(in crate::pack) fn with_end(end: u64) -> Vec<u8> {
    let mut header = [&SIGNATURE[..], &[VERSION], &end.to_le_bytes()].concat();
    header.extend((XxHash3_64::oneshot(&header) as u32).to_le_bytes());
    header
}

/// Where the pack in `source` ends, even while an append is under way.
pub(in crate::pack) fn read_end(source: &dyn ReadAt) -> Result<u64> {
    // An append fills in the end before it makes the file longer. So a size that was taken before
    // a header without an end was read is the pack's own.
    let size = source.size().map_err(Error::Io)?;
    let mut header = [0; SIZE];
    for _ in 0..READ_ATTEMPTS {
        let start = &mut header[..size.min(SIZE as u64) as usize];
        read_exact_at(source, start, 0)?;
        if start.is_empty() || !start.iter().zip(SIGNATURE).all(|(found, due)| found == due) {
            return Err(Error::NotAPack);
        }
        if start.len() < SIZE {
            return Err(Error::CutShort);
        }
        if header[SIGNATURE.len()] > VERSION {
            return Err(Error::NewerVersion(header[SIGNATURE.len()]));
        }
        let end = u64::from_le_bytes(header[END_FIELD..].as_chunks().0[0]);
        if header[..] == with_end(end) {
            return match end {
                END_OF_FILE => Ok(size),
                _ if end <= size || end <= source.size().map_err(Error::Io)? => Ok(end),
                _ => Err(Error::CutShort),
            };
        }
    }
    Err(Error::damaged("the pack's header fails its check"))
}
