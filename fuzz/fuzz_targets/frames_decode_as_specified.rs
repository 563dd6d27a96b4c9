//! Every way to read a `.hcz` gives the text that the specification does, or refuses as it does.
#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};

use hcz::{Decoder, Summary};
use hcz_fuzz::SHELF;

/// Room for a full block and a little more.
const MOST_TEXT: usize = 1100 << 10;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut data = input.to_vec();
    // Long texts are slow, so only one input in 256 may have one.
    let allowance = if input.len().is_multiple_of(256) { MOST_TEXT } else { 40 << 10 };
    let is_mended = SHELF.mend_checks(&mut data, allowance);
    let summary = Summary::read_from(&data[..]);
    let decompressor = || SHELF.decompressor().with_limit(allowance as u64);
    let mut streamed = Vec::new();
    let outcome = decompressor().decompress_stream(&data[..], &mut streamed);
    let mut decoder = Decoder::new(Cursor::new(&data), decompressor());
    let mut read = Vec::new();
    assert_eq!(decoder.read_to_end(&mut read).is_ok(), outcome.is_ok());
    assert!(read == streamed);
    // Starting threads is slow too.
    if input.len() % 16 == 1 {
        let mut threaded = Vec::new();
        let result = decompressor().with_threads(2).decompress_stream(&data[..], &mut threaded);
        assert!(result.is_ok() == outcome.is_ok() && threaded == streamed);
    }
    // A seek that comes before any read passes over blocks without decoding them.
    let mut unread = Decoder::new(Cursor::new(&data), decompressor());
    let third = streamed.len() / 3;
    let (end, rest) = (unread.seek(SeekFrom::End(0)), read_from(&mut unread, third));
    if outcome.is_ok() {
        assert!(end.unwrap() == streamed.len() as u64 && rest.unwrap() == streamed[third..]);
    }
    if !is_mended {
        return;
    }

    match SHELF.decode_alike(&data) {
        Ok(decoded) => {
            assert!(decoded.text == streamed);
            let summary = summary.unwrap();
            assert_eq!(summary.sizes, outcome.unwrap());
            assert_eq!(summary.frames, decoded.frames.len() as u64);
            let middle = streamed.len() / 2;
            assert!(read_from(&mut decoder, middle).unwrap() == streamed[middle..]);
        }
        Err(_) => {
            assert!(outcome.is_err());
            salvage(&mut decoder, data.len());
            let _ = read_from(&mut decoder, streamed.len() + 1);
        }
    }
});

fn read_from(decoder: &mut (impl Read + Seek), position: usize) -> std::io::Result<Vec<u8>> {
    let mut text = Vec::new();
    decoder.seek(SeekFrom::Start(position as u64))?;
    decoder.read_to_end(&mut text)?;
    Ok(text)
}

fn salvage(decoder: &mut Decoder<impl Read>, data_length: usize) {
    for _ in 0..=data_length {
        if !decoder.skip_damage() || decoder.read_to_end(&mut Vec::new()).is_ok() {
            return;
        }
    }
    panic!("skipping damage makes no progress");
}
