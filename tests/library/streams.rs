//! How the stream calls treat their readers and writers.

use std::io::{self, BufWriter, ErrorKind, Read, Write};

use hcz::{Compressor, Decoder, Decompressor, Encoder, Error, Tokens};

use crate::fixtures::*;

fn io_kind<T>(result: hcz::Result<T>) -> Option<ErrorKind> {
    match result {
        Err(Error::Io(error)) => Some(error.kind()),
        _ => None,
    }
}

#[test]
fn failing_readers_and_writers_are_reported_and_leave_the_state_usable() {
    let (text, packed) = &*LONG;
    let mut room = vec![0; 3 * BLOCK / 2];
    for threads in [1, 3] {
        let mut compressor = Compressor::new(book()).with_threads(threads);
        let mut decompressor = Decompressor::new(book()).with_threads(threads);
        let kinds = [
            io_kind(compressor.compress_stream(text.as_slice().chain(Broken), io::sink())),
            io_kind(decompressor.decompress_stream(packed.as_slice().chain(Broken), io::sink())),
            io_kind(compressor.compress_stream(text.as_slice(), room.as_mut_slice())),
            io_kind(decompressor.decompress_stream(packed.as_slice(), room.as_mut_slice())),
        ];
        let (read, write) = (Some(ErrorKind::TimedOut), Some(ErrorKind::WriteZero));
        assert_eq!(kinds, [read, read, write, write]);

        let (mut again, mut out) = (Vec::new(), Vec::new());
        compressor.compress_stream(&b"again"[..], &mut again).unwrap();
        decompressor.decompress_stream(again.as_slice(), &mut out).unwrap();
        assert_eq!(out, b"again");
    }
}

#[test]
fn a_failed_last_flush_is_a_failure() {
    let full = || BufWriter::new(io::Cursor::new([0; 2]));
    let packed = pack(Compressor::new(book()), b"text");
    assert!(Compressor::new(book()).compress_stream(&b"text"[..], full()).is_err());
    assert!(Decompressor::new(book()).decompress_stream(packed.as_slice(), full()).is_err());
    assert!(Encoder::new(full(), Compressor::new(book())).finish().is_err());
}

#[derive(Default)]
struct Recorder {
    writes: usize,
    bytes: Vec<u8>,
    fails_once: bool,
}

impl Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.fails_once) {
            return Err(ErrorKind::StorageFull.into());
        }
        self.writes += 1;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_small_file_takes_one_write() {
    let (mut packed, mut text) = (Recorder::default(), Recorder::default());
    Compressor::new(book()).compress_stream(prose(40, 5000).as_slice(), &mut packed).unwrap();
    Decompressor::new(book()).decompress_stream(packed.bytes.as_slice(), &mut text).unwrap();
    assert_eq!((packed.writes, text.writes), (1, 1));
}

#[test]
fn an_encoder_that_lost_a_block_never_finishes() {
    let writer = Recorder { fails_once: true, ..Recorder::default() };
    let mut encoder = Encoder::new(writer, Compressor::new(book()));
    encoder.write_all(b"lost").unwrap();
    assert_eq!(encoder.flush().unwrap_err().kind(), ErrorKind::StorageFull);
    assert!(encoder.write_all(b"more").is_err());
    assert!(encoder.finish().is_err());
}

#[test]
fn what_was_flushed_can_be_read_before_more_arrives() {
    for compressor in [Compressor::new(book()), Compressor::self_contained(Tokens::Phrases)] {
        let (text, mut packed) = (prose(41, 5000), Vec::new());
        let mut encoder = Encoder::new(&mut packed, compressor);
        encoder.flush().unwrap();
        encoder.write_all(&text).unwrap();
        encoder.flush().unwrap();
        encoder.flush().unwrap();
        drop(encoder);

        let mut out = vec![0; text.len()];
        decoder(packed.as_slice().chain(Broken)).read_exact(&mut out).unwrap();
        assert_eq!(out, text);
        assert!(matches!(unpack(&packed), Err(Error::CutShort)));
    }
}

#[test]
fn a_decompressor_serves_one_decoder_after_another() {
    let packed = pack_in_blocks([&b"one "[..], b"two"]);
    let mut abandoned = decoder(packed.as_slice());
    abandoned.read_exact(&mut [0; 2]).unwrap();
    let (_, decompressor) = abandoned.into_parts();

    let mut text = String::new();
    Decoder::new(packed.as_slice(), decompressor).read_to_string(&mut text).unwrap();
    assert_eq!(text, "one two");
}

#[test]
fn the_state_can_move_between_threads() {
    fn run_elsewhere<T: Send + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    let encoder = run_elsewhere(Encoder::new(Vec::new(), Compressor::new(book())));
    let mut decoder = run_elsewhere(decoder(io::Cursor::new(encoder.finish().unwrap())));
    assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
}
