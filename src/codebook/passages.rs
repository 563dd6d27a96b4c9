//! Text in a codebook that copies can reach into, as in relative Lempel-Ziv.
//!
//! Each passage is coded and checked on its own, so a reader loads only those that it meets.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use once_cell::race::OnceBox;
use twox_hash::XxHash3_64;

use super::copies::MAX_PASSAGE_BYTES;
use super::window::WINDOW;
use crate::{Error, Result};

/// The bytes in every passage: enough to code well alone, and decoded in a few microseconds.
pub(crate) const PASSAGE: usize = 4096;
pub(crate) const MAX_PASSAGES: usize = MAX_PASSAGE_BYTES / PASSAGE;

/// A passage's text, and zeros so that a window can be read anywhere in it.
pub(crate) type Passage = [u8; PASSAGE + WINDOW];

/// Fills a buffer with the bytes at a position in a codebook's file.
pub(super) type ReadAt = Box<dyn Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync>;

pub(super) fn check_of(bytes: &[u8]) -> u32 {
    XxHash3_64::oneshot(bytes) as u32
}

/// A piece of the file after the head.
pub(super) struct Part {
    pub(super) extent: Range<u32>,
    pub(super) check: u32,
}

impl Part {
    /// Its checked bytes: from `file` if that holds them, and else through `rest`.
    pub(super) fn read<'a>(&self, file: &'a [u8], rest: Option<&ReadAt>) -> Result<Cow<'a, [u8]>> {
        let bytes = match (file.get(self.extent.start as usize..self.extent.end as usize), rest) {
            (Some(bytes), _) => Cow::Borrowed(bytes),
            (None, Some(read_at)) => {
                let mut bytes = vec![0; self.extent.len()];
                read_at(self.extent.start.into(), &mut bytes).map_err(|error| {
                    match error.kind() {
                        io::ErrorKind::UnexpectedEof => Error::damaged("the codebook is cut short"),
                        _ => Error::Io(error),
                    }
                })?;
                Cow::Owned(bytes)
            }
            (None, None) => return Err(Error::CutShort),
        };
        if check_of(&bytes) != self.check {
            return Err(Error::damaged("the codebook's passages fail their checksum"));
        }
        Ok(bytes)
    }
}

pub(crate) struct Passages {
    pub(super) payloads: Vec<Part>,
    /// A hint for compressors, which may be empty.
    pub(super) index: Part,
    /// These cells never block, so a process may fork while another thread fills one. A passage
    /// that fails to load leaves its cell empty, since the next read may succeed.
    texts: Vec<OnceBox<Passage>>,
}

impl Passages {
    pub(super) fn new(payloads: Vec<Part>, index: Part) -> Self {
        Self { texts: payloads.iter().map(|_| OnceBox::new()).collect(), payloads, index }
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.texts.len()
    }

    /// Where the text of passage `number` is kept once it has been decoded.
    #[inline(always)]
    pub(crate) fn text(&self, number: usize) -> &OnceBox<Passage> {
        &self.texts[number]
    }

    /// The passage and the offset in it of the byte that lies `back` bytes before a block.
    #[inline(always)]
    pub(crate) fn locate(&self, back: usize) -> Option<(usize, usize)> {
        let position = (self.count() * PASSAGE).checked_sub(back)?;
        Some((position / PASSAGE, position % PASSAGE))
    }
}
