//! The tables that a section of a block brings, like deflate's dynamic Huffman tables.
//!
//! Their code lengths are run-length coded: a count of unused groups, then a count of used ones, and
//! so on. A count is an Elias gamma code, and a used group's code length is a Rice code of its change
//! from the one before.

use crate::codebook::built_in::OWN_GROUPS;
use crate::codebook::copies::{MAX_BLOCK, distance_group_count};
use crate::huffman::{BitReader, BitWriter, MAX_CODE_LENGTH, is_complete};
use crate::{Error, Result};

/// The groups of symbols, and then those of distances.
pub(super) const ALL_GROUPS: usize = OWN_GROUPS + distance_group_count(0);
/// What the first code length is a change from. It is usual for a space, which comes first.
const FIRST_LENGTH: u8 = 4;
const SECTION_LENGTH_BITS: u32 = MAX_BLOCK.ilog2();

#[derive(Clone)]
pub(super) struct SectionHeader {
    /// The bytes of text. The last section, which has all that are left, does not say.
    pub(super) text_length: Option<usize>,
    /// Zero for a group that has no code.
    pub(super) code_lengths: [u8; ALL_GROUPS],
}

impl SectionHeader {
    /// The lengths for symbols, and those for distances.
    pub(super) fn tables(&self) -> (&[u8], &[u8]) {
        self.code_lengths.split_at(OWN_GROUPS)
    }

    pub(super) fn write(&self, writer: &mut BitWriter) {
        writer.write(self.text_length.is_some().into(), 1);
        if let Some(length) = self.text_length {
            writer.write(length as u64, SECTION_LENGTH_BITS);
        }
        let (mut rest, mut previous) = (&self.code_lengths[..], FIRST_LENGTH);
        while !rest.is_empty() {
            let unused = rest.iter().take_while(|&&length| length == 0).count();
            let used = rest[unused..].iter().take_while(|&&length| length > 0).count();
            write_gamma(unused + 1, writer);
            if used > 0 {
                write_gamma(used, writer);
            }
            for &length in &rest[unused..unused + used] {
                let zigzag = 2 * length.abs_diff(previous) - u8::from(length < previous);
                writer.write((0b10 | zigzag & 1).into(), u32::from(zigzag / 2) + 2);
                previous = length;
            }
            rest = &rest[unused + used..];
        }
    }

    pub(super) fn read(reader: &mut BitReader) -> Result<Self> {
        let text_length = (reader.read(1) == 1).then(|| reader.read(SECTION_LENGTH_BITS));
        let header =
            read_code_lengths(reader).map(|code_lengths| Self { text_length, code_lengths });
        header
            .filter(|header| is_complete(header.tables().0) && is_complete(header.tables().1))
            .ok_or_else(|| Error::damaged("a block's own tables are not complete prefix codes"))
    }
}

fn read_code_lengths(reader: &mut BitReader) -> Option<[u8; ALL_GROUPS]> {
    let mut lengths = [0; ALL_GROUPS];
    let (mut rest, mut previous) = (&mut lengths[..], i64::from(FIRST_LENGTH));
    while !rest.is_empty() {
        rest.split_off_mut(..read_gamma(reader)? - 1)?;
        if rest.is_empty() {
            break;
        }
        for length in rest.split_off_mut(..read_gamma(reader)?)? {
            let zigzag = 2 * i64::from(reader.read_zeros()) + (reader.read(2) & 1) as i64;
            previous += if zigzag % 2 == 0 { zigzag / 2 } else { -(zigzag + 1) / 2 };
            *length =
                u8::try_from(previous).ok().filter(|it| (1..=MAX_CODE_LENGTH).contains(it))?;
        }
    }
    Some(lengths)
}

/// `number` is positive.
fn write_gamma(number: usize, writer: &mut BitWriter) {
    writer.write(number as u64, 2 * number.ilog2() + 1);
}

fn read_gamma(reader: &mut BitReader) -> Option<usize> {
    let zeros = reader.read_zeros();
    (zeros <= ALL_GROUPS.ilog2()).then(|| reader.read(zeros + 1))
}
