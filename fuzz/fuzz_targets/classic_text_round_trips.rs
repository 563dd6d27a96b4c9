//! A classic codebook that loads decodes its own codes, and gives back all that it compresses.
//!
//! The input is a codebook, `|||`, and bytes that serve both as a `.hcz` and as a text.
#![no_main]

use std::io::Read;

use hcz::Error;
use hcz::classic::{Codebook, Decoder, Trainer};
use hcz::files::Kind;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, rest) = match input.windows(3).position(|window| window == b"|||") {
        Some(end) => (&input[..end], &input[end + 3..]),
        None => (input, &[][..]),
    };
    let _ = (Kind::of(file), Kind::of(rest));
    check_training_on(rest);
    let Ok(book) = Codebook::from_bytes(file) else {
        return;
    };
    assert_eq!(book.as_bytes(), file);
    let codes: String = book.codes().map(|(code, _)| code).collect();
    let tokens: Vec<u8> = book.codes().flat_map(|(_, token)| token).copied().collect();
    assert_eq!(decode(&book, codes.as_bytes()).unwrap(), tokens);

    let decoded = decode(&book, rest).unwrap_or_default();
    for text in [rest, &decoded, &tokens] {
        match round_trip(&book, text) {
            Ok(()) | Err(Error::UnknownWord { .. }) => {}
            Err(error) => panic!("{error}"),
        }
    }
});

fn check_training_on(text: &[u8]) {
    let mut trainer = Trainer::new();
    trainer.add(text).unwrap();
    match trainer.finish() {
        Ok(book) => round_trip(&Codebook::from_bytes(book.as_bytes()).unwrap(), text).unwrap(),
        Err(error) => assert!(text.is_empty(), "{error}"),
    }
}

fn round_trip(book: &Codebook, text: &[u8]) -> hcz::Result<()> {
    let mut data = Vec::new();
    book.compress_stream(text, &mut data)?;
    assert_eq!(decode(book, &data)?, text);
    Ok(())
}

fn decode(book: &Codebook, data: &[u8]) -> hcz::Result<Vec<u8>> {
    let mut text = Vec::new();
    Decoder::new(data, book).read_to_end(&mut text)?;
    Ok(text)
}
