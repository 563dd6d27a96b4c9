//! What the library writes, the plain decoder reads. What the document allows, the library reads.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use hcz::{Compressor, Decoder, Effort, Encoder, Tokens, Trainer};

use crate::agreement::{KINDS, Shelf};
use crate::forge::{self, CHANGE, Parts, Script};
use crate::plain::payload::{Contents, Symbol};
use crate::plain::{Decoded, Source, Version, built_in};
use crate::{compress, for_seeds, golden};

const EFFORTS: [Effort; 2] = [Effort::Fast, Effort::Best];
const BLOCK: usize = 1 << 20;

/// Prose, noise, runs and echoes of itself, in proportions that vary.
fn any_text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let prose = golden::read("sample.txt");
    let sorts = rng.u8(1..=6);
    let mut text = Vec::new();
    while text.len() < length {
        let longest = 1 << rng.u32(2..=length.max(4).ilog2().min(13));
        let count = rng.usize(1..=longest);
        match rng.u8(..sorts) {
            2 if !text.is_empty() => {
                let start = rng.usize(..text.len());
                (start..start + count).for_each(|source| text.push(text[source]));
            }
            3 => text.extend((0..count).map(|_| rng.choice(*b"ab \n").unwrap())),
            4 => text.resize(text.len() + count, rng.u8(..)),
            5 => text.extend((0..count).map(|_| rng.u8(..))),
            _ => text.extend(prose[rng.usize(..prose.len())..].iter().take(count)),
        }
    }
    text.truncate(length);
    text
}

/// Often at a length where the number of lanes or the width of a field changes.
pub fn any_length(rng: &mut Rng) -> usize {
    match rng.u8(..3) {
        0 => rng.choice([64, 128, 512, 1024, 4096, 8192]).unwrap() + rng.usize(..3) - 1,
        1 => rng.usize(..200),
        _ => rng.usize(..9000),
    }
}

fn trained_on(text: &[u8], tokens: Tokens, effort: Effort) -> Shelf {
    let mut trainer = Trainer::new(tokens).with_effort(effort);
    trainer.add(text);
    Shelf::of(&[trainer.finish().unwrap().as_bytes()])
}

#[track_caller]
fn check(shelf: &Shelf, data: &[u8], text: &[u8]) -> Decoded {
    let decoded = shelf.decode_alike(data).unwrap();
    assert!(decoded.text == text, "the text changed");
    decoded
}

#[track_caller]
fn round_trip(shelf: &Shelf, effort: Effort, text: &[u8]) -> Vec<Contents> {
    let data = compress(Compressor::new(&shelf.real[0]).with_effort(effort), text);
    let blocks = check(shelf, &data, text).frames.remove(0).blocks;
    blocks.into_iter().filter_map(|block| block.coded).collect()
}

#[test]
fn any_text_with_any_tokens_at_either_effort() {
    for (tokens, effort) in KINDS.into_iter().flat_map(|kind| EFFORTS.map(|effort| (kind, effort)))
    {
        let mut lanes = Vec::new();
        for_seeds(12, |rng| {
            let lengths: Vec<usize> = (0..6).map(|_| any_length(rng)).collect();
            let mut texts: Vec<_> = lengths.iter().map(|&length| any_text(rng, length)).collect();
            // A text that ends in a line feed keeps its words and lines when joined to the next.
            texts.iter_mut().filter_map(|text| text.last_mut()).for_each(|last| *last = b'\n');
            let shelf = trained_on(&texts[1..].concat(), tokens, effort);
            for text in &texts {
                lanes.extend(round_trip(&shelf, effort, text).iter().map(|it| it.lanes));
            }
        });
        // The best effort gives the same symbols an eighth of the lanes.
        let most = if effort == Effort::Fast { 8 } else { 2 };
        assert!(lanes.contains(&1) && lanes.iter().any(|&it| it >= most), "{tokens:?} {effort:?}");
    }
}

