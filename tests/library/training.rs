//! What training promises: the same codebook every time, sound codes, and small results.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use hcz::{Codebook, Compressor, Decompressor, Effort, Error, Tokens, Trainer};

use crate::fixtures::{BLOCK, BOOKS, KINDS, Trickle, book, noise, pack, prose, train};

/// The size of `text` under `book`, after checking that it comes back.
fn packed_size(book: &Codebook, effort: Effort, text: &[u8]) -> usize {
    let packed = pack(Compressor::new(book).with_effort(effort), text);
    let mut back = Vec::new();
    Decompressor::new(book).decompress(&packed, &mut back).unwrap();
    assert!(back == text);
    packed.len()
}

/// The size of the tokens under an optimal code: the sum of all weights that Huffman's method merges.
fn optimal_size<'a>(tokens: impl Iterator<Item = &'a [u8]>) -> usize {
    let mut counts = HashMap::new();
    tokens.for_each(|token| *counts.entry(token).or_insert(0) += 1);
    let mut heap: BinaryHeap<Reverse<usize>> = counts.into_values().map(Reverse).collect();
    let mut bits = 0;
    while let (Some(Reverse(one)), Some(Reverse(other))) = (heap.pop(), heap.pop()) {
        bits += one + other;
        heap.push(Reverse(one + other));
    }
    bits / 8
}

fn integers(seed: u64, count: usize, distinct: u32) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).flat_map(|_| format!("{}\n", 1000 + random.u32(..distinct)).into_bytes()).collect()
}

#[test]
fn threads_and_the_way_of_adding_change_nothing() {
    let texts: Vec<Vec<u8>> =
        (0..12).map(|seed| prose(seed, if seed == 5 { BLOCK + 99 } else { 20_000 })).collect();
    for (kind, effort) in
        KINDS.map(|kind| (kind, Effort::Fast)).into_iter().chain([(Tokens::Phrases, Effort::Best)])
    {
        let mut alone = Trainer::new(kind).with_effort(effort);
        let mut shared = Trainer::new(kind).with_effort(effort).with_threads(5);
        for text in &texts {
            alone.add(text);
            assert_eq!(shared.add_reader(Trickle::new(text, 7777)).unwrap(), text.len() as u64);
        }
        assert!(
            alone.finish().unwrap().as_bytes() == shared.finish().unwrap().as_bytes(),
            "{kind:?} {effort:?}"
        );
    }
}

#[test]
fn one_byte_is_enough_and_none_is_not() {
    for kind in KINDS {
        assert!(packed_size(&train(kind, b"x"), Effort::Fast, &[b'x'; 800]) < 150);
        let mut trainer = Trainer::new(kind);
        trainer.add(b"");
        assert!(matches!(trainer.finish(), Err(Error::NothingToTrainOn)));
    }
}

#[test]
fn every_table_is_prefix_free() {
    assert!(book().table_count() > 1);
    for book in BOOKS.iter() {
        for table in 0..book.table_count() {
            let mut codes: Vec<String> =
                book.codes(table).map(|(code, _)| code.to_string()).collect();
            assert_eq!(codes.len(), book.token_count());
            codes.sort();
            assert!(codes.windows(2).all(|pair| !pair[1].starts_with(&pair[0])));
        }
        assert_eq!(book.codes(book.table_count()).count(), 0);
    }
}

#[test]
fn textbook_codes_are_within_a_hundredth_of_optimal() {
    let check = |kind, text: &[u8], optimal: usize| {
        let book = train(kind, text);
        assert_eq!(book.table_count(), 1);
        let size = packed_size(&book, Effort::Fast, text);
        assert!(
            (optimal..=optimal + optimal / 100).contains(&size),
            "{kind:?}: {size} against {optimal}"
        );
        packed_size(&book, Effort::Fast, &[text, &noise(1, 999)].concat());
    };
    for distinct in [2, 4, 10, 50_000] {
        let text = integers(1, 300_000, distinct);
        check(Tokens::Lines, &text, optimal_size(text.split_inclusive(|&byte| byte == b'\n')));
    }
    let bases: Vec<u8> =
        noise(2, 50_000).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect();
    for text in [bases, prose(3, 50_000)] {
        check(Tokens::Bytes, &text, optimal_size(text.chunks(1)));
    }
    let text = prose(4, BLOCK + 50_000);
    let words =
        text.chunk_by(|one, other| !one.is_ascii_whitespace() && !other.is_ascii_whitespace());
    check(Tokens::Words, &text, optimal_size(words));
}

#[test]
fn past_the_limit_the_most_frequent_tokens_stay() {
    let mut text = integers(5, 3000, 3);
    (0..Codebook::MAX_TOKENS).for_each(|line| text.extend(format!("x{line:x}\n").bytes()));
    text.extend(b"late\nlate\n");
    let mut trainer = Trainer::new(Tokens::Lines);
    trainer.add(&text[..BLOCK]);
    assert!(!trainer.left_out_tokens());
    trainer.add(&text[BLOCK..]);
    assert!(trainer.left_out_tokens());

    let book = trainer.finish().unwrap();
    assert_eq!(book.token_count(), Codebook::MAX_TOKENS);
    for frequent in [&b"1000\n"[..], b"late\n"] {
        assert!(book.codes(0).any(|(_, token)| token == frequent));
    }
    assert!(packed_size(&book, Effort::Fast, &text[text.len() - 5000..]) < 5000);
}

#[test]
fn an_unseen_line_repeated_shrinks_below_a_hundredth() {
    let monotonous = train(Tokens::Phrases, &b"all work and no play\n".repeat(9999));
    for line in ["Zq7 ~ never seen, Ωμέγα 0x9F\n", "q\n", "\0"] {
        let text = line.repeat(100_000);
        for effort in [Effort::Fast, Effort::Best] {
            for book in [book(), &monotonous] {
                assert!(packed_size(book, effort, text.as_bytes()) < text.len() / 100);
            }
        }
    }
}

#[test]
fn the_longest_tokens_do_not_crowd_out_copies() {
    let mut trainer = Trainer::new(Tokens::Phrases);
    (0..50).for_each(|_| trainer.add(&[b'-'; 31]));
    let book = trainer.finish().unwrap();
    assert!(book.codes(0).any(|(_, token)| token == [b'-'; 31]));
    assert!(packed_size(&book, Effort::Fast, &vec![b'-'; BLOCK]) < 100);
}

#[test]
fn phrases_beat_words_and_the_cheapest_path_beats_the_greedy_one() {
    let fresh = prose(99, 30_000);
    let [phrases, words, ..] = &*BOOKS;
    let greedy = packed_size(phrases, Effort::Fast, &fresh);
    assert!(greedy < packed_size(words, Effort::Fast, &fresh));
    assert!(packed_size(phrases, Effort::Best, &fresh) < greedy);
}

#[test]
fn zeros_after_the_end_are_not_taken_for_text() {
    let (mut trainer, word) = (Trainer::new(Tokens::Phrases), [&b" key"[..], &[0; 12]].concat());
    (0..2000).for_each(|_| trainer.add(&word));
    let book = trainer.finish().unwrap();
    assert!(book.codes(0).any(|(_, token)| token == word));
    for length in 0..40 {
        let text = [&word.repeat(4)[..], b" key", &vec![0; length]].concat();
        // A stored block would come back whatever the parser did.
        for effort in [Effort::Fast, Effort::Best] {
            assert!(packed_size(&book, effort, &text) < text.len(), "{length}");
        }
    }
}
