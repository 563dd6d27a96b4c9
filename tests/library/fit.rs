//! Text that is unlike the sample, or has no sample, still compresses as well as with gzip.

use std::io::Write;
use std::sync::LazyLock;

use flate2::Compression;
use flate2::write::GzEncoder;
use hcz::{Codebook, Compressor, Decompressor, Tokens, Trainer};

use crate::fixtures::*;
use crate::texts::{BASE64, CYRILLIC, Dice, HEX, LATIN, language, log};

static LOG_BOOK: LazyLock<Codebook> =
    LazyLock::new(|| train(Tokens::Phrases, &log(0, 600_000, |_| String::new())));

fn strangers(length: usize) -> [(&'static str, Vec<u8>); 6] {
    let field =
        |alphabet| move |dice: &mut Dice| format!(r#","id":"{}""#, dice.string(alphabet, 32));
    [
        ("a new field of hex", log(1, length, field(HEX))),
        ("a new field of base64", log(2, length, field(BASE64))),
        ("another language", language(LATIN, 3, length)),
        ("another script", language(CYRILLIC, 4, length)),
        ("few words", prose(5, length)),
        ("noise", noise(6, length)),
    ]
}

/// hcz may be this much larger than gzip. Both then write Huffman codes for much the same parse.
const TOLERANCE: f64 = 1.03;

fn assert_no_worse_than_gzip(compressor: impl Fn() -> Compressor, mut decompressor: Decompressor) {
    let mut losses = Vec::new();
    for (sort, text) in [1000, 5000, 100_000, BLOCK + 50_000].into_iter().flat_map(strangers) {
        let (packed, mut back) = (pack(compressor(), &text), Vec::new());
        decompressor.decompress(&packed, &mut back).unwrap();
        assert!(back == text);
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        gzip.write_all(&text).unwrap();
        let ratio = packed.len() as f64 / gzip.finish().unwrap().len() as f64;
        losses.extend((ratio > TOLERANCE).then(|| format!("{sort}, {}: {ratio:.3}", text.len())));
    }
    assert!(losses.is_empty(), "{losses:#?}");
}

#[test]
fn a_stale_codebook_is_no_worse_than_gzip() {
    assert_no_worse_than_gzip(|| Compressor::new(&LOG_BOOK), Decompressor::new(&LOG_BOOK));
}

#[test]
fn no_codebook_is_no_worse_than_gzip() {
    let compressor = || Compressor::self_contained(Tokens::Phrases);
    assert_no_worse_than_gzip(compressor, Decompressor::self_contained());
}

#[test]
fn the_fit_counts_each_byte_where_it_belongs() {
    let mut compressor = Compressor::new(&LOG_BOOK).with_threads(2);
    let texts =
        [log(9, BLOCK + 5000, |_| String::new()), language(CYRILLIC, 9, 7000), noise(9, 9000)];
    texts.iter().for_each(|text| compressor.compress(text, &mut Vec::new()));
    let fit = compressor.take_fit();
    assert_eq!((fit.fitting, fit.fell_back), (BLOCK as u64 + 5000, 7000));
    compressor.compress_many(&texts, &mut hcz::Records::new());
    assert_eq!((compressor.take_fit(), compressor.take_fit()), (fit, Default::default()));
}

/// These are too short for tables of their own, so the codebook has to spell them.
#[test]
fn ids_and_foreign_words_that_the_sample_lacked_stay_affordable() {
    let book = train(Tokens::Phrases, &language(LATIN, 0, 2 * BLOCK));
    let (mut compressor, mut dice) = (Compressor::new(&book), Dice(0));
    let context = language(LATIN, 1, 60);
    let mut size = |text: &[u8]| {
        let mut record = Vec::new();
        compressor.compress_bare(&[&context, text].concat(), &mut record);
        record.len()
    };
    let mut bits_per_byte = |alphabet: &str| {
        let texts = Vec::from_iter((0..50).map(|_| dice.string(alphabet, 12)));
        let bytes: usize = texts.iter().map(|text| size(text.as_bytes()) - size(b"")).sum();
        8.0 * bytes as f64 / texts.concat().len() as f64
    };
    let unforeseen = bits_per_byte("\x01\x02\x03\x04\x05\x06");
    let costs = ["0123456789", HEX, BASE64, CYRILLIC, "灯台守の記録한국어"].map(bits_per_byte);
    assert!(costs[0].max(costs[1]) < 10.0, "{costs:?}");
    assert!(costs.iter().all(|&cost| cost < 0.85 * unforeseen), "{costs:?} against {unforeseen}");
}

#[test]
fn what_does_not_compress_is_left_out_of_the_sample() {
    let (mut clean, mut mixed) = (Trainer::new(Tokens::Phrases), Trainer::new(Tokens::Phrases));
    for seed in 0..8 {
        clean.add(&prose(seed, 9000));
        mixed.add(&noise(seed, 5000 << seed));
        mixed.add(&prose(seed, 9000));
    }
    assert!(clean.finish().unwrap().as_bytes() == mixed.finish().unwrap().as_bytes());
}
