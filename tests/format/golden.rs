//! The files in `testdata/golden`, which every release must read as the first did.

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, sink};

use hcz::{Codebook, Decoder};

use crate::agreement::{Shelf, load_alike};
use crate::forge::Script;
use crate::plain::payload::{Contents, Symbol};
use crate::plain::{Decoded, Frame, Source};

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/golden");

pub fn read(name: &str) -> Vec<u8> {
    fs::read(format!("{FOLDER}/{name}")).unwrap_or_else(|error| panic!("{name}: {error}"))
}

pub fn names_in(folder: &str) -> BTreeSet<String> {
    let entries = fs::read_dir(format!("{FOLDER}/{folder}")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

pub fn books() -> Vec<Vec<u8>> {
    names_in("books").iter().map(|name| read(&format!("books/{name}"))).collect()
}

/// The first `length` bytes of `sample.txt`, repeated as needed.
pub fn sample(length: usize) -> Vec<u8> {
    read("sample.txt").into_iter().cycle().take(length).collect()
}

enum Original {
    /// Samples of these lengths, joined.
    Samples(&'static [usize]),
    EveryByte,
    Tour,
}
use Original::{EveryByte, Samples, Tour};

/// A file, its text, and what must be true for it to stand for its kind.
type Valid = (&'static str, Original, fn(&[Frame]) -> bool);

#[rustfmt::skip]
const VALID: &[Valid] = &[
    ("empty", Samples(&[]), |it| sources(it) == [Source::Named] && lengths(it) == [0]),
    ("empty-built-in", Samples(&[]), |it| sources(it) == [Source::BuiltIn] && lengths(it) == [0]),
    ("stored", EveryByte, |it| it[0].blocks[0].coded.is_none()),
    ("phrases-511", Samples(&[511]), |it| coded(it).lanes == 1 && has_new_copies(it)),
    ("phrases-512", Samples(&[512]), |it| coded(it).lanes == 4 && has_new_copies(it)),
    ("phrases-4095", Samples(&[4095]), |it| coded(it).lanes == 4 && has_new_copies(it)),
    ("phrases-4096", Samples(&[4096]), |it| coded(it).lanes == 8 && has_new_copies(it)),
    ("best-effort", Samples(&[10_795]), |it| coded(it).tables_used == 0b11 && has_new_copies(it)),
    ("words", Samples(&[6000]), |it| it[0].book.kind == 1 && coded(it).lanes == 8),
    ("lines", Samples(&[6000]), |it| it[0].book.kind == 2 && coded(it).lanes == 8),
    ("bytes", Samples(&[300]), |it| it[0].book.kind == 3 && coded(it).lanes == 1),
    ("several-tables", Samples(&[427]), |it| coded(it).tables_used == 0b111),
    ("several-rounds", Samples(&[33_775]), |it| coded(it).symbols.len() == 2 * 8 * 2048 + 1007),
    ("several-blocks", Samples(&[(2 << 20) + 700]), |it| lengths(it) == [1 << 20, 1 << 20, 700]),
    ("flushed", Samples(&[1000]), |it| lengths(it) == [3, 297, 700, 0]),
    ("built-in", Samples(&[1500]), |it| sources(it) == [Source::BuiltIn] && has_new_copies(it)),
    ("embedded", Samples(&[3000]), |it| sources(it) == [Source::Embedded] && coded(it).lanes == 4),
    ("joined", Samples(&[700, 0, 3000, 200, 100]), |it| {
        use Source::{BuiltIn, Embedded, Named};
        sources(it) == [Named, BuiltIn, Embedded, BuiltIn, Named] && it[0].book.id != it[4].book.id
    }),
    ("built-in-tour", Tour, |it| sources(it) == [Source::BuiltIn] && reaches_the_limits_of_copies(it)),
    ("extremes-tour", Tour, |it| reaches_the_limits_of_codebooks(it) && reaches_the_limits_of_copies(it)),
];

fn sources(frames: &[Frame]) -> Vec<Source> {
    frames.iter().map(|frame| frame.source).collect()
}

fn lengths(frames: &[Frame]) -> Vec<usize> {
    frames[0].blocks.iter().map(|block| block.length).collect()
}

fn coded(frames: &[Frame]) -> &Contents {
    frames[0].blocks[0].coded.as_ref().expect("a coded block")
}

fn has_new_copies(frames: &[Frame]) -> bool {
    !coded(frames).distances.is_empty()
}

fn reaches_the_limits_of_copies(frames: &[Frame]) -> bool {
    let Contents { symbols, distances, .. } = coded(frames);
    let length = 1 << 18;
    symbols.contains(&Symbol::NewCopy { length })
        && symbols.contains(&Symbol::Repeat { length })
        && distances.iter().any(|&distance| distance > 7 << 17)
}

fn reaches_the_limits_of_codebooks(frames: &[Frame]) -> bool {
    let book = &frames[0].book;
    let has_token = |length| book.tokens.iter().any(|token| token.len() == length);
    let mut codes = book.tables[0].groups.iter().zip(&book.tables[0].codes);
    coded(frames).tables_used == u64::MAX
        && book.distance_tables.len() == 15
        && [255, 256, 65_535].into_iter().all(has_token)
        && book.token_groups[10].0 == 10
        && codes.any(|(&group, &(length, _))| group == 10 && length == 16)
}

#[test]
fn valid_files_decode_and_are_of_their_kind() {
    let shelf = Shelf::of(&books());
    for (name, original, is_of_its_kind) in VALID {
        println!("{name}");
        let data = read(&format!("valid/{name}.hcz"));
        let Decoded { text, frames } = shelf.decode_alike(&data).unwrap();
        let original = match original {
            Samples(lengths) => lengths.iter().flat_map(|&length| sample(length)).collect(),
            EveryByte => (0..=255).collect(),
            Tour => Script::new(&frames[0].book).tour().text,
        };
        assert!(text == original, "{name} has another text");
        assert!(is_of_its_kind(&frames), "{name} is not of its kind");

        let (mut streamed, mut pulled) = (Vec::new(), Vec::new());
        let mut threaded = shelf.decompressor().with_threads(3);
        threaded.decompress_stream(&data[..], &mut streamed).unwrap();
        Decoder::new(&data[..], threaded).read_to_end(&mut pulled).unwrap();
        assert!(streamed == original && pulled == original, "{name}");
    }
    let listed = VALID.iter().map(|(name, ..)| format!("{name}.hcz"));
    assert_eq!(names_in("valid"), listed.collect());
}

/// Each damaged file's name, the library's error, and the plain decoder's fault.
pub fn damaged() -> Vec<[String; 3]> {
    let table = String::from_utf8(read("damaged/errors.tsv")).unwrap();
    let cells = |row: &str| row.split('\t').map(String::from).collect::<Vec<_>>();
    table.lines().skip(1).map(|row| cells(row).try_into().unwrap()).collect()
}

#[test]
fn damaged_files_are_refused_for_their_fault() {
    let shelf = Shelf::of(&books());
    let mut listed = BTreeSet::from(["errors.tsv".to_owned()]);
    for [name, variant, fault] in damaged() {
        println!("{name}");
        let data = read(&format!("damaged/{name}"));
        let (found, errors) = if name.ends_with(".book") {
            let errors =
                [Codebook::from_bytes(&data[..]).err(), Codebook::read_from(&data[..]).err()];
            (load_alike(&data).err(), errors)
        } else {
            let mut decompressor = shelf.decompressor();
            let errors = [
                decompressor.decompress(&data, &mut Vec::new()).err(),
                decompressor.decompress_stream(&data[..], sink()).err(),
            ];
            (shelf.decode_alike(&data).err(), errors)
        };
        assert_eq!(found, Some(&*fault), "{name}");
        for error in errors {
            let error = format!("{:?}", error.expect("a refusal"));
            assert!(error.starts_with(&variant), "{name}: {error}");
        }
        listed.insert(name);
    }
    assert_eq!(names_in("damaged"), listed);
}
