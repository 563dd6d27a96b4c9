//! A decoder seeks as a file of the original would, and reads little to do so.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{LazyLock, mpsc};

use hcz::{Compressor, Decoder, Decompressor, Error, Tokens};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::fixtures::*;

/// A join of every sort of frame, with many small blocks, and its text.
static JOINED: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let (random, short, long) = (noise(30, 30_000), prose(31, 700), word_salad(32, 40_000));
    let mut embedding = hcz::Encoder::new(Vec::new(), Compressor::self_contained(Tokens::Words));
    for piece in long.chunks(25_000) {
        io::Write::write_all(&mut embedding, piece).unwrap();
        io::Write::flush(&mut embedding).unwrap();
    }
    let embedding = embedding.finish().unwrap();
    assert!(hcz::Summary::read_from(embedding.as_slice()).unwrap().embedded_bytes > 0);
    let frames = [
        pack(Compressor::new(book()), b""),
        pack_in_blocks(random.chunks(999)),
        embedding,
        pack(Compressor::self_contained(Tokens::Phrases), &short),
        pack_in_blocks(long.chunks(1234)),
        pack(Compressor::new(book()), b""),
    ];
    ([&random[..], &long, &short, &long].concat(), frames.concat())
});

fn any_seek() -> impl Strategy<Value = SeekFrom> {
    prop_oneof![
        (0..120_000u64).prop_map(SeekFrom::Start),
        (-120_000..5_000i64).prop_map(SeekFrom::End),
        (-3_000..3_000i64).prop_map(SeekFrom::Current),
        Just(SeekFrom::End(0)),
        Just(SeekFrom::Start(0)),
        Just(SeekFrom::Start(u64::MAX)),
    ]
}

fn read_up_to(reader: impl Read, count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.take(count).read_to_end(&mut bytes).unwrap();
    bytes
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn seeks_and_reads_match_the_original(steps in vec((0..4_000u64, any_seek()), 1..20), preamble in 0..9usize) {
        let (text, packed) = &*JOINED;
        let mut source = Cursor::new([&b"preamble"[..preamble], packed].concat());
        source.set_position(preamble as u64);
        let (mut decoder, mut original) = (decoder(source), Cursor::new(text));
        for (count, seek) in steps {
            prop_assert_eq!(read_up_to(&mut decoder, count), read_up_to(&mut original, count));
            let kind = |error: io::Error| error.kind();
            prop_assert_eq!(decoder.seek(seek).map_err(kind), original.seek(seek).map_err(kind));
            prop_assert_eq!(decoder.stream_position().unwrap(), original.position());
        }
    }
}

struct Metered<'a> {
    source: Cursor<&'a [u8]>,
    reads: &'a Cell<(usize, usize)>,
}

impl Read for Metered<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.reads.update(|(calls, bytes)| (calls + 1, bytes + count));
        Ok(count)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}

#[test]
fn a_seek_reads_headers_once_and_one_payload() {
    let text = noise(33, 40 * 200_000);
    let packed = pack_in_blocks(text.chunks(200_000));
    let reads = Cell::default();
    let mut decoder = decoder(Metered { source: Cursor::new(&packed), reads: &reads });

    decoder.seek(SeekFrom::Start(text.len() as u64 - 1000)).unwrap();
    assert_eq!(read_up_to(&mut decoder, 1000), text[text.len() - 1000..]);
    let (calls, bytes) = reads.take();
    assert!(calls < 50 && bytes < 230_000, "{calls} reads of {bytes} bytes");

    decoder.seek(SeekFrom::Start(6_000_000)).unwrap();
    assert_eq!(read_up_to(&mut decoder, 1000), text[6_000_000..6_001_000]);
    let (calls, _) = reads.take();
    assert!(calls <= 3, "{calls} reads");
}

#[test]
fn damage_in_a_payload_matters_only_to_a_seek_into_it() {
    let text = noise(34, 600);
    let mut packed = pack_in_blocks(text.chunks(200));
    let middle_block_end = block_spans(&packed)[1].packed.end;
    packed[middle_block_end - 1] ^= 1;

    let mut decoder = decoder(Cursor::new(packed));
    decoder.seek(SeekFrom::Start(400)).unwrap();
    assert_eq!(read_up_to(&mut decoder, 999), text[400..]);
    assert!(matches!(decoder.seek(SeekFrom::Start(399)).unwrap_err().into(), Error::Damaged(_)));
    assert!(decoder.seek(SeekFrom::Start(0)).is_err());
    assert!(decoder.skip_damage());
    assert_eq!(decoder.stream_position().unwrap(), 400);
    decoder.rewind().unwrap();
    assert_eq!(read_up_to(&mut decoder, 200), text[..200]);
}

