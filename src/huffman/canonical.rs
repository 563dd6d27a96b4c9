//! Canonical Huffman codes: shorter codes first, and codes of one length in the order of their
//! symbols. A symbol of length 0 has no code.

use std::ops::Range;

/// The longest code in a native codebook.
pub(crate) const MAX_CODE_LENGTH: u8 = 16;

/// Whether codes of these lengths leave no bit string unused and none ambiguous.
pub(crate) fn is_complete(lengths: &[u8]) -> bool {
    let kraft_term = |&length: &u8| (1 << MAX_CODE_LENGTH >> length) % (1 << MAX_CODE_LENGTH);
    lengths.iter().map(kraft_term).sum::<u32>() == 1 << MAX_CODE_LENGTH
}

/// The codes of each length, for complete `lengths`.
pub(super) fn codes_by_length(lengths: &[u8]) -> [Range<u32>; MAX_CODE_LENGTH as usize + 1] {
    let mut codes = [const { 0..0 }; MAX_CODE_LENGTH as usize + 1];
    for &length in lengths {
        codes[usize::from(length)].end += 1;
    }
    codes[0].end = 0;
    for length in 1..codes.len() {
        let first = codes[length - 1].end << 1;
        codes[length] = first..first + codes[length].end;
    }
    codes
}

/// The code of each symbol, for complete `lengths`.
pub(crate) fn canonical_codes(lengths: &[u8]) -> impl Iterator<Item = u32> {
    let mut next_codes = codes_by_length(lengths).map(|codes| codes.start);
    lengths.iter().map(move |&length| {
        next_codes[usize::from(length)] += 1;
        next_codes[usize::from(length)] - 1
    })
}
