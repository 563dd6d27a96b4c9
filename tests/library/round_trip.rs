//! Whatever goes in comes out, by every route, as the same compressed bytes.

use std::io::{Read, Write};

use hcz::{Codebook, Compressor, Decoder, Decompressor, Encoder, Error, Summary, Tokens};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::fixtures::*;

pub fn assert_routes_agree(
    compressor: impl Fn() -> Compressor,
    text: &[u8],
    step: usize,
) -> Vec<u8> {
    let packed = pack(compressor(), text);

    let mut streamed = Vec::new();
    let sizes = compressor().compress_stream(Trickle::new(text, step), &mut streamed).unwrap();
    assert!(streamed == packed, "the stream differs from the slice");
    assert_eq!((sizes.original, sizes.compressed), (text.len() as u64, packed.len() as u64));

    let mut encoder = Encoder::new(Vec::new(), compressor());
    text.chunks(step).for_each(|piece| encoder.write_all(piece).unwrap());
    assert!(encoder.finish().unwrap() == packed, "the encoder differs from the slice");
    packed
}

pub fn assert_decodes(mut decompressor: Decompressor, packed: &[u8], text: &[u8], step: usize) {
    let mut out = Vec::new();
    decompressor.decompress(packed, &mut out).unwrap();
    assert!(out == text, "the slice decodes to other bytes");

    out.clear();
    let sizes = decompressor.decompress_stream(Trickle::new(packed, step), &mut out).unwrap();
    assert!(out == text, "the stream decodes to other bytes");
    assert_eq!((sizes.original, sizes.compressed), (text.len() as u64, packed.len() as u64));
    assert_eq!(Summary::read_from(packed).unwrap().sizes, sizes);

    out.clear();
    Decoder::new(Trickle::new(packed, step), decompressor).read_to_end(&mut out).unwrap();
    assert!(out == text, "the decoder gives other bytes");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_bytes_with_any_codebook(text in any_text(), kind in 0..4usize, effort in any_effort(), step in 1..300usize) {
        let book = &BOOKS[kind];
        let packed = assert_routes_agree(|| Compressor::new(book).with_effort(effort), &text, step);
        prop_assert!(packed.len() <= text.len() + 16);
        assert_decodes(Decompressor::new(book), &packed, &text, step);
    }

    #[test]
    fn earlier_texts_leave_no_trace_and_joins_decode(texts in vec(any_text(), 1..5), kind in 0..4usize, effort in any_effort()) {
        let compressor = || Compressor::new(&BOOKS[kind]).with_effort(effort);
        let (mut reused, mut joined) = (compressor(), Vec::new());
        texts.iter().for_each(|text| reused.compress(text, &mut joined));
        let apart: Vec<u8> = texts.iter().flat_map(|text| pack(compressor(), text)).collect();
        prop_assert_eq!(&joined, &apart);
        assert_decodes(Decompressor::new(&BOOKS[kind]), &joined, &texts.concat(), 50);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_bytes_self_contained(text in any_text(), kind in 0..4usize, effort in any_effort(), step in 1..300usize) {
        let compressor = || Compressor::self_contained(KINDS[kind]).with_effort(effort);
        let packed = assert_routes_agree(compressor, &text, step);
        prop_assert!(packed.len() <= text.len() + 12);
        assert_decodes(Decompressor::self_contained(), &packed, &text, step);
    }

    #[test]
    fn any_bytes_train_a_codebook_that_survives_saving(sample in any_text(), text in any_text(), kind in 0..4usize) {
        prop_assume!(!sample.is_empty());
        let book = train(KINDS[kind], &sample);
        let loaded = Codebook::read_from(book.as_bytes()).unwrap();
        assert_decodes(Decompressor::new(&loaded), &pack(Compressor::new(&book), &text), &text, 99);
    }
}

#[test]
fn the_thread_count_changes_nothing() {
    let (text, expected) = &*LONG;
    for threads in [0, 2, 3, usize::MAX] {
        let compressor = || Compressor::new(book()).with_threads(threads);
        assert!(assert_routes_agree(compressor, text, 70_001) == *expected, "{threads} threads");
        assert_decodes(Decompressor::new(book()).with_threads(threads), expected, text, 70_001);
    }
}

#[test]
fn long_self_contained_text_is_the_same_at_any_thread_count() {
    let text = word_salad(5, 4 * BLOCK + 999);
    let compressor = || Compressor::self_contained(Tokens::Words);
    let packed = assert_routes_agree(|| compressor().with_threads(2), &text, 70_001);
    assert!(packed == pack(compressor(), &text));
    assert!(Summary::read_from(packed.as_slice()).unwrap().embedded_bytes > 0);
    assert_decodes(Decompressor::self_contained().with_threads(2), &packed, &text, 70_001);
}

#[test]
fn a_block_is_cut_only_when_more_than_fits_is_pending() {
    for (length, blocks) in [(0, 1), (BLOCK - 1, 1), (BLOCK, 1), (BLOCK + 1, 2)] {
        let text = prose(6, length);
        for book in &*BOOKS {
            let packed =
                assert_routes_agree(|| Compressor::new(book).with_threads(2), &text, BLOCK);
            assert_eq!(block_spans(&packed).len(), blocks, "{length} bytes");
            assert_decodes(Decompressor::new(book), &packed, &text, BLOCK);
        }
    }
}

#[test]
fn a_codebook_is_embedded_only_where_it_pays() {
    let embedded_bytes = |tokens, text: &[u8]| {
        let packed = pack(Compressor::self_contained(tokens), text);
        Summary::read_from(packed.as_slice()).unwrap().embedded_bytes
    };
    for tokens in KINDS {
        assert_eq!(embedded_bytes(tokens, b""), 0);
        assert_eq!(embedded_bytes(tokens, &prose(7, 500)), 0);
        assert_eq!(embedded_bytes(tokens, &noise(7, 20_000)), 0);
    }
    assert!(embedded_bytes(Tokens::Phrases, &prose(7, 2 * BLOCK)) > 0);
}

#[test]
fn joined_files_of_every_sort_decode_and_are_summarised() {
    let (short, long) = (prose(8, 300), word_salad(9, 200_000));
    let frames = [
        pack(Compressor::new(&BOOKS[1]), &short),
        pack(Compressor::self_contained(Tokens::Words), &long),
        pack(Compressor::new(&BOOKS[0]), b""),
        pack(Compressor::self_contained(Tokens::Phrases), &short),
        pack(Compressor::new(&BOOKS[1]), &short),
    ];
    let (joined, text) = (frames.concat(), [&short[..], &long, &short, &short].concat());
    for threads in [1, 2] {
        let lookup = |id| Ok(BOOKS.iter().find(|book| book.id() == id).unwrap().clone());
        assert_decodes(
            Decompressor::with_lookup(lookup).with_threads(threads),
            &joined,
            &text,
            4000,
        );
    }
    let summary = Summary::read_from(joined.as_slice()).unwrap();
    assert_eq!((summary.frames, summary.blocks, summary.stored_blocks), (5, 5, 1));
    assert!(summary.embedded_bytes > 0);
    assert_eq!(summary.codebooks, [BOOKS[1].id(), BOOKS[0].id()]);
}

#[test]
fn the_wrong_codebook_is_named() {
    let packed = pack(Compressor::new(&BOOKS[0]), b"text");
    let other = Some(BOOKS[1].id());
    for (mut decompressor, offered) in [
        (Decompressor::new(&BOOKS[1]), other),
        (Decompressor::with_lookup(|_| Ok(BOOKS[1].clone())), other),
        (Decompressor::self_contained(), None),
    ] {
        let error = decompressor.decompress(&packed, &mut Vec::new()).unwrap_err();
        assert!(
            matches!(error, Error::WrongCodebook { needed, given } if needed == BOOKS[0].id() && given == offered)
        );
    }
}

#[test]
fn short_records_carry_the_documented_overhead() {
    for (length, overhead) in [(0, 13), (63, 13), (8191, 15)] {
        assert_eq!(pack(Compressor::new(book()), &noise(10, length)).len(), length + overhead);
    }
}
