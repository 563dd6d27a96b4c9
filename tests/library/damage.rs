//! Damaged data is refused, and never decodes to other bytes.

use std::io::{Read, Write};

use hcz::{Codebook, Compressor, Decompressor, Error, Summary, Tokens};

use crate::fixtures::*;

/// Small files of each sort of frame and block, with their texts.
fn small_files() -> Vec<(Vec<u8>, Vec<u8>)> {
    let (text, random) = (prose(20, 400), noise(21, 40));
    let line = |byte: &u8| [b'a' + byte % 16, b'=', b'0' + byte % 8, b'\n'];
    let few_lines: Vec<u8> = noise(22, 700).iter().flat_map(line).collect();
    let embedding = pack(Compressor::self_contained(Tokens::Lines), &few_lines);
    assert!(Summary::read_from(embedding.as_slice()).unwrap().embedded_bytes > 0);
    vec![
        (pack(Compressor::new(book()), b""), Vec::new()),
        (pack(Compressor::new(book()), &text), text.clone()),
        (pack(Compressor::new(book()), &random), random),
        (pack(Compressor::self_contained(Tokens::Phrases), &text), text.clone()),
        (pack_in_blocks(text.chunks(150)), text),
        (embedding, few_lines),
    ]
}

fn single_bit_flips(bytes: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    (0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit, flipped)
    })
}

/// Reads what can be read, and counts the errors on the way.
fn salvage(packed: &[u8]) -> (Vec<u8>, usize) {
    let (mut decoder, mut text, mut errors) = (decoder(packed), Vec::new(), 0);
    while decoder.read_to_end(&mut text).is_err() {
        errors += 1;
        if !decoder.skip_damage() {
            break;
        }
    }
    (text, errors)
}

#[test]
fn no_flipped_bit_gives_other_bytes() {
    for (packed, text) in small_files() {
        for (bit, flipped) in single_bit_flips(&packed) {
            // A flip may hit padding, or turn a copy into another of the same bytes.
            let result = unpack(&flipped);
            assert!(result.as_ref().map_or(true, |out| *out == text), "bit {bit}");
            assert_eq!(salvage(&flipped).1 == 0, result.is_ok(), "bit {bit}");
        }
    }
}

#[test]
fn every_flipped_bit_of_a_header_or_stored_block_is_refused() {
    let packed = pack_in_blocks(noise(23, 300).chunks(140));
    for (bit, flipped) in single_bit_flips(&packed) {
        assert!(unpack(&flipped).is_err(), "bit {bit}");
    }
}

#[test]
fn every_cut_is_cut_short() {
    for (packed, text) in small_files() {
        for length in 0..packed.len() {
            let cut = &packed[..length];
            assert!(matches!(unpack(cut), Err(Error::CutShort)), "{length}");
            assert!(matches!(Summary::read_from(cut), Err(Error::CutShort)), "{length}");
            let mut out = Vec::new();
            let error = decoder(cut).read_to_end(&mut out).unwrap_err();
            assert!(matches!(error.into(), Error::CutShort), "{length}");
            assert!(text.starts_with(&out));
        }
    }
}

#[test]
fn every_flip_and_cut_of_a_codebook_is_refused() {
    for tokens in KINDS {
        let book = train(tokens, &prose(24, 600));
        let bytes = book.as_bytes();
        for (bit, flipped) in single_bit_flips(bytes) {
            assert!(Codebook::from_bytes(flipped).is_err(), "{tokens:?}, bit {bit}");
        }
        for length in 0..bytes.len() {
            let result = Codebook::from_bytes(&bytes[..length]);
            let is_expected = match result {
                Err(Error::NotACodebook) => !Codebook::has_signature(&bytes[..length]),
                ref other => matches!(other, Err(Error::CutShort)),
            };
            assert!(is_expected, "{tokens:?}, {length} bytes: {result:?}");
        }
        assert!(matches!(Codebook::from_bytes([bytes, b"\0"].concat()), Err(Error::Damaged(_))));
    }
}

