//! A checked and perhaps coded block. It holds a piece of the text or a page of a table.

use std::ops::Range;

use twox_hash::XxHash3_64;

use super::fields::{self, Fields};
use crate::codec::{BlockDecoder, BlockEncoder, MAX_BLOCK};
use crate::pack::source::{Extent, Source};
use crate::{Codebook, Effort, Error, Result};

const CHECK_BYTES: usize = 4;
/// The check, a length of one byte, and a payload of one.
pub(super) const MIN_SIZE: u64 = CHECK_BYTES as u64 + 2;
/// The check, a length of three bytes, and a stored payload.
const MAX_SIZE: usize = CHECK_BYTES + 3 + MAX_BLOCK;

/// Covers the stored bytes, the text that they decode to, and their place in the file.
fn check(body: &[u8], text_hash: u64, position: u64) -> [u8; CHECK_BYTES] {
    (XxHash3_64::oneshot_with_seed(text_hash.wrapping_add(position), body) as u32).to_le_bytes()
}

/// Makes blocks in two steps, since a block's position is known only when its turn comes.
#[derive(Default)]
pub(in crate::pack) struct Sealer {
    encoder: BlockEncoder,
    block: Vec<u8>,
    text_hash: u64,
}

impl Sealer {
    /// Codes `text`, which is not empty, or stores it if that is shorter.
    pub(in crate::pack) fn encode(
        &mut self,
        book: &Codebook,
        effort: Effort,
        text: &[u8],
    ) -> &mut Self {
        self.text_hash = XxHash3_64::oneshot(text);
        self.block.clear();
        self.block.extend([0; CHECK_BYTES]);
        fields::put(text.len() as u64, &mut self.block);
        self.block.extend_from_slice(self.encoder.encode(book, effort, text).unwrap_or(text));
        self
    }

    /// The block that was encoded last, for `position` in the file.
    pub(in crate::pack) fn seal(&mut self, position: u64) -> &[u8] {
        let (field, body) = self.block.split_at_mut(CHECK_BYTES);
        field.copy_from_slice(&check(body, self.text_hash, position));
        &self.block
    }
}

/// Reads blocks, and keeps the text of the last one.
#[derive(Default)]
pub(in crate::pack) struct Opener {
    decoder: BlockDecoder,
    block: Vec<u8>,
    /// Where the text is in `block`, if it was stored.
    stored: Option<Range<usize>>,
}

impl Opener {
    /// The text of the block in `extent`, once it has passed the check. Only a coded block calls
    /// `book`.
    pub(in crate::pack) fn open<'b>(
        &mut self,
        source: &Source,
        extent: Extent,
        book: impl FnOnce() -> Result<&'b Codebook>,
    ) -> Result<&[u8]> {
        let position = extent.position;
        let damaged = || Error::damaged(format!("the block at byte {position} fails its check"));
        self.stored = None;
        source.read(extent, MAX_SIZE, &mut self.block)?;
        let (found, body) = self.block.split_at_checked(CHECK_BYTES).ok_or_else(damaged)?;
        let mut fields = Fields(body);
        let length = fields.number().map_err(|_| damaged())?;
        let payload = fields.0;
        if payload.is_empty() || !(payload.len() as u64..=MAX_BLOCK as u64).contains(&length) {
            return Err(damaged());
        }
        let text = if payload.len() as u64 == length {
            self.stored = Some(self.block.len() - payload.len()..self.block.len());
            payload
        } else {
            self.decoder.decode(book()?, payload, length as usize).map_err(|error| match error {
                Error::Io(_) => error,
                _ => damaged(),
            })?
        };
        if found != check(body, XxHash3_64::oneshot(text), position) {
            return Err(damaged());
        }
        Ok(text)
    }

    /// What the last call of `open` gave, if it succeeded.
    pub(in crate::pack) fn text(&self) -> &[u8] {
        self.stored.clone().map_or_else(|| self.decoder.decoded(), |range| &self.block[range])
    }
}
