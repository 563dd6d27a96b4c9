//! The files in `testdata/golden/v2`, which every release must read as the first did, and the forged
//! cases that they were written from. `testdata/golden/README.md` says how to add one.

mod damaged;
mod valid;
mod written;

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use hcz::{Codebook, Decompressor};
use twox_hash::XxHash3_64;

use crate::agreement::{Shelf, load_alike};
use crate::golden::{self, FOLDER};

/// A file below `v2`, and what must come of reading it.
pub struct Case {
    name: String,
    bytes: Vec<u8>,
    outcome: String,
}

impl Case {
    fn valid(name: &str, bytes: Vec<u8>, text: &[u8]) -> Self {
        Self { name: name.into(), bytes, outcome: described(text) }
    }

    fn damaged(name: &str, bytes: Vec<u8>, variant: &str, fault: &str) -> Self {
        Self { name: format!("damaged/{name}"), bytes, outcome: format!("{variant}\t{fault}") }
    }

    fn check(&self, shelf: &Shelf) {
        let Self { name, bytes, .. } = self;
        println!("{name}");
        let mut text = Vec::new();
        let (result, verdict) = match name.rsplit('.').next().unwrap() {
            "book" => (
                Codebook::from_bytes(&bytes[..]).map(drop),
                load_alike(bytes).map(|_| bytes.clone()),
            ),
            "bare" => (
                Decompressor::new(&shelf.real[0]).decompress_bare(bytes, &mut text),
                shelf.decode_bare_alike(bytes, usize::MAX),
            ),
            _ => (
                shelf.decompressor().decompress_stream(&bytes[..], &mut text).map(drop),
                shelf.decode_alike(bytes).map(|decoded| decoded.text),
            ),
        };
        let found = match verdict {
            Ok(expected) => {
                assert!(result.is_ok() && (text == expected || name.ends_with(".book")), "{name}");
                described(&expected)
            }
            Err(fault) => {
                let error = format!("{:?}", result.unwrap_err());
                format!("{}\t{fault}", error.split(['(', ' ']).next().unwrap())
            }
        };
        assert_eq!(found, self.outcome, "{name}");
    }
}

fn described(text: &[u8]) -> String {
    format!("{} bytes\t{:016x}", text.len(), XxHash3_64::oneshot(text))
}

fn is_blessing() -> bool {
    env::var_os("HCZ_BLESS").is_some()
}

fn write(name: &str, bytes: &[u8]) {
    let path = Path::new(FOLDER).join("v2").join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

/// The cases that the table `name` lists, with their files.
fn listed(name: &str) -> Vec<Case> {
    let table = fs::read_to_string(format!("{FOLDER}/v2/{name}")).unwrap_or_default();
    let case = |row: &str| {
        let (name, outcome) = row.split_once('\t').unwrap();
        Case {
            name: name.into(),
            bytes: golden::read(&format!("v2/{name}")),
            outcome: outcome.into(),
        }
    };
    table.lines().map(case).collect()
}

fn write_list(name: &str, cases: &[Case]) {
    cases.iter().for_each(|case| write(&case.name, &case.bytes));
    write(
        name,
        String::from_iter(cases.iter().map(|it| format!("{}\t{}\n", it.name, it.outcome)))
            .as_bytes(),
    );
}

/// The valid codebooks among `cases`, and then those of version 1. Bare records use the first.
fn shelf_of(cases: &[Case]) -> Shelf {
    let books =
        cases.iter().filter(|it| it.name.ends_with(".book") && !it.name.starts_with("damaged"));
    Shelf::of(&Vec::from_iter(books.map(|it| it.bytes.clone()).chain(golden::books())))
}

fn check_all(cases: &[Case]) {
    let shelf = shelf_of(cases);
    cases.iter().for_each(|case| case.check(&shelf));
}

/// The golden files that end in `suffix` and must be read, with the codebooks that they need.
pub fn valid_files(suffix: &str) -> (Shelf, Vec<Vec<u8>>) {
    let cases = listed("forged.tsv");
    let is_wanted = |it: &&Case| it.name.ends_with(suffix) && !it.name.starts_with("damaged");
    (shelf_of(&cases), cases.iter().filter(is_wanted).map(|it| it.bytes.clone()).collect())
}

#[test]
fn the_forged_files_are_read_or_refused() {
    let mut kept = listed("forged.tsv");
    let books = if kept.is_empty() { valid::books() } else { Vec::new() };
    let shelf = shelf_of(if kept.is_empty() { &books } else { &kept });
    for case in
        books.into_iter().chain(valid::cases(&shelf.plain)).chain(damaged::cases(&shelf.plain))
    {
        case.check(&shelf);
        if !kept.iter().any(|other| other.name == case.name) {
            assert!(is_blessing(), "{} has no golden file", case.name);
            kept.push(case);
        }
    }
    if is_blessing() {
        write_list("forged.tsv", &kept);
    }
    check_all(&kept);
    let in_folder = |folder| {
        golden::names_in(&format!("v2/{folder}"))
            .into_iter()
            .map(move |name| format!("{folder}/{name}"))
    };
    let files = BTreeSet::from_iter(["books", "valid", "damaged"].into_iter().flat_map(in_folder));
    assert_eq!(files, kept.into_iter().map(|case| case.name).collect());
}