#[test]
fn lost_repeated_and_reordered_blocks_are_refused() {
    let packed = pack_in_blocks(prose(25, 600).chunks(200));
    let spans = block_spans(&packed);
    let rearranged = |order: &[usize]| {
        let mut bytes = packed[..NAMED_HEADER].to_vec();
        order.iter().for_each(|&index| bytes.extend(&packed[spans[index].packed.clone()]));
        unpack(&bytes)
    };
    assert!(rearranged(&[0, 1, 2, 3]).is_ok());
    assert!(matches!(rearranged(&[0, 1, 2]), Err(Error::CutShort)));
    let orders: [&[usize]; 7] = [
        &[1, 2, 3],
        &[0, 2, 3],
        &[0, 1, 3],
        &[0, 0, 1, 2, 3],
        &[0, 1, 2, 3, 3],
        &[1, 0, 2, 3],
        &[0, 2, 1, 3],
    ];
    for order in orders {
        assert!(matches!(rearranged(order), Err(Error::Damaged(_))), "{order:?}");
    }
}

#[test]
fn each_fault_has_its_own_error() {
    let good = pack(Compressor::new(book()), b"text");
    let cases: [(&[u8], &str); 12] = [
        (b"plain text", "not an hcz file"),
        (b"\xC8", "cut short"),
        (b"\xC8\x5A\x31", "written in a newer version of the format (3)"),
        (b"\xC8\x5A\x01", "damaged: there is no format version 0"),
        (b"\xC8\x5A\x13", "damaged: unknown codebook source 3"),
        (b"\xC8\x5A\x11\x81\x00", "damaged: a length is not in its shortest form"),
        (b"\xC8\x5A\x11\xFF\xFF\xFF\xFF\x7F", "damaged: a block claims an impossible length"),
        (
            b"\xC8\x5A\x11\x81\x80\x40",
            "damaged: a block claims 1048577 bytes, and the most is 1048576",
        ),
        (b"\xC8\x5A\x11\x01\x05", "damaged: a block of 1 bytes claims a payload of 2"),
        (b"\xC8\x5A\x11\x00\x00", "damaged: an empty block is not the last"),
        (&[&good[..], b"\n"].concat(), &format!("damaged: trailing junk at byte {}", good.len())),
        (&[&good[..], &good[..1]].concat(), "cut short"),
    ];
    for (bytes, message) in cases {
        assert_eq!(unpack(bytes).unwrap_err().to_string(), message);
        assert_eq!(Summary::read_from(bytes).unwrap_err().to_string(), message);
    }
}

#[test]
fn an_embedded_codebook_must_be_one_and_of_bounded_size() {
    let mut packed =
        pack(Compressor::self_contained(Tokens::Phrases), b"these bytes are no codebook");
    packed[2] = 0x22;
    assert_eq!(
        unpack(&packed).unwrap_err().to_string(),
        "damaged: the embedded codebook is not a codebook"
    );

    let empty_mebibyte = b"\x80\x80\x40\x00\0\0\0\0";
    let endless =
        [b"\xC8\x5A\x12".to_vec(), empty_mebibyte.repeat(Codebook::MAX_BYTES / BLOCK + 1)].concat();
    let error = Summary::read_from(endless.as_slice()).unwrap_err();
    assert_eq!(error.to_string(), "damaged: the embedded codebook is too large");
}

#[test]
fn the_limit_is_exact_and_applies_before_the_payload_is_read() {
    let packed = pack_in_blocks(prose(26, 600).chunks(200)).repeat(2);
    let mut out = b"kept".to_vec();
    let error = Decompressor::new(book()).with_limit(1199).decompress(&packed, &mut out);
    assert!(matches!(error, Err(Error::OverLimit(1199))));
    assert_eq!(out, b"kept");

    let mut exact = Decompressor::new(book()).with_limit(1200);
    exact.decompress(&packed, &mut out).unwrap();
    exact.decompress(&packed, &mut out).unwrap();
    assert_eq!(out.len(), 4 + 2400);

    let header_alone = b"\xC8\x5A\x11\x80\x80\x40\x09\0\0\0\0";
    assert!(matches!(exact.decompress(header_alone, &mut out), Err(Error::OverLimit(1200))));
}

