//! The codebook that every reader has: single bytes and copies, under one fixed table.
//! It is part of the `.hcz` format and must never change.

use std::sync::LazyLock;

use super::{Codebook, Draft};
use crate::Tokens;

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
const DISTANCE_CODE_LENGTHS: &[u8] = &[
    5, 8, 8, 8, 8, 8, 8, 8, 7, 7, 7, 7, 7, 7, 7, 7, 6, 6, 6, 6, 5, 6, 6, 6, 5, 5, 6, 6, 5, 5, 6, 6,
    5, 5, 5, 6, 5, 5, 5, 6, 5, 5, 5, 6, 5, 5, 6, 6, 6, 6, 7, 7, 6, 7, 7, 8, 7, 8, 8, 8, 8, 8, 9, 9,
    8, 9, 9, 10, 9, 10, 10, 11, 10, 11, 11, 11,
];
const BYTE_COST: u8 = 72;

impl Codebook {
    pub(crate) fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Codebook> = LazyLock::new(build);
        &BUILT_IN
    }
}

fn build() -> Codebook {
    let mut bytes = COMMON.concat();
    let others: Vec<u8> = (0..=u8::MAX).filter(|byte| !bytes.contains(byte)).collect();
    bytes.extend(others);
    let group_sizes = COMMON.iter().map(|group| group.len()).chain([32, 64, 64]);
    Draft {
        kind: Tokens::Phrases,
        byte_cost: BYTE_COST,
        group_sizes: group_sizes.collect(),
        tokens: bytes.chunks(1).collect(),
        code_lengths: [BYTE_CODE_LENGTHS, REPEAT_CODE_LENGTHS, NEW_COPY_CODE_LENGTHS].concat(),
        distance_lengths: DISTANCE_CODE_LENGTHS.to_vec(),
        next_tables: Vec::new(),
    }
    .into_codebook()
}
