//! What hcz's own trainer and encoder write: golden files, and hashes that any machine must match.

use std::fs;

use hcz::{Codebook, Compressor, Effort, Tokens, Trainer};

use super::{Case, check_all, described, is_blessing, listed, shelf_of, write_list};
use crate::compress;
use crate::plain::Source;
use crate::texts::{BASE64, CYRILLIC, HEX, LATIN, contract, language, log};

const PINS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format/version_2/pins.tsv");

fn trained(tokens: Tokens, effort: Effort, threads: usize) -> Codebook {
    let mut trainer = Trainer::new(tokens).with_effort(effort).with_threads(threads);
    (0..400).for_each(|seed| trainer.add(&contract(seed)));
    trainer.finish().unwrap()
}

/// One that the trained codebooks fit, and one that they do not.
fn texts() -> [Vec<u8>; 2] {
    [
        contract(1000),
        log(1, 9000, |dice| format!(r#","{}":"{}""#, dice.string(HEX, 32), dice.string(BASE64, 8))),
    ]
}

fn bare(mut compressor: Compressor, text: &[u8]) -> Vec<u8> {
    let mut record = Vec::new();
    compressor.compress_bare(text, &mut record);
    record
}

fn cases() -> Vec<Case> {
    let (book, [fitting, foreign]) = (trained(Tokens::Phrases, Effort::Fast, 1), texts());
    let (named, alone) =
        (|| Compressor::new(&book), || Compressor::self_contained(Tokens::Phrases));
    let frame = |name, compressor, text: &[u8]| {
        Case::valid(&format!("written/{name}.hcz"), compress(compressor, text), text)
    };
    let record =
        |name, text: &[u8]| Case::valid(&format!("written/{name}.bare"), bare(named(), text), text);
    vec![
        Case::valid("written/trained.book", book.as_bytes().into(), book.as_bytes()),
        frame("fast", named(), &fitting),
        frame("best", named().with_effort(Effort::Best), &fitting),
        frame("foreign", named(), &foreign),
        frame("alone", alone(), &fitting),
        frame("embedded", alone().with_effort(Effort::Best), &language(CYRILLIC, 1, 400_000)),
        record("short", &fitting[..200]),
        record("long", &fitting),
    ]
}

fn assert_of_their_kind(cases: &[Case]) {
    check_all(cases);
    let shelf = shelf_of(cases);
    let frame = |number: usize| shelf.decode_alike(&cases[number].bytes).unwrap().frames.remove(0);
    let coded = |number| frame(number).blocks.remove(0).coded.unwrap();
    assert!(coded(1).bytes_from_passages > 0 && coded(2).bytes_from_passages > 0);
    assert!(coded(3).sections > 0 && coded(4).sections > 0);
    assert_eq!(frame(5).source, Source::Embedded);
    assert!(cases[6].bytes[0] < 0x80 && cases[7].bytes[0] == 0x81);
}

#[test]
fn what_this_release_writes_is_as_specified() {
    assert_of_their_kind(&cases());
}

#[test]
fn the_files_that_hcz_wrote_are_read() {
    if is_blessing() && listed("written.tsv").is_empty() {
        write_list("written.tsv", &cases());
    }
    assert_of_their_kind(&listed("written.tsv"));
}

fn pins(threads: usize) -> String {
    let mut rows = String::new();
    let mut pin = |name: String, bytes: &[u8]| rows += &format!("{name}\t{}\n", described(bytes));
    let long = [language(LATIN, 1, 900_000), language(CYRILLIC, 1, 400_000)].concat();
    for effort in [Effort::Fast, Effort::Best] {
        for tokens in [Tokens::Phrases, Tokens::Words] {
            let book = trained(tokens, effort, threads);
            assert_eq!(book.passage_count() > 0, tokens == Tokens::Phrases);
            let name = format!("{tokens:?} {effort:?} {}", book.id());
            let compressor = || Compressor::new(&book).with_effort(effort).with_threads(threads);
            pin(format!("{name} codebook"), book.as_bytes());
            for (sort, text) in
                ["fitting", "foreign", "long"].into_iter().zip(texts().iter().chain([&long]))
            {
                pin(format!("{name} {sort}"), &compress(compressor(), text));
                pin(format!("{name} {sort} bare"), &bare(compressor(), &text[..300]));
            }
        }
        let alone = Compressor::self_contained(Tokens::Phrases).with_effort(effort);
        pin(format!("alone {effort:?}"), &compress(alone.with_threads(threads), &long));
    }
    rows
}

#[test]
fn any_machine_and_thread_count_trains_and_writes_the_same_bytes() {
    if is_blessing() {
        fs::write(PINS, pins(1)).unwrap();
    }
    // The pins come from one thread.
    assert_eq!(pins(3), fs::read_to_string(PINS).unwrap());
}
