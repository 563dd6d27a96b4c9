//! Readers and writers keep to the ways of `std::io`, and the types to what callers rely on.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::mpsc;

use hcz::{
    Codebook, Compressor, Decoder, Decompressor, Encoder, Error, PackOptions, PackWriter, Summary,
    Tokens, Trainer, classic,
};

use crate::fixtures::*;

/// Would block before each `step` bytes that it passes on, and before each flush.
struct Hesitant<T> {
    inner: T,
    step: usize,
    has_hesitated: bool,
}

impl<T> Hesitant<T> {
    fn new(inner: T, step: usize) -> Self {
        Self { inner, step, has_hesitated: false }
    }

    fn turn(&mut self, wanted: usize) -> io::Result<usize> {
        self.has_hesitated = !self.has_hesitated;
        if self.has_hesitated {
            Err(ErrorKind::WouldBlock.into())
        } else {
            Ok(wanted.min(self.step))
        }
    }
}

impl<R: Read> Read for Hesitant<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.turn(out.len())?;
        self.inner.read(&mut out[..count])
    }
}

impl<W: Write> Write for Hesitant<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.turn(bytes.len())?;
        self.inner.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.turn(0).map(drop)
    }
}

fn patiently<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            other => return other,
        }
    }
}

fn read_patiently(packed: &[u8], step: usize) -> io::Result<Vec<u8>> {
    let (mut decoder, mut text) = (decoder(Hesitant::new(packed, step)), Vec::new());
    patiently(|| decoder.read_to_end(&mut text)).map(|_| text)
}

#[test]
fn zeros_that_pad_to_a_multiple_of_512_are_accepted_and_no_others() {
    let text = prose(1, 900);
    let packed = pack_in_blocks(text.chunks(400));
    let padded = |length: usize| [packed.clone(), vec![0; length - packed.len()]].concat();
    for data in [512, 10_240, 300 * 512].map(padded) {
        assert!(unpack(&data).unwrap() == text && read_patiently(&data, 700).unwrap() == text);
        let sizes = Summary::read_from(&data[..]).unwrap().sizes;
        assert_eq!((sizes.original, sizes.compressed), (900, data.len() as u64));
        let mut decoder = decoder(Cursor::new(&data));
        assert_eq!(decoder.seek(SeekFrom::End(-3)).unwrap(), 897);
        assert_eq!(io::copy(&mut decoder, &mut io::sink()).unwrap(), 3);
    }
    for length in [512, 300 * 512] {
        let then = |more: &[u8]| [&padded(length), more].concat();
        let junk_inside = [&padded(length - 1)[..], b"x"].concat();
        for data in [padded(length - 1), padded(length + 1), then(&packed), junk_inside] {
            let expected = format!("damaged: trailing junk at byte {}", packed.len());
            assert_eq!(unpack(&data).unwrap_err().to_string(), expected);
            for step in [512, 700] {
                assert_eq!(read_patiently(&data, step).unwrap_err().to_string(), expected);
            }
        }
    }
    assert!(matches!(unpack(&[0; 512]), Err(Error::NotCompressed)));
}

#[test]
fn a_read_that_would_block_can_be_tried_again_at_any_byte() {
    let text = word_salad(2, 25_000);
    let frames =
        [pack_in_blocks(text.chunks(2000)), pack(Compressor::self_contained(Tokens::Words), &text)];
    assert!(Summary::read_from(&frames[1][..]).unwrap().embedded_bytes > 0);
    for step in [1, 2, 7, 5000] {
        assert!(read_patiently(&frames.concat(), step).unwrap() == text.repeat(2), "{step}");
    }
    assert!(read_patiently(&LONG.1, 50_000).unwrap() == LONG.0);
}

#[test]
fn a_write_that_would_block_can_be_tried_again() {
    let (text, mut packed) = (prose(3, 2 * BLOCK + 5), Vec::new());
    let mut encoder = Encoder::new(Hesitant::new(&mut packed, 9999), Compressor::new(book()));
    let mut rest = &text[..];
    while !rest.is_empty() {
        rest = &rest[patiently(|| encoder.write(rest)).unwrap()..];
    }
    patiently(|| encoder.flush()).unwrap();
    drop(encoder);
    let mut back = Vec::new();
    let end = decoder(&packed[..]).read_to_end(&mut back).unwrap_err();
    assert!(back == text && end.kind() == ErrorKind::UnexpectedEof);
}

/// Fails with an error that wraps one of hcz's own, as a `Decoder` of damaged data does.
struct Wrapping {
    takes_bytes: bool,
}

impl Read for Wrapping {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(Error::NewerVersion(9).into())
    }
}