#[test]
fn every_symbol_count_around_a_round_and_a_change_of_lanes() {
    let text = golden::sample(17_000);
    let shelf = trained_on(&text, Tokens::Bytes, Effort::Fast);
    for length in [48, 384, 1024, 8 * 2048].into_iter().flat_map(|edge| edge - 17..=edge + 17) {
        let coded = round_trip(&shelf, Effort::Fast, &text[..length]);
        assert_eq!(coded[0].symbols.len(), length);
    }
}

#[test]
fn several_blocks_of_several_rounds_with_several_tables() {
    let shelf = Shelf::of(&[golden::read("books/phrases.book")]);
    // The codebook's own tokens, or tables of the block's own would do better.
    let (mut rng, mut shuffled) = (Rng::with_seed(0), Vec::new());
    let tokens = Vec::from_iter(shelf.plain[0].tokens.iter().filter(|token| token.len() > 5));
    while shuffled.len() < BLOCK + 5000 {
        shuffled.extend(*rng.choice(&tokens).unwrap());
    }
    for effort in EFFORTS {
        let coded = round_trip(&shelf, effort, &shuffled);
        assert_eq!((coded.len(), coded[0].tables_used), (2, 0b11));
        assert!(coded[0].symbols.len() > 3 * 8 * 2048);
    }
}

#[test]
fn long_copies_and_repeats_at_the_edges_of_blocks() {
    let shelf = Shelf::of(&[golden::read("books/phrases.book")]);
    for (length, period) in [(BLOCK - 1, 1), (BLOCK, 5000), (BLOCK + 1, 7)] {
        let text: Vec<u8> = golden::sample(period).into_iter().cycle().take(length).collect();
        for effort in EFFORTS {
            let symbols = &round_trip(&shelf, effort, &text)[0].symbols;
            assert!(symbols.iter().any(|it| matches!(it, Symbol::Repeat { length: 2048.. })));
        }
    }
}

#[test]
fn self_contained_texts_alone_and_joined() {
    let (mut all_data, mut all_text) = (Vec::new(), Vec::new());
    for_seeds(40, |rng| {
        let length = any_length(rng) * rng.choice([1, 1, 12]).unwrap();
        let text = any_text(rng, length);
        let compressor = Compressor::self_contained(rng.choice(KINDS).unwrap());
        let data = compress(compressor.with_effort(rng.choice(EFFORTS).unwrap()), &text);
        check(&Shelf::default(), &data, &text);
        all_data.extend(data);
        all_text.extend(text);
    });
    let mut rng = Rng::with_seed(0);
    let lines = Vec::from_iter(
        (0..9000).flat_map(|_| format!("{}\n", rng.u32(..40) * 77_777).into_bytes()),
    );
    all_data.extend(compress(Compressor::self_contained(Tokens::Lines), &lines));
    all_text.extend(lines);
    let frames = check(&Shelf::default(), &all_data, &all_text).frames;
    assert!(frames.iter().all(|frame| frame.version == Version::Two));
    for source in [Source::BuiltIn, Source::Embedded] {
        assert!(frames.iter().any(|frame| frame.source == source), "{source:?}");
    }
}

#[test]
fn blocks_that_a_flush_ends_early() {
    let shelf = Shelf::of(&golden::books());
    for_seeds(30, |rng| {
        let compressor = Compressor::new(rng.choice(&shelf.real).unwrap());
        let (mut encoder, mut text) = (Encoder::new(Vec::new(), compressor), Vec::new());
        for _ in 0..4 {
            let length = any_length(rng) + 1;
            let piece = any_text(rng, length);
            encoder.write_all(&piece).unwrap();
            encoder.flush().unwrap();
            text.extend(piece);
        }
        let decoded = check(&shelf, &encoder.finish().unwrap(), &text);
        assert!(decoded.frames[0].blocks.len() >= 4);
    });
}

