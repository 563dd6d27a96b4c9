//! Tells data that is compressed or encrypted already from text, by a few samples of its bytes.

const SAMPLES: usize = 4;
const SAMPLE_BYTES: usize = 128;
/// Random bytes give a sample 32 equal pairs, give or take 6. Base64 gives 127, and base85 96.
const MAX_EQUAL_PAIRS: usize = 64;

/// Whether bytes are about evenly distributed all over `block`, by their index of coincidence.
pub(crate) fn looks_random(block: &[u8]) -> bool {
    let Some(room) = block.len().checked_sub(SAMPLE_BYTES) else {
        return false;
    };
    // The middles of equal parts, which keeps clear of a file's header.
    (0..SAMPLES).all(|sample| {
        let (mut counts, mut equal_pairs) = ([0u8; 256], 0);
        for &byte in &block[(2 * sample + 1) * room / (2 * SAMPLES)..][..SAMPLE_BYTES] {
            equal_pairs += usize::from(counts[usize::from(byte)]);
            counts[usize::from(byte)] += 1;
        }
        equal_pairs <= MAX_EQUAL_PAIRS
    })
}
