//! Whatever the encoder makes of a text, the specification gives that text back.
#![no_main]

use hcz::{Compressor, Effort, Tokens};
use hcz_fuzz::SHELF;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, text)) = input.split_first() else { return };
    let effort = if choice % 2 == 0 { Effort::Fast } else { Effort::Best };
    let number = usize::from(choice / 2) % (SHELF.real.len() + 1);
    let alone = || Compressor::self_contained(Tokens::Phrases);
    let mut compressor =
        SHELF.real.get(number).map_or_else(alone, Compressor::new).with_effort(effort);
    let mut data = Vec::new();
    compressor.compress(text, &mut data);
    assert!(SHELF.decode_alike(&data).unwrap().text == text);
    if number == 0 {
        data.clear();
        compressor.compress_bare(text, &mut data);
        assert!(data.len() <= text.len() + 1);
        assert!(SHELF.decode_bare_alike(&data, text.len()).unwrap() == text);
    }
});
