//! Each parser and layout against the decoder, on text that is made to need them.

use fastrand::Rng;

use super::layout::Layout;
use super::*;
use crate::codebook::PASSAGE;
use crate::huffman::BitReader;
use crate::{Codebook, Effort, Tokens, Trainer};

const EFFORTS: [Effort; 2] = [Effort::Fast, Effort::Best];

fn words(random: &mut Rng, length: usize) -> Vec<u8> {
    const WORDS: [&str; 8] = ["tide ", "gauge ", "river ", "level ", "rose ", "fell ", "12 ", "\n"];
    let mut text = Vec::new();
    while text.len() < length {
        text.extend(WORDS[random.usize(..WORDS.len())].bytes());
    }
    text.truncate(length);
    text
}

/// A codebook, and a long text that each of its training texts has a part of.
fn book_with_passages() -> (Codebook, Vec<u8>) {
    let mut random = Rng::with_seed(1);
    let shared = words(&mut random, 4 * PASSAGE);
    let mut trainer = Trainer::new(Tokens::Phrases);
    for _ in 0..80 {
        let start = random.usize(..3 * PASSAGE);
        trainer.add(&[&words(&mut random, 2000), &shared[start..start + PASSAGE]].concat());
    }
    (trainer.finish().unwrap(), shared)
}

/// The payload's layout and length, once it has decoded to `text`.
fn round_trip(book: &Codebook, effort: Effort, text: &[u8]) -> (Layout, usize) {
    let mut payload =
        BlockEncoder::default().encode(book, effort, text).expect("a payload").to_vec();
    let length = payload.len();
    assert!(BlockDecoder::default().decode(book, &payload, text.len()).unwrap() == text);
    payload.extend([0; 8]);
    (Layout::read(&mut BitReader { padded: &payload, position: 0 }), length)
}

#[test]
fn more_symbols_get_more_lanes() {
    let (book, _) = book_with_passages();
    let layouts = [100, 700, 2000, 100_000]
        .map(|length| round_trip(&book, Effort::Fast, &words(&mut Rng::with_seed(2), length)).0);
    assert_eq!(layouts, [1, 2, 4, 8].map(Layout::Lanes));
}

#[test]
fn shared_text_is_copied_from_the_passages() {
    let (book, shared) = book_with_passages();
    let text = &shared[PASSAGE..3 * PASSAGE];
    for effort in EFFORTS {
        let without = BlockEncoder::without_passages().encode(&book, effort, text).unwrap().len();
        let (_, with) = round_trip(&book, effort, text);
        assert!(5 * with < without, "{with} bytes against {without}");
    }
}

#[test]
fn foreign_text_gets_tables_of_its_own_near_its_entropy() {
    let (book, _) = book_with_passages();
    let mut random = Rng::with_seed(3);
    let hex: Vec<u8> = (0..100_000).map(|_| random.digit(16) as u8).collect();
    let (layout, length) = round_trip(&book, Effort::Fast, &hex);
    assert_eq!(layout, Layout::OwnTables);
    assert!(length < hex.len() * 55 / 100, "{length} bytes");
}

#[test]
fn random_bytes_are_stored_unless_they_repeat() {
    let (book, _) = book_with_passages();
    let mut bytes = vec![0; 100_000];
    Rng::with_seed(4).fill(&mut bytes);
    assert!(looks_random(&bytes) && !looks_random(&words(&mut Rng::with_seed(4), 1000)));
    assert_eq!(BlockEncoder::default().encode(&book, Effort::Fast, &bytes), None);
    assert!(round_trip(&book, Effort::Fast, &bytes.repeat(3)).1 < bytes.len() * 11 / 10);
}

#[test]
fn copies_of_every_awkward_length_round_trip() {
    let (book, _) = book_with_passages();
    let start = words(&mut Rng::with_seed(5), 70);
    for length in (1020..1032).chain(2045..2053).chain([3073, 3074, MAX_BLOCK - start.len()]) {
        for period in [1, 31, 32, 33, 70] {
            let repeats = start[start.len() - period..].iter().cycle().take(length);
            let text: Vec<u8> = start.iter().chain(repeats).copied().collect();
            for (book, effort) in
                [(&book, Effort::Fast), (&book, Effort::Best), (Codebook::built_in(), Effort::Fast)]
            {
                assert!(round_trip(book, effort, &text).1 < 150, "{length} with period {period}");
            }
        }
    }
}

#[test]
fn a_block_of_one_byte_is_one_copy() {
    let (book, _) = book_with_passages();
    for (byte, effort) in [0, b'e', 0xFF].into_iter().flat_map(|byte| EFFORTS.map(|it| (byte, it)))
    {
        let (layout, length) = round_trip(&book, effort, &[byte; 1000]);
        assert!(layout == Layout::Lanes(1) && length <= 8, "{layout:?}, {length} bytes");
    }
}

#[test]
fn a_payload_does_not_depend_on_the_blocks_before_it() {
    let (book, shared) = book_with_passages();
    let (mut random, mut reused) = (Rng::with_seed(6), BlockEncoder::default());
    for _ in 0..300 {
        let mut text = Vec::new();
        for _ in 0..random.usize(1..12) {
            let length = random.usize(1..600);
            match random.u8(..4) {
                0 => text.extend(&shared[random.usize(..3 * PASSAGE)..][..length]),
                1 => text.extend_from_within(text.len().saturating_sub(length)..),
                2 => text.extend(words(&mut random, length % 40 + 1).repeat(length % 9)),
                _ => text.extend(words(&mut random, length)),
            }
        }
        let effort = EFFORTS[random.usize(..2)];
        let fresh = BlockEncoder::default().encode(&book, effort, &text).map(<[u8]>::to_vec);
        assert_eq!(reused.encode(&book, effort, &text), fresh.as_deref());
        if fresh.is_some() {
            round_trip(&book, effort, &text);
        }
    }
}
