//! The codebook that every reader has: single bytes and copies, under one fixed table.
//! It is part of the `.hcz` format and must never change.

use std::sync::LazyLock;

use super::book::Codebook;
use super::copies::COPY_GROUPS;
use super::draft::Draft;
use super::window::WINDOW;
use crate::huffman::{MAX_CODE_LENGTH, limited_code_lengths};

/// The groups of the common ASCII bytes. The rest of ASCII and two halves of the other bytes follow.
const COMMON: [&[u8]; 10] = [
    b" e",
    b"aiot",
    b"lnrs",
    b"cdhmpu\n.",
    b"bfgvwy,\"",
    b"0123456789-:/_kx",
    b"\t\r'()*=ACEIST{}z",
    b"!#$%&+;<>?@BDFGHJKLMNOPQRUVW[]jq",
    b"XYZ\\",
    b"`|",
];
const BYTE_CODE_LENGTHS: &[u8] = &[3, 2, 3, 3, 4, 4, 5, 5, 10, 10, 10, 5, 5];
const REPEAT_CODE_LENGTHS: &[u8] = &[
    8, 9, 10, 11, 11, 11, 12, 12, 12, 12, 12, 13, 12, 13, 13, 14, 13, 14, 14, 14, 14, 15, 15, 15,
    15, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16,
];
const NEW_COPY_CODE_LENGTHS: &[u8] = &[
    10, 10, 6, 6, 7, 7, 7, 8, 7, 7, 8, 8, 8, 8, 9, 9, 9, 9, 9, 10, 9, 10, 10, 11, 10, 11, 11, 12,
    11, 12, 12, 12, 12, 13, 13, 13, 12,
];
pub(crate) const DISTANCE_CODE_LENGTHS: &[u8] = &[
    5, 8, 8, 8, 8, 8, 8, 8, 7, 7, 7, 7, 7, 7, 7, 7, 6, 6, 6, 6, 5, 6, 6, 6, 5, 5, 6, 6, 5, 5, 6, 6,
    5, 5, 5, 6, 5, 5, 5, 6, 5, 5, 5, 6, 5, 5, 6, 6, 6, 6, 7, 7, 6, 7, 7, 8, 7, 8, 8, 8, 8, 8, 9, 9,
    8, 9, 9, 10, 9, 10, 10, 11, 10, 11, 11, 11,
];
/// 4.5 bits, in sixteenths.
const BYTE_COST: u8 = 72;

impl Codebook {
    pub(crate) fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Codebook> = LazyLock::new(|| {
            let group_sizes = COMMON.iter().map(|group| group.len()).chain([32, 64, 64]);
            let lengths = [BYTE_CODE_LENGTHS, REPEAT_CODE_LENGTHS, NEW_COPY_CODE_LENGTHS];
            of_bytes(group_sizes.collect(), lengths.concat(), &[])
        });
        &BUILT_IN
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.token_count() == 256 && self.id() == Self::built_in().id()
    }
}

/// The groups of a block's own table: each byte alone, and the copies.
pub(crate) const OWN_GROUPS: usize = 256 + COPY_GROUPS;

/// The built-in codebook's symbols, in the groups of a block's own table. Its codes are not used.
pub(crate) fn own_alphabet() -> &'static Codebook {
    static ALPHABET: LazyLock<Codebook> = LazyLock::new(|| {
        of_bytes(
            vec![1; 256],
            limited_code_lengths(&[1; OWN_GROUPS], MAX_CODE_LENGTH),
            &[0; WINDOW],
        )
    });
    &ALPHABET
}

/// `padding` follows the head, and lets a decoder read a whole window at the last tokens.
fn of_bytes(group_sizes: Vec<usize>, code_lengths: Vec<u8>, padding: &[u8]) -> Codebook {
    let mut bytes = COMMON.concat();
    let others: Vec<u8> = (0..=u8::MAX).filter(|byte| !bytes.contains(byte)).collect();
    bytes.extend(others);
    Draft {
        byte_cost: BYTE_COST,
        group_sizes,
        tokens: bytes.chunks(1).collect(),
        code_lengths,
        distance_lengths: DISTANCE_CODE_LENGTHS.to_vec(),
        passage_index: padding,
        ..Draft::default()
    }
    .into_codebook()
}