impl Write for Wrapping {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.takes_bytes { Ok(bytes.len()) } else { self.flush().map(|()| 0) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(Error::NewerVersion(9).into())
    }
}

#[test]
fn the_errors_of_a_callers_reader_or_writer_stay_io_errors() {
    let (text, packed) = (&b"a b"[..], pack(Compressor::new(book()), b"a b"));
    let mut trainer = classic::Trainer::new();
    trainer.add_reader(text).unwrap();
    let classic_book = trainer.finish().unwrap();
    let pack_writer = |to| PackWriter::new(to, PackOptions::default());
    let bad = || Wrapping { takes_bytes: false };
    let mut errors = vec![
        Compressor::new(book()).compress_stream(bad(), io::sink()).err(),
        Decompressor::new(book()).decompress_stream(bad(), io::sink()).err(),
        Summary::read_from(bad()).err(),
        Codebook::read_from(bad()).err(),
        Trainer::new(Tokens::Phrases).add_reader(bad()).err(),
        classic::Trainer::new().add_reader(bad()).err(),
        classic_book.compress_stream(bad(), io::sink()).err(),
        PackWriter::new(io::sink(), PackOptions::default())
            .and_then(|mut writer| writer.add_reader("a", bad(), Default::default()))
            .err(),
    ];
    for takes_bytes in [false, true] {
        let bad = || Wrapping { takes_bytes };
        errors.extend([
            Compressor::new(book()).compress_stream(text, bad()).err(),
            Decompressor::new(book()).decompress_stream(&packed[..], bad()).err(),
            Encoder::new(bad(), Compressor::new(book())).finish().err(),
            classic_book.compress_stream(text, bad()).err(),
            classic_book.compress_stream(&b"a b ".repeat(1 << 20)[..], bad()).err(),
            pack_writer(bad()).and_then(PackWriter::finish).err(),
        ]);
    }
    for (number, error) in errors.into_iter().enumerate() {
        assert!(matches!(error, Some(Error::Io(_))), "call {number}: {error:?}");
    }
}

#[test]
fn the_damage_of_a_decoder_below_is_not_skipped() {
    let mut twice = pack(Compressor::new(book()), &pack(Compressor::new(book()), b"text"));
    *twice.last_mut().unwrap() ^= 1;
    let mut outer = decoder(decoder(&twice[..]));
    assert_eq!(outer.read(&mut [0]).unwrap_err().kind(), ErrorKind::InvalidData);
    assert!(!outer.skip_damage());
}

#[test]
fn finish_fails_after_a_failed_flush() {
    struct FailsOnce(bool);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            if std::mem::take(&mut self.0) { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
        }
    }
    let mut encoder = Encoder::new(FailsOnce(true), Compressor::new(book()));
    assert!(encoder.flush().is_err() && encoder.finish().is_err());
}

/// Tells when it is first read, and then blocks until it is released.
struct Stalling(mpsc::Sender<()>, mpsc::Receiver<()>);

impl Read for Stalling {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.send(()).unwrap();
        self.1.recv().unwrap_or_default();
        Ok(0)
    }
}

#[test]
fn a_checksum_error_wins_over_a_read_that_stalled_and_one_thread_does_not_wait_for_it() {
    let mut start = LONG.1[..block_spans(&LONG.1)[2].packed.end].to_vec();
    *start.last_mut().unwrap() ^= 1;
    for threads in [1, 2] {
        let ((stalls, stalled), (release, released)) = (mpsc::channel(), mpsc::channel());
        let mut decompressor = Decompressor::new(book()).with_threads(threads);
        let reader = start.chain(Stalling(stalls, released));
        std::thread::scope(|scope| {
            let call = scope.spawn(|| decompressor.decompress_stream(reader, io::sink()));
            let has_stalled = stalled.recv().is_ok();
            drop(release);
            assert!(call.join().unwrap().unwrap_err().to_string().ends_with("fails its checksum"));
            assert!(threads > 1 || !has_stalled);
        });
    }
}

#[test]
fn a_shared_decompressor_and_codebook_serve_other_threads() {
    fn shared<T: Send + Sync>(value: &T) -> &T {
        value
    }
    fn guarded<T: UnwindSafe + RefUnwindSafe>(value: T) -> T {
        value
    }
    let packed = pack(guarded(Compressor::new(guarded(book()))), b"text");
    shared(&Compressor::new(book()));
    let decompressor = Decompressor::with_lookup(|_| Ok(book().clone()));
    let shown =
        std::thread::scope(|scope| scope.spawn(|| format!("{:?}", shared(&decompressor))).join());
    assert!(shown.unwrap().starts_with("Decompressor"));
    assert_eq!(io::read_to_string(Decoder::new(&packed[..], decompressor)).unwrap(), "text");
}
