//! Canonical Huffman codes: shorter codes first, and codes of one length in the order of their
//! symbols. A symbol of length 0 has no code.

/// The longest code in a native codebook.
pub(crate) const MAX_CODE_LENGTH: u8 = 16;

/// Whether codes of these lengths leave no bit string unused and none ambiguous.
pub(crate) fn is_complete(lengths: &[u8]) -> bool {
    let kraft_term = |&length: &u8| (1 << MAX_CODE_LENGTH >> length) % (1 << MAX_CODE_LENGTH);
    lengths.iter().map(kraft_term).sum::<u32>() == 1 << MAX_CODE_LENGTH
}

/// The code of each symbol, for complete `lengths`.
pub(crate) fn canonical_codes(lengths: &[u8]) -> impl Iterator<Item = u32> {
    let mut counts = [0u32; MAX_CODE_LENGTH as usize + 1];
    for &length in lengths {
        counts[usize::from(length)] += 1;
    }
    counts[0] = 0;
    let mut next_codes = [0u32; MAX_CODE_LENGTH as usize + 1];
    for length in 1..next_codes.len() {
        next_codes[length] = (next_codes[length - 1] + counts[length - 1]) << 1;
    }
    lengths.iter().map(move |&length| {
        next_codes[usize::from(length)] += 1;
        next_codes[usize::from(length)] - 1
    })
}
