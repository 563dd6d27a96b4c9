//! Texts, codebooks and a view of the `.hcz` layout that the tests share.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::LazyLock;

use hcz::{Codebook, Compressor, Decoder, Decompressor, Effort, Encoder, Tokens, Trainer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::texts::contract;

pub const BLOCK: usize = 1 << 20;
pub const KINDS: [Tokens; 4] = [Tokens::Phrases, Tokens::Words, Tokens::Lines, Tokens::Bytes];

/// The length of a frame header that names its codebook.
pub const NAMED_HEADER: usize = 7;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x4843_5A31),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.u8(..)).collect()
}

pub fn prose(seed: u64, length: usize) -> Vec<u8> {
    const PHRASES: [&str; 12] = [
        "the harbour ",
        "a lantern ",
        "was mended ",
        "before dawn ",
        "by the keeper ",
        "and then ",
        "drifted north ",
        "灯台 ",
        "naïve ",
        "(twice) ",
        "at last.\n",
        "\t",
    ];
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = Vec::new();
    while text.len() < length {
        match PHRASES.get(random.usize(..=PHRASES.len())) {
            Some(phrase) => text.extend_from_slice(phrase.as_bytes()),
            None => write!(text, "{} ", random.u16(..1000)).unwrap(),
        }
    }
    text.truncate(length);
    text
}

/// A few words in random order, which a codebook of words suits far better than copies do.
pub fn word_salad(seed: u64, length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let words = std::iter::repeat_with(|| format!("{:x} ", random.u32(32..64) * 77_777));
    words.flat_map(String::into_bytes).take(length).collect()
}

/// Stretches of any bytes, of familiar text and of one byte repeated.
pub fn any_text() -> impl Strategy<Value = Vec<u8>> {
    let stretch = prop_oneof![
        vec(any::<u8>(), 0..80),
        (any::<u64>(), 0..1500usize).prop_map(|(seed, length)| prose(seed, length)),
        (any::<u8>(), 0..700usize).prop_map(|(byte, length)| vec![byte; length]),
    ];
    vec(stretch, 0..6).prop_map(|stretches| stretches.concat())
}

pub fn any_effort() -> impl Strategy<Value = Effort> {
    prop_oneof![Just(Effort::Fast), Just(Effort::Best)]
}

pub fn train(tokens: Tokens, text: &[u8]) -> Codebook {
    let mut trainer = Trainer::new(tokens);
    trainer.add(text);
    trainer.finish().unwrap()
}

/// A codebook of each of `KINDS`.
pub static BOOKS: LazyLock<[Codebook; 4]> =
    LazyLock::new(|| KINDS.map(|tokens| train(tokens, &prose(1, 60_000))));

pub fn book() -> &'static Codebook {
    &BOOKS[0]
}

pub static WITH_PASSAGES: LazyLock<Codebook> = LazyLock::new(|| {
    let mut trainer = Trainer::new(Tokens::Phrases);
    (0..400).for_each(|seed| trainer.add(&contract(seed)));
    let book = trainer.finish().unwrap();
    assert!(book.passage_count() > 10);
    book
});

/// Five blocks, at least one of them stored, with their compressed form.
pub static LONG: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let text = [prose(2, 3 * BLOCK / 2), noise(3, 2 * BLOCK), prose(4, BLOCK)].concat();
    let packed = pack(Compressor::new(book()), &text);
    (text, packed)
});

pub fn pack(mut compressor: Compressor, text: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    compressor.compress(text, &mut packed);
    packed
}

/// One frame with a block for each piece, and an empty last block.
pub fn pack_in_blocks<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), Compressor::new(book()));
    for piece in pieces {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

pub fn unpack(packed: &[u8]) -> hcz::Result<Vec<u8>> {
    let mut text = Vec::new();
    Decompressor::new(book()).decompress(packed, &mut text)?;
    Ok(text)
}

pub fn decoder<R>(reader: R) -> Decoder<R> {
    Decoder::new(reader, Decompressor::new(book()))
}

pub struct BlockSpan {
    pub packed: Range<usize>,
    pub text: Range<usize>,
}

/// The blocks of one frame that names its codebook.
pub fn block_spans(packed: &[u8]) -> Vec<BlockSpan> {
    let varint = |at: &mut usize| {
        let width = packed[*at..].iter().position(|&byte| byte < 0x80).unwrap() + 1;
        *at += width;
        let digits = packed[*at - width..*at].iter().rev();
        digits.fold(0, |value, &byte| value << 7 | usize::from(byte & 0x7F))
    };
    let (mut at, mut offset, mut spans) = (NAMED_HEADER, 0, Vec::new());
    while at < packed.len() {
        let start = at;
        let length = varint(&mut at);
        let payload_length = varint(&mut at) >> 1;
        at += 4 + payload_length;
        spans.push(BlockSpan { packed: start..at, text: offset..offset + length });
        offset += length;
    }
    spans
}

/// Gives at most `step` bytes a read, and is interrupted before each.
pub struct Trickle<'a> {
    rest: &'a [u8],
    step: usize,
    was_interrupted: bool,
}

impl<'a> Trickle<'a> {
    pub fn new(rest: &'a [u8], step: usize) -> Self {
        Self { rest, step, was_interrupted: false }
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.was_interrupted = !self.was_interrupted;
        if self.was_interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let count = out.len().min(self.step);
        self.rest.read(&mut out[..count])
    }
}

/// Fails every read.
pub struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}
