//! Varints (LEB128), and columns of them.

use crate::{Error, Result};

pub(super) fn put(value: u64, out: &mut Vec<u8>) {
    let mut rest = value;
    while rest >= 0x80 {
        out.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    out.push(rest as u8);
}

pub(super) fn put_column(values: impl IntoIterator<Item = u64>, out: &mut Vec<u8>) {
    values.into_iter().for_each(|value| put(value, out));
}

/// Writes each value as its difference from the one before it.
pub(super) fn put_differences(values: impl IntoIterator<Item = u64>, out: &mut Vec<u8>) {
    let mut previous = 0;
    for value in values {
        put(difference(std::mem::replace(&mut previous, value), value), out);
    }
}

/// Writes where each range starts, as the gap after the one before it. Ranges that are out of order
/// give a gap that [`Fields::starts`] refuses.
pub(super) fn put_gaps(ranges: impl IntoIterator<Item = (u64, u64)>, out: &mut Vec<u8>) {
    let mut end = 0;
    for (start, length) in ranges {
        put(start.wrapping_sub(end), out);
        end = start + length;
    }
}

/// `to - from` modulo 2^64, zigzag coded so that a small step either way is a small number.
pub(super) fn difference(from: u64, to: u64) -> u64 {
    let step = to.wrapping_sub(from) as i64;
    (step << 1 ^ step >> 63) as u64
}

/// The inverse of [`difference`].
pub(super) fn moved(from: u64, difference: u64) -> u64 {
    from.wrapping_add(difference >> 1 ^ (difference & 1).wrapping_neg())
}

/// Calls the data damaged unless a rule of the format `holds`.
pub(in crate::pack) fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::damaged(otherwise)) }
}

/// The end of a range. Offsets, positions and counts all stay below 2^63.
pub(super) fn end_of(start: u64, length: u64) -> Result<u64> {
    let end = start.saturating_add(length);
    require(end < 1 << 63, "a table claims an impossible size").map(|()| end)
}

/// The fields that are still to be read.
pub(in crate::pack) struct Fields<'a>(pub(super) &'a [u8]);

impl<'a> Fields<'a> {
    pub(super) fn number(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let Some(&byte) = self.0.split_off_first() else { break };
            let bits = u64::from(byte & 0x7F);
            if bits << shift >> shift != bits || (byte == 0 && shift > 0) {
                break;
            }
            value |= bits << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::damaged("a number is malformed"))
    }

    pub(super) fn column(&mut self, count: usize) -> Result<Vec<u64>> {
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push(self.number()?);
        }
        Ok(values)
    }

    /// The inverse of [`put_differences`].
    pub(super) fn differences(&mut self, count: usize) -> Result<Vec<u64>> {
        let (mut values, mut previous) = (self.column(count)?, 0);
        for value in &mut values {
            previous = moved(previous, *value);
            *value = previous;
        }
        Ok(values)
    }

    /// The inverse of [`put_gaps`]: the starts of ranges that have these lengths.
    pub(super) fn starts(&mut self, lengths: &[u64]) -> Result<Vec<u64>> {
        let (mut starts, mut end) = (self.column(lengths.len())?, 0);
        for (start, &length) in starts.iter_mut().zip(lengths) {
            *start = end_of(end, *start)?;
            end = end_of(*start, length)?;
        }
        Ok(starts)
    }

    /// The bytes up to the next NUL, which is passed over.
    pub(super) fn string(&mut self) -> Result<&'a [u8]> {
        let end = memchr::memchr(0, self.0).ok_or_else(|| Error::damaged("a name has no end"))?;
        let string = &self.0[..end];
        self.0 = &self.0[end + 1..];
        Ok(string)
    }

    pub(super) fn finish(self) -> Result<()> {
        require(self.0.is_empty(), "a table has bytes after its last field")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_round_trip_over_the_whole_range() {
        let values = [0, 1, 0, 127, 128, u64::MAX, 0, 1 << 63, (1 << 63) - 1, 5];
        let mut bytes = Vec::new();
        put_differences(values, &mut bytes);
        assert_eq!(Fields(&bytes).differences(values.len()).unwrap(), values);
    }

    #[test]
    fn a_padded_unfinished_or_overlong_number_is_refused() {
        let too_large = [[0xFF; 9].as_slice(), &[2]].concat();
        for bytes in [&[0x80, 0][..], &[0x80], &[], &[0xFF; 11], &too_large] {
            assert!(Fields(bytes).number().is_err(), "{bytes:?}");
        }
    }
}
