//! Made-up text that keeps hexadecimal, base64, digits and UTF-8 affordable to spell, even if the
//! sample had none. It is a prior for the tables, and teaches no tokens.

/// A byte for this many of the sample, which costs fitting text about 0.1%.
pub(super) const SAMPLE_BYTES_PER_BYTE: usize = 4000;
/// The length of a usual id, hash or foreign phrase.
const STRING_LENGTH: usize = 24;

const ALPHABETS: [&[(char, char)]; 6] = [
    &[('0', '9')],
    &[('0', '9'), ('a', 'f')],
    &[('0', '9'), ('A', 'F')],
    &[('/', '9'), ('A', 'Z'), ('a', 'z'), ('+', '+')],
    // Two bytes each: Latin with accents, Greek, Cyrillic, Hebrew and Arabic.
    &[('\u{C0}', '\u{17F}'), ('\u{390}', '\u{45F}'), ('\u{5D0}', '\u{64F}')],
    // Three bytes each: Indic scripts, punctuation, kana, Chinese and Korean.
    &[('\u{900}', '\u{E7F}'), ('\u{2010}', '\u{30FF}'), ('\u{4E00}', '\u{D7A3}')],
];

pub(super) fn sample(sample_bytes: usize) -> Vec<u8> {
    // Knuth's 64-bit linear congruential generator.
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 32) as usize % bound
    };
    let mut text = String::new();
    for ranges in ALPHABETS.iter().cycle() {
        if text.len() > sample_bytes / SAMPLE_BYTES_PER_BYTE {
            break;
        }
        let end = text.len() + STRING_LENGTH;
        while text.len() < end {
            let (first, last) = ranges[below(ranges.len())];
            text.extend((first..=last).nth(below(last as usize - first as usize + 1)));
        }
        text.push(' ');
    }
    text.into_bytes()
}