#[test]
fn any_symbols_under_any_codebook() {
    for_seeds(200, |rng| {
        let shelf = Shelf::of(&[Parts::random(rng).file()]);
        let book = &shelf.plain[0];
        let length = any_length(rng) * rng.choice([1, 1, 1, 1, 1, 1, 1, 40]).unwrap();
        let mut script = Script::random(rng, book, length);
        let data = script.frame(book);
        check(&shelf, &data, &script.text);
        for effort in EFFORTS {
            round_trip(&shelf, effort, &script.text[..script.text.len().min(20_000)]);
        }
    });
}

#[test]
fn any_symbols_under_the_built_in_codebook() {
    for_seeds(300, |rng| {
        let length = any_length(rng);
        let mut script = Script::random(rng, built_in::book(), length);
        let data = [forge::built_in_header(script.version), script.block(0, true)].concat();
        check(&Shelf::default(), &data, &script.text);
    });
}

#[test]
fn any_changes_of_codebook() {
    for_seeds(40, |rng| {
        let files = [Parts::random(rng).file(), Parts::random(rng).file()];
        let (shelf, embedded) = (Shelf::of(&files), forge::stored(&files[1], 0, true));
        let (mut data, mut text, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for turn in 0..6 {
            let (source, book, header) = match rng.u8(..3) {
                0 => (
                    Source::Named,
                    &shelf.plain[0],
                    forge::named_header(Version::Two, &shelf.plain[0]),
                ),
                1 => (Source::BuiltIn, built_in::book(), forge::built_in_header(Version::Two)),
                _ => (
                    Source::Embedded,
                    &shelf.plain[1],
                    forge::embedded_header(Version::Two, &embedded),
                ),
            };
            if turn > 0 {
                expected.push((text.len(), source));
                data.extend(CHANGE);
            }
            data.extend(header);
            for _ in 0..rng.u8(..3) {
                let mut script = Script::random(rng, book, 600);
                script.version = Version::Two;
                data.extend(script.block(text.len(), false));
                text.extend(script.text);
            }
        }
        data.extend(forge::stored(b"", text.len(), true));
        let changes = check(&shelf, &data, &text).frames.remove(0).changes;
        assert!(changes.iter().map(|change| (change.offset, change.source)).eq(expected));

        let mut decoder = Decoder::new(Cursor::new(&data), shelf.decompressor());
        for start in (0..20).map(|_| rng.usize(..=text.len())) {
            let mut found = Vec::new();
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.by_ref().take(300).read_to_end(&mut found).unwrap();
            assert!(found == text[start..text.len().min(start + 300)]);
        }
    });
}

#[test]
fn bare_records_under_any_codebook() {
    for_seeds(200, |rng| {
        let shelf = Shelf::of(&[Parts::random(rng).file()]);
        let length = any_length(rng);
        let mut script = Script::random(rng, &shelf.plain[0], length);
        let effort = rng.choice(EFFORTS).unwrap();
        let mut written = Vec::new();
        Compressor::new(&shelf.real[0])
            .with_effort(effort)
            .compress_bare(&script.text, &mut written);
        for record in [script.bare(), written] {
            assert!(shelf.decode_bare_alike(&record, usize::MAX).unwrap() == script.text);
        }
    });
}

#[test]
fn a_codebook_of_version_1_still_compresses_as_well() {
    let shelf = Shelf::of(&golden::books());
    for name in ["phrases-511", "phrases-4096", "best-effort", "words", "lines", "bytes"] {
        let old = golden::read(&format!("valid/{name}.hcz"));
        let Decoded { text, frames } = shelf.decode_alike(&old).unwrap();
        let book =
            shelf.real.iter().find(|book| u32::from(book.id()) == frames[0].book.id).unwrap();
        let effort = if name == "best-effort" { Effort::Best } else { Effort::Fast };
        let new = compress(Compressor::new(book).with_effort(effort), &text);
        check(&shelf, &new, &text);
        // Version 2 gives a short block more lanes, at about 12 bits each.
        assert!(
            new.len() <= old.len() + old.len() / 50 + 8,
            "{name}: {} against {}",
            new.len(),
            old.len()
        );
    }
}
