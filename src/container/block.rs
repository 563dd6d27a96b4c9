//! One block: its header, its check, and the choice between coding and storing it.

use twox_hash::XxHash3_64;

use super::input::Input;
use crate::codec::{BlockDecoder, BlockEncoder, MAX_BLOCK, Version};
use crate::{Codebook, Effort, Error, Result};

/// Enough for the largest number in a header, `MAX_BLOCK << 1 | 1`.
const MAX_VARINT_BYTES: usize = 4;

/// Where a block stands in its frame, or in an embedded codebook.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    /// The original bytes in the blocks before it.
    pub(super) offset: u64,
    pub(super) is_last: bool,
}

impl Place {
    /// Seeding with the place makes a lost, repeated or reordered block fail like a damaged one.
    fn check(self, text: &[u8]) -> u32 {
        XxHash3_64::oneshot_with_seed(self.offset << 1 | u64::from(self.is_last), text) as u32
    }
}

/// Appends `text` to `out` as one block.
pub(super) fn write(
    encoder: &mut BlockEncoder,
    book: &Codebook,
    effort: Effort,
    text: &[u8],
    place: Place,
    out: &mut Vec<u8>,
) {
    let payload = encoder.encode(book, effort, text).unwrap_or(text);
    write_varint(text.len(), out);
    write_varint(payload.len() << 1 | usize::from(place.is_last), out);
    out.extend_from_slice(&place.check(text).to_le_bytes());
    out.extend_from_slice(payload);
}

/// Appends what says that another codebook codes the blocks to come.
pub(super) fn write_change_mark(out: &mut Vec<u8>) {
    out.extend_from_slice(&[0, 0]);
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct BlockHeader {
    version: Version,
    pub(super) place: Place,
    pub(super) length: usize,
    pub(super) payload_length: usize,
    check: u32,
}

impl BlockHeader {
    /// Reads the header of the block that follows `offset` original bytes. `None` for a change mark.
    #[inline(always)]
    pub(super) fn read(
        input: &mut impl Input,
        version: Version,
        offset: u64,
    ) -> Result<Option<Self>> {
        let length = read_varint(input)?;
        if length > MAX_BLOCK {
            return Err(Error::damaged(format!(
                "a block claims {length} bytes, and the most is {MAX_BLOCK}"
            )));
        }
        let payload_and_last = read_varint(input)?;
        let (payload_length, is_last) = (payload_and_last >> 1, payload_and_last & 1 == 1);
        if payload_length > length {
            return Err(Error::damaged(format!(
                "a block of {length} bytes claims a payload of {payload_length}"
            )));
        }
        if length == 0 && !is_last {
            return Ok(None);
        }
        Ok(Some(Self {
            version,
            place: Place { offset, is_last },
            length,
            payload_length,
            check: u32::from_le_bytes(input.take_array()?),
        }))
    }

    pub(super) fn is_stored(&self) -> bool {
        self.payload_length == self.length
    }

    /// The offset of the next block, if there is one.
    pub(super) fn next_offset(&self) -> Option<u64> {
        (!self.place.is_last).then_some(self.place.offset + self.length as u64)
    }

    #[inline]
    pub(super) fn vouches_for(&self, text: &[u8]) -> bool {
        text.len() == self.length && self.place.check(text) == self.check
    }

    /// The block's original bytes, once they have passed the check.
    pub(super) fn open<'a>(
        &self,
        decoder: &'a mut BlockDecoder,
        book: &Codebook,
        payload: &'a [u8],
    ) -> Result<&'a [u8]> {
        if self.is_stored() {
            return self.check(payload).map(|()| payload);
        }
        decoder.keep(|decoder, text| self.append(decoder, book, payload, text))
    }

    /// Appends the block's original bytes to `out`. After an error, that may end in any bytes.
    #[inline]
    pub(super) fn append(
        &self,
        decoder: &mut BlockDecoder,
        book: &Codebook,
        payload: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        if self.is_stored() {
            out.extend_from_slice(payload);
        } else {
            decoder.append(self.version, book, payload, self.length, out)?;
        }
        self.check(&out[start..])
    }

    #[inline]
    fn check(&self, text: &[u8]) -> Result<()> {
        if !self.vouches_for(text) {
            return Err(Error::damaged(format!(
                "the block at original byte {} fails its checksum",
                self.place.offset
            )));
        }
        Ok(())
    }
}

pub(super) fn write_varint(mut value: usize, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline(always)]
pub(super) fn read_varint(input: &mut impl Input) -> Result<usize> {
    let mut value = 0;
    for index in 0..MAX_VARINT_BYTES {
        let [byte] = input.take_array()?;
        value |= usize::from(byte & 0x7F) << (7 * index);
        match byte {
            0 if index > 0 => return Err(Error::damaged("a length is not in its shortest form")),
            ..0x80 => return Ok(value),
            _ => {}
        }
    }
    Err(Error::damaged("a block claims an impossible length"))
}

#[cfg(test)]
mod tests {
    use super::super::input::SliceInput;
    use super::*;

    #[test]
    fn varints_round_trip_at_every_change_of_width() {
        let widths =
            [(0, 1), (127, 1), (128, 2), (16_383, 2), (16_384, 3), (MAX_BLOCK << 1 | 1, 4)];
        for (value, width) in widths {
            let mut bytes = Vec::new();
            write_varint(value, &mut bytes);
            assert_eq!(bytes.len(), width);
            assert_eq!(read_varint(&mut SliceInput::new(&bytes)).unwrap(), value);
        }
    }
}