#[test]
fn the_limit_bounds_embedded_codebooks_too() {
    let lines = (b'a'..=b'z').flat_map(|byte| [vec![byte; 60_000], vec![b'\n']].concat());
    let book = train(Tokens::Lines, &lines.collect::<Vec<u8>>());
    // An early flush settles on the built-in codebook, as embedding needs.
    let built_in_run = |text: &[u8]| {
        let mut encoder =
            hcz::Encoder::new(Vec::new(), Compressor::self_contained(Tokens::Phrases));
        let (start, rest) = text.split_at(text.len().min(1));
        encoder.write_all(start).unwrap();
        encoder.flush().unwrap();
        encoder.write_all(rest).unwrap();
        encoder.finish().unwrap().split_off(3)
    };
    let empty_frame =
        [b"\xC8\x5A\x22".to_vec(), built_in_run(book.as_bytes()), built_in_run(b"")].concat();
    let most = Codebook::MAX_BYTES / book.as_bytes().len();

    let (mut limited, mut out) = (Decompressor::self_contained().with_limit(0), Vec::new());
    limited.decompress(&empty_frame.repeat(most), &mut out).unwrap();
    let refused = limited.decompress(&empty_frame.repeat(most + 1), &mut out);
    assert!(matches!(refused, Err(Error::OverLimit(0))));
}

#[test]
fn a_stream_gets_all_before_the_first_bad_block_and_a_vector_nothing() {
    let (text, packed) = &*LONG;
    for threads in [1, 2, 4] {
        let mut decompressor = Decompressor::new(book()).with_threads(threads);
        for span in block_spans(packed) {
            let middle = span.packed.start.midpoint(span.packed.end);
            let mut damaged = packed.clone();
            damaged[middle..middle + 8].fill(0x55);
            for bad in [&damaged, &packed[..middle]] {
                let mut out = Vec::new();
                assert!(decompressor.decompress_stream(bad, &mut out).is_err());
                assert!(out == text[..span.text.start], "{threads} threads, {:?}", span.text);

                let mut out = b"kept".to_vec();
                assert!(decompressor.decompress(bad, &mut out).is_err());
                assert!(out == b"kept", "{threads} threads, {:?}", span.text);
            }
        }
    }
}

#[test]
fn a_decoder_repeats_its_error_until_told_to_skip() {
    let text = noise(27, 600);
    let mut packed = pack_in_blocks(text.chunks(200));
    let middle_block_end = block_spans(&packed)[1].packed.end;
    packed[middle_block_end - 1] ^= 1;

    let (mut decoder, mut out) = (decoder(packed.as_slice()), Vec::new());
    assert!(!decoder.skip_damage());
    for _ in 0..3 {
        assert!(matches!(decoder.read_to_end(&mut out).unwrap_err().into(), Error::Damaged(_)));
    }
    assert!(decoder.skip_damage());
    decoder.read_to_end(&mut out).unwrap();
    assert_eq!(out, [&text[..200], &text[400..]].concat());
}

#[test]
fn skipping_finds_the_next_joined_file_after_a_bad_header() {
    let text = prose(28, 600);
    let good = pack_in_blocks(text.chunks(200));
    let mut bad_header = good.clone();
    let second_block = block_spans(&good)[1].packed.start;
    bad_header[second_block..second_block + 4].fill(0xFF);
    let foreign = pack(Compressor::new(&BOOKS[1]), &text);

    let joined = [&bad_header[..], &good, &foreign, &good, b"junk", &good, &good[..20]].concat();
    assert_eq!(salvage(&joined), ([&text[..200], &text, &text, &text].concat(), 4));
}
