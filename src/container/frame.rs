//! The header that opens a frame.

use super::input::Input;
use crate::{CodebookId, Error, Result};

const MAGIC: [u8; 2] = [0xC8, 0x5A];
const VERSION: u8 = 1;

const NAMED: u8 = 0;
const BUILT_IN: u8 = 1;
const EMBEDDED: u8 = 2;

/// Whether `start`, the first two or more bytes of some data, opens a native `.hcz`.
///
/// ```
/// let mut packed = Vec::new();
/// hcz::Compressor::self_contained(hcz::Tokens::Phrases).compress(b"some text", &mut packed);
/// assert!(hcz::is_compressed(&packed));
/// assert!(!hcz::is_compressed(b"some text"));
/// ```
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
}

/// Where a frame's codebook comes from, which is all that its header says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BookSource {
    Named(CodebookId),
    BuiltIn,
    /// The codebook's file follows, as a run of blocks against the built-in codebook.
    Embedded,
}

pub(super) fn write_header(source: BookSource, out: &mut Vec<u8>) {
    let kind = match source {
        BookSource::Named(_) => NAMED,
        BookSource::BuiltIn => BUILT_IN,
        BookSource::Embedded => EMBEDDED,
    };
    out.extend_from_slice(&[MAGIC[0], MAGIC[1], VERSION << 4 | kind]);
    if let BookSource::Named(id) = source {
        out.extend_from_slice(&id.0.to_le_bytes());
    }
}

pub(super) fn read_header(input: &mut impl Input) -> Result<BookSource> {
    let position = input.position();
    let start = input.peek(MAGIC.len())?;
    if !is_compressed(start) && !MAGIC.starts_with(start) {
        return Err(match position {
            0 => Error::NotCompressed,
            _ => Error::damaged(format!("trailing junk at byte {position}")),
        });
    }
    let [_, _, descriptor] = input.take_array()?;
    match (descriptor >> 4, descriptor & 0xF) {
        (VERSION, NAMED) => {
            let id = u32::from_le_bytes(input.take_array()?);
            Ok(BookSource::Named(CodebookId(id)))
        }
        (VERSION, BUILT_IN) => Ok(BookSource::BuiltIn),
        (VERSION, EMBEDDED) => Ok(BookSource::Embedded),
        (VERSION, kind) => Err(Error::damaged(format!("unknown codebook source {kind}"))),
        (0, _) => Err(Error::damaged("there is no format version 0")),
        (version, _) => Err(Error::NewerVersion(version)),
    }
}

/// Moves to the next bytes that look like a frame header.
pub(super) fn skip_to_header(input: &mut impl Input) -> Result<()> {
    const SIGNATURE: usize = MAGIC.len() + 1;
    let is_header = |bytes: &[u8]| {
        is_compressed(bytes) && bytes[2] >> 4 == VERSION && bytes[2] & 0xF <= EMBEDDED
    };
    loop {
        let ahead = input.peek(SIGNATURE)?;
        if ahead.len() < SIGNATURE {
            return Err(Error::CutShort);
        }
        if let Some(distance) = ahead.windows(SIGNATURE).position(is_header) {
            return input.skip(distance);
        }
        let searched = ahead.len() - (SIGNATURE - 1);
        input.skip(searched)?;
    }
}
