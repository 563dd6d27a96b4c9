//! Changed bytes behind mended checksums: both decoders must come to the same verdict.

use std::collections::BTreeSet;

use fastrand::Rng;
use hcz::{Compressor, Effort};

use crate::agreement::{Shelf, load_alike, seal};
use crate::forge::{Parts, Script};
use crate::plain::TOO_LONG;
use crate::written::any_length;
use crate::{compress, for_seeds, golden, version_2};

/// Favours the two ends, where the headers and the padding are.
fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let near = rng.usize(..bytes.len().min(32));
    let anywhere = rng.usize(..bytes.len());
    let position = rng.choice([near, bytes.len() - 1 - near, anywhere, anywhere]).unwrap();
    match rng.u8(..10) {
        0 => bytes.insert(position, rng.choice([0, 1, 0x80, 0xFF]).unwrap()),
        1 => drop(bytes.remove(position)),
        2 => bytes.swap(position, anywhere),
        3 => bytes[position] = bytes[position].rotate_left(4),
        4 => bytes[position] = rng.choice([0, 1, 0x80, 0xFF]).unwrap(),
        _ => bytes[position] ^= 1 << rng.u8(..8),
    }
}

/// The verdicts that came up, so that a test can tell that its mutations got far enough.
#[derive(Default)]
struct Verdicts(BTreeSet<&'static str>);

impl Verdicts {
    fn on_mutants_of(&mut self, rng: &mut Rng, shelf: &Shelf, data: &[u8]) {
        let original = shelf.decode_alike(data).unwrap().text;
        for _ in 0..100 {
            let mut mutant = data.to_vec();
            (0..rng.u8(1..=2)).for_each(|_| mutate(rng, &mut mutant));
            shelf.mend_checks(&mut mutant, usize::MAX);
            self.0.insert(match shelf.decode_alike(&mutant) {
                Ok(decoded) if decoded.text == original => "same text",
                Ok(_) => "another text",
                Err(fault) => fault,
            });
        }
    }

    #[track_caller]
    fn include(&self, expected: &[&str]) {
        for verdict in expected {
            assert!(self.0.contains(verdict), "{verdict:?} is not in {:?}", self.0);
        }
    }
}

const PAYLOAD_VERDICTS: &[&str] = &[
    "another text",
    "copy from before the text",
    "lane end",
    "more symbols than bytes",
    "padding is not zeros",
    "payload runs out",
    "spare bytes in the payload",
    "text is too long",
    "text is too short",
];

#[test]
fn mutated_golden_files() {
    let shelf = Shelf::of(&golden::books());
    let files =
        golden::names_in("valid").into_iter().map(|name| golden::read(&format!("valid/{name}")));
    let is_quick = |data: &Vec<u8>| shelf.decode_alike(data).unwrap().text.len() < 20_000;
    let files: Vec<_> = files.filter(is_quick).collect();
    let mut verdicts = Verdicts::default();
    for_seeds(8, |rng| {
        for data in &files {
            verdicts.on_mutants_of(rng, &shelf, data);
        }
    });
    verdicts.include(PAYLOAD_VERDICTS);
    verdicts.include(&["reserved source", "payload length", "varint ends in 0"]);
}

#[test]
fn mutated_golden_files_of_version_2() {
    let (shelf, mut files) = version_2::valid_files(".hcz");
    files.retain(|data| shelf.decode_alike(data).unwrap().text.len() < 40_000);
    let mut verdicts = Verdicts::default();
    for_seeds(6, |rng| files.iter().for_each(|data| verdicts.on_mutants_of(rng, &shelf, data)));
    verdicts.include(PAYLOAD_VERDICTS);
    verdicts.include(&[
        "copy passes its passage",
        "own code length",
        "section length",
        "table is not complete",
        "length of the padding",
    ]);
}

#[test]
fn mutated_bare_records() {
    let (shelf, mut records) = version_2::valid_files(".bare");
    records.retain(|record| record.len() > 3);
    let mut verdicts = Verdicts::default();
    for_seeds(4000, |rng| {
        let mut mutant = rng.choice(&records).unwrap().clone();
        (0..rng.u8(1..=2)).for_each(|_| mutate(rng, &mut mutant));
        let limit = rng.choice([150, 5000]).unwrap();
        verdicts.0.insert(shelf.decode_bare_alike(&mutant, limit).err().unwrap_or("decodes"));
    });
    verdicts.include(&[
        "decodes",
        "no end mark",
        "reserved form",
        "symbols pass the end mark",
        "payload length",
        TOO_LONG,
    ]);
}

#[test]
fn mutated_blocks_under_any_codebook() {
    let mut verdicts = Verdicts::default();
    for_seeds(100, |rng| {
        let shelf = Shelf::of(&[Parts::random(rng).file()]);
        let (book, length) = (&shelf.plain[0], any_length(rng));
        let data = Script::random(rng, book, length).frame(book);
        verdicts.on_mutants_of(rng, &shelf, &data);
    });
    verdicts.include(PAYLOAD_VERDICTS);
}

#[test]
fn mutated_codebooks() {
    let golden_books = golden::books();
    let mut verdicts = Verdicts::default();
    for_seeds(4000, |rng| {
        let mut file = match rng.u8(..8) {
            0 => Parts::random(rng).file(),
            _ => rng.choice(&golden_books).unwrap().clone(),
        };
        mutate(rng, &mut file);
        seal(&mut file);
        let verdict = load_alike(&file).map(|(real, plain)| {
            let length = rng.usize(..700);
            let text = Script::random(rng, &plain, length).text;
            let effort = rng.choice([Effort::Fast, Effort::Best]).unwrap();
            let data = compress(Compressor::new(&real).with_effort(effort), &text);
            let shelf = Shelf { real: vec![real], plain: vec![plain] };
            assert!(shelf.decode_alike(&data).unwrap().text == text);
        });
        verdicts.0.insert(verdict.err().unwrap_or("loads"));
    });
    verdicts.include(&[
        "loads",
        "a single byte is missing",
        "bytes follow the tokens",
        "distance table count",
        "fields overrun the codebook",
        "group count",
        "index bits",
        "next table",
        "passage length",
        "passages overrun the codebook",
        "reserved kind",
        "table count",
        "table is not complete",
    ]);
}
