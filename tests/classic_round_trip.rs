//! Training raw codebooks, streaming both ways, and the limits.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::io::{self, Read};

use hcz::Error;
use hcz::classic::{Codebook, Decoder, Trainer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Hands out its bytes a few at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.1);
        self.0.read(&mut out[..len])
    }
}

fn train(texts: &[impl AsRef<[u8]>]) -> Codebook {
    let mut trainer = Trainer::new();
    for text in texts {
        trainer.add(text.as_ref()).unwrap();
    }
    trainer.finish().unwrap()
}

/// Returns the size of the `.hcz`.
fn round_trip(book: &Codebook, text: &[u8], step: usize) -> usize {
    let mut hcz = Vec::new();
    book.compress_stream(Trickle(text, step), &mut hcz).unwrap();
    let mut decoder = Decoder::new(Trickle(&hcz, step), book);
    let (mut back, mut piece) = (Vec::new(), vec![0; step]);
    while let len @ 1.. = decoder.read(&mut piece).unwrap() {
        back.extend_from_slice(&piece[..len]);
    }
    assert!(back == text);
    hcz.len()
}

/// The cost of a Huffman code is the sum of the weights of its forks.
fn optimal_bits(text: &[u8]) -> usize {
    let is_word = |byte: &u8| !b" \t\n\r\x0b\x0c".contains(byte);
    let mut counts = HashMap::new();
    for token in text.chunk_by(|a, b| is_word(a) && is_word(b)) {
        *counts.entry(token).or_insert(0) += 1;
    }
    let mut heap: BinaryHeap<_> = counts.into_values().map(Reverse).collect();
    let mut bits = 0;
    loop {
        let Reverse(first) = heap.pop().unwrap();
        let Some(Reverse(second)) = heap.pop() else {
            // A lone token has no fork, but still takes a bit.
            return bits.max(first);
        };
        bits += first + second;
        heap.push(Reverse(first + second));
    }
}

/// Texts full of what could be taken for an escape, a marker, a row or a changed line end.
fn awkward_text() -> impl Strategy<Value = Vec<u8>> {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        " ", "\t", "\n", "\r", "\r\n", "\x0b", "\x0c", "\0", "\u{feff}", "0", "1", "\\", "\\n", "$",
        "$s", "/", "/32", "^%", "<\\s>", "<\\t>", "<\\n>", "~)!(@s*#&$^", "~)!(@n*#&$^", "owl",
    ];
    let piece = prop_oneof![
        9 => select(PIECES).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => vec(any::<u8>(), 1..40),
    ];
    prop_oneof![vec(piece.clone(), 1..3), vec(piece, 1..80)].prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_texts_give_a_raw_codebook_in_tree_order(
        texts in vec(awkward_text(), 1..4),
        step in 1..70usize,
    ) {
        let book = Codebook::from_bytes(train(&texts).as_bytes()).unwrap();
        prop_assert_eq!(book.dialect(), "raw");
        prop_assert!(book.codes().is_sorted_by_key(|(code, _)| code));
        for text in &texts {
            round_trip(&book, text, step);
        }
    }

    #[test]
    fn the_codes_are_optimal(text in awkward_text()) {
        prop_assert_eq!(round_trip(&train(&[&text]), &text, 1000), optimal_bits(&text));
    }
}

#[test]
fn the_raw_form_is_written_exactly() {
    assert_eq!(train(&["owl"]).as_bytes(), b"0\towl\n");
    assert_eq!(train(&["\n\n\n\na a"]).as_bytes(), b"0\t\n\n10\ta\n11\t \n");
    assert_eq!(train(&["<\\s>"]).as_bytes(), b"0\t<\\s>\n1\t \n");
}

#[test]
fn many_words_and_long_words_cross_every_buffer() {
    let mut text: String = (0..100_000).map(|n| format!("{n} ")).collect();
    text += &"x".repeat(300_000);
    let book = train(&[&text]);
    assert_eq!(book.token_count(), 100_002);
    let bits = round_trip(&book, text.as_bytes(), 100_000);
    assert_eq!(bits, optimal_bits(text.as_bytes()));
}

#[test]
fn nothing_to_train_on() {
    let mut trainer = Trainer::new();
    trainer.add(b"").unwrap();
    assert!(matches!(trainer.finish(), Err(Error::NothingToTrainOn)));
}

#[test]
fn an_endless_word_is_refused() {
    let mut trainer = Trainer::new();
    let outcome = trainer.add_reader(io::repeat(b'x'));
    assert!(matches!(outcome, Err(Error::TooLarge(_))));
    assert!(matches!(trainer.finish(), Err(Error::TooLarge(_))));

    let outcome = train(&["x"]).compress_stream(io::repeat(b'x'), io::sink());
    assert!(matches!(outcome, Err(Error::UnknownWord { word, line: 1 }) if word == [b'x'; 1024]));
}

#[test]
fn one_token_past_the_limit_is_refused() {
    let mut text = Vec::new();
    for number in 1..Codebook::MAX_TOKENS {
        text.extend([0, 6, 12, 18].map(|shift| b'0' + (number >> shift & 63) as u8));
        text.push(b' ');
    }
    let mut trainer = Trainer::new();
    trainer.add(&text).unwrap();
    assert!(matches!(trainer.add(b"owl"), Err(Error::TooLarge(_))));
}

#[test]
fn a_code_of_millions_of_bits_is_refused() {
    let file = "0".repeat(Codebook::MAX_TOKENS + 1) + "\towl\n";
    assert!(matches!(Codebook::from_bytes(file), Err(Error::TooLarge(_))));
}

#[test]
fn a_failed_last_write_is_an_error() {
    let outcome = train(&["a b"]).compress_stream(&b"a b"[..], &mut [0; 2][..]);
    assert!(matches!(outcome, Err(Error::Io(_))));
}

#[test]
fn a_native_file_is_told_from_other_junk() {
    let mut native = Vec::new();
    hcz::Compressor::self_contained(hcz::Tokens::Phrases).compress(b"owl", &mut native);
    let mut decoder = Decoder::new(Trickle(&native, 1), &train(&["owl"]));
    let error = Error::from(decoder.read(&mut [0]).unwrap_err());
    assert!(matches!(error, Error::NeedsNativeCodebook));
}
