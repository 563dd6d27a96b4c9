//! A codebook loads exactly if the specification allows it, and then it compresses any text.
#![no_main]

use std::io::Read;

use fastrand::Rng;
use hcz::internal::codebook_on_demand;
use hcz::{Compressor, Effort};
use hcz_fuzz::agreement::{Shelf, load_alike, seal};
use hcz_fuzz::plain::Book;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    seal(&mut file);
    if file != input {
        assert!(load_alike(input).is_err());
    }
    let (size, copy) = (file.len() as u64, file.clone());
    let on_demand =
        codebook_on_demand(size, move |at, buffer| (&copy[at as usize..]).read_exact(buffer));
    let Ok((real, plain)) = load_alike(&file) else {
        return;
    };
    let text = text_for(&plain);
    let compressors =
        [Effort::Fast, Effort::Best].map(|effort| Compressor::new(&real).with_effort(effort));
    let shelf = Shelf { real: vec![on_demand.unwrap()], plain: vec![plain] };
    for mut compressor in compressors {
        let mut data = Vec::new();
        compressor.compress(&text, &mut data);
        assert!(shelf.decode_alike(&data).unwrap().text == text);
    }
});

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
