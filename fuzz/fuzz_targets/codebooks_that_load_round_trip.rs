//! A codebook loads exactly if the specification allows it, and then it compresses any text.
#![no_main]

use std::io::Read;

use fastrand::Rng;
use hcz::internal::codebook_on_demand;
use hcz::{Codebook, Compressor, Decompressor, Effort};
use hcz_fuzz::agreement::{Shelf, load_alike, seal};
use hcz_fuzz::plain::Book;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    seal(&mut file);
    if file != input {
        assert!(load_alike(input).is_err());
    }
    assert_eq!(Codebook::read_from(&file[..]).is_ok(), Codebook::from_bytes(&file[..]).is_ok());
    let Ok((real, plain)) = load_alike(&file) else {
        // Loading on demand checks only the head, so such a codebook may still come into use.
        return on_demand(file).into_iter().for_each(|book| use_despite_damage(&book, input));
    };
    let text = text_for(&plain);
    let shelf = Shelf { real: vec![on_demand(file.clone()).unwrap()], plain: vec![plain] };
    for effort in [Effort::Fast, Effort::Best] {
        let data = compress(&real, effort, &text);
        assert!(shelf.decode_alike(&data).unwrap().text == text);
        assert!(compress(&on_demand(file.clone()).unwrap(), effort, &text) == data);
    }
    if let Some(book) = input.last().and_then(|&byte| with_damaged_tail(file, byte)) {
        use_despite_damage(&book, &text);
    }
});

fn on_demand(file: Vec<u8>) -> hcz::Result<Codebook> {
    let size = file.len() as u64;
    codebook_on_demand(size, move |at, buffer| (&file[at as usize..]).read_exact(buffer))
}

/// Changes a byte near the end and leaves its check wrong. Gives nothing if that is in the head.
fn with_damaged_tail(mut file: Vec<u8>, place: u8) -> Option<Codebook> {
    *file.iter_mut().nth_back(32 * usize::from(place))? ^= 1;
    on_demand(file).ok()
}

fn compress(book: &Codebook, effort: Effort, text: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    Compressor::new(book).with_effort(effort).compress(text, &mut data);
    data
}

/// What is written against a damaged codebook must not depend on the damaged part.
fn use_despite_damage(book: &Codebook, text: &[u8]) {
    let mut restored = Vec::new();
    Decompressor::new(book).decompress(&compress(book, Effort::Fast, text), &mut restored).unwrap();
    assert!(restored == text);
}

/// Mostly the codebook's own tokens and passages, at a length for any number of lanes.
fn text_for(book: &Book) -> Vec<u8> {
    let mut rng = Rng::with_seed(book.id.into());
    let length = rng.choice([20, 20, 300, 300, 600, 4200]).unwrap();
    let has_strays = rng.bool();
    let mut text = Vec::new();
    while text.len() < length {
        match rng.u8(..20) {
            0 if has_strays => text.push(rng.u8(..)),
            1 if has_strays => text.extend_from_within(rng.usize(..=text.len())..),
            2 if !book.passages.is_empty() => {
                let passage = book.passage(rng.usize(..book.passages.len())).unwrap_or_default();
                text.extend(passage[rng.usize(..=passage.len())..].iter().take(200));
            }
            _ => text.extend(rng.choice(&book.tokens).unwrap()),
        }
    }
    text
}
