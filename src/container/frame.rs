//! The header that opens a frame.

use super::input::Input;
use crate::codec::Version;
use crate::{CodebookId, Error, Result};

const MAGIC: [u8; 2] = [0xC8, 0x5A];
/// tar pads what it pipes through a compressor to a multiple of this.
const PADDING_UNIT: u64 = 512;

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
    /// The codebook's file follows, as blocks that are coded against the built-in codebook.
    Embedded,
}

pub(super) fn write_header(source: BookSource, out: &mut Vec<u8>) {
    let kind = match source {
        BookSource::Named(_) => NAMED,
        BookSource::BuiltIn => BUILT_IN,
        BookSource::Embedded => EMBEDDED,
    };
    out.extend_from_slice(&[MAGIC[0], MAGIC[1], (Version::Two as u8) << 4 | kind]);
    if let BookSource::Named(id) = source {
        out.extend_from_slice(&id.0.to_le_bytes());
    }
}

/// Moves past some of the zeros that began at `start`. Gives whether they have ended the file.
#[cold]
pub(super) fn skip_padding(input: &mut impl Input, start: u64) -> Result<bool> {
    let ahead = input.peek(1)?;
    let (zeros, has_ended) =
        (ahead.iter().take_while(|&&byte| byte == 0).count(), ahead.is_empty());
    match zeros {
        0 if has_ended && input.position().is_multiple_of(PADDING_UNIT) => Ok(true),
        0 => Err(trailing_junk(start)),
        _ => input.take(zeros).map(|_| false),
    }
}

fn trailing_junk(position: u64) -> Error {
    Error::damaged(format!("trailing junk at byte {position}"))
}

#[inline(always)]
pub(super) fn read_header(input: &mut impl Input) -> Result<(Version, BookSource)> {
    let position = input.position();
    let start = input.peek(MAGIC.len())?;
    if !is_compressed(start) && !MAGIC.starts_with(start) {
        return Err(match position {
            0 => Error::NotCompressed,
            _ => trailing_junk(position),
        });
    }
    let [_, _, descriptor] = input.take_array()?;
    let version = match descriptor >> 4 {
        0 => return Err(Error::damaged("there is no format version 0")),
        1 => Version::One,
        2 => Version::Two,
        newer => return Err(Error::NewerVersion(newer)),
    };
    let source = match descriptor & 0xF {
        NAMED => BookSource::Named(CodebookId(u32::from_le_bytes(input.take_array()?))),
        BUILT_IN => BookSource::BuiltIn,
        EMBEDDED => BookSource::Embedded,
        kind => return Err(Error::damaged(format!("unknown codebook source {kind}"))),
    };
    Ok((version, source))
}

/// Moves to the next bytes that look like a frame header.
pub(super) fn skip_to_header(input: &mut impl Input) -> Result<()> {
    const SIGNATURE: usize = MAGIC.len() + 1;
    let is_header = |bytes: &[u8]| {
        is_compressed(bytes) && matches!(bytes[2] >> 4, 1 | 2) && bytes[2] & 0xF <= EMBEDDED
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