fn read_from(packed: &[u8], seek: SeekFrom, count: u64) -> io::Result<Vec<u8>> {
    let (mut decoder, mut text) = (decoder(Cursor::new(packed)), Vec::new());
    decoder.seek(seek)?;
    decoder.take(count).read_to_end(&mut text)?;
    Ok(text)
}

#[test]
fn no_flip_makes_a_seek_in_joined_data_give_other_bytes() {
    let (random, words) = (noise(35, 450), prose(36, 600));
    let packed = [
        pack(Compressor::new(book()), &words),
        pack_in_blocks(random.chunks(150)),
        pack(Compressor::self_contained(Tokens::Phrases), &words),
        pack_in_blocks(words.chunks(200)),
    ]
    .concat();
    let text = [&words[..], &random, &words, &words].concat();
    for start in [500, 800, 1100, 1700, 2240, 2250] {
        let expected = read_up_to(&text[start..], 10);
        let from_end = start as i64 - text.len() as i64;
        for seek in [SeekFrom::Start(start as u64), SeekFrom::End(from_end)] {
            assert_eq!(read_from(&packed, seek, 10).unwrap(), expected);
            for bit in 0..8 * packed.len() {
                let mut flipped = packed.clone();
                flipped[bit / 8] ^= 1 << (bit % 8);
                let found = read_from(&flipped, seek, 10);
                assert!(found.map_or(true, |it| it == expected), "{seek:?}, bit {bit}");
            }
        }
    }
}

#[test]
fn a_frame_that_seeks_pass_is_checked_once() {
    let frame = pack(Compressor::new(book()), &prose(37, 100));
    let (lookups, looked_up) = mpsc::channel();
    let decompressor = Decompressor::with_lookup(move |id| {
        lookups.send(id).unwrap();
        Ok(book().clone())
    });
    let mut decoder = Decoder::new(Cursor::new(frame.repeat(10)), decompressor);
    for (target, frames_entered) in [(550, 6), (50, 1), (550, 1), (950, 5), (850, 1)] {
        decoder.seek(SeekFrom::Start(target)).unwrap();
        assert_eq!(looked_up.try_iter().count(), frames_entered, "{target}");
    }
}

#[test]
fn a_seek_notices_every_cut() {
    let packed = pack_in_blocks(noise(35, 450).chunks(150));
    for seek in [SeekFrom::Start(400), SeekFrom::End(-50)] {
        for length in 0..packed.len() {
            let error = read_from(&packed[..length], seek, u64::MAX).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
            assert!(matches!(error.into(), Error::CutShort), "{length}");
        }
    }
}

/// Times out once, on reaching the position in `stall`.
struct TimingOut<'a> {
    source: Cursor<&'a [u8]>,
    stall: &'a Cell<Option<u64>>,
}

impl Read for TimingOut<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.stall.get().map(|stall| stall - self.source.position()) {
            None => self.source.read(out),
            Some(0) => {
                self.stall.set(None);
                Err(ErrorKind::TimedOut.into())
            }
            Some(left) => self.source.by_ref().take(left).read(out),
        }
    }
}

impl Seek for TimingOut<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}

#[test]
fn a_seek_works_after_a_timeout_within_an_embedded_codebook() {
    let (text, packed) = &*JOINED;
    let header = packed.windows(3).position(|it| it == [0xC8, 0x5A, 0x22]).unwrap();
    let stall = Cell::new(None);
    let mut decoder = decoder(TimingOut { source: Cursor::new(packed), stall: &stall });
    // With all frames checked, the last seek goes straight to its block.
    decoder.seek(SeekFrom::End(0)).unwrap();
    stall.set(Some(header as u64 + 20));
    decoder.rewind().unwrap();
    assert_eq!(decoder.read_to_end(&mut Vec::new()).unwrap_err().kind(), ErrorKind::TimedOut);

    decoder.seek(SeekFrom::Start(60_000)).unwrap();
    assert_eq!(read_up_to(&mut decoder, 100), text[60_000..60_100]);
}

#[test]
fn a_seek_works_after_a_lookup_that_timed_out() {
    let text = prose(38, 600);
    let mut lookups = 0;
    let decompressor = Decompressor::with_lookup(move |_| {
        lookups += 1;
        if lookups == 2 { Err(Error::Io(ErrorKind::TimedOut.into())) } else { Ok(book().clone()) }
    });
    let packed = pack_in_blocks(text.chunks(200)).repeat(2);
    let mut decoder = Decoder::new(Cursor::new(packed), decompressor);
    assert_eq!(decoder.read_to_end(&mut Vec::new()).unwrap_err().kind(), ErrorKind::TimedOut);

    decoder.seek(SeekFrom::Start(300)).unwrap();
    assert_eq!(read_up_to(&mut decoder, 100), text[300..400]);
}
