//! Classic text codebooks in every mode.

use insta::assert_snapshot;

use crate::scratch::{Scratch, TEXT};

const BOOK: &str = "0\t \n10\ttick\n11\ttock\n";

fn with_classic_book() -> Scratch {
    let scratch = Scratch::packed();
    scratch.write("book", BOOK);
    scratch.write("clock.hcz", "11010");
    scratch
}

#[test]
fn the_three_commands_write_the_text_forms() {
    let scratch = Scratch::empty();
    scratch.write("d/clock", "tick tock tick");
    scratch.run("-b --classic -R d -D d/book").quiet();
    assert_eq!(scratch.text("d/book"), BOOK);
    scratch.run("-c --rm -R d -D d/book").quiet();
    assert_eq!(scratch.names("d"), "book clock.hcz");
    assert_eq!(scratch.text("d/clock.hcz"), "10011010");
    scratch.run("-d -R d d/book").quiet();
    assert_eq!(scratch.text("d/clock"), "tick tock tick");
}

#[test]
fn pipes_ranges_empty_files_and_other_dialects_work() {
    let scratch = with_classic_book();
    assert_eq!(scratch.pipe(b"tock tock", "-D book").quiet().text(), "11011");
    assert_eq!(scratch.pipe(b"11011\n", "-d -D book").quiet().text(), "tock tock");
    assert_eq!(scratch.pipe(b"", "-d -D book").quiet().text(), "");
    assert_eq!(scratch.run("-d --range 2:7 clock.hcz book").quiet().text(), "ck ti");
    scratch.write("dollar", "$\n0\t$s\n10\tyes\n11\tno\n");
    assert_eq!(scratch.run("-d --stdout clock.hcz dollar").quiet().text(), "no yes");
}

#[test]
fn a_missing_word_is_named_with_its_file_and_line() {
    let scratch = Scratch::empty();
    scratch.write("known", "tick\ntock\n");
    scratch.write("new", "tick\ntock\nbo\x1bom\n");
    scratch.prepare("-b --classic known");
    scratch.run("-c new HuffmanCodebook").exits(1);
    assert!(!scratch.has("new.hcz"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn the_formats_do_not_mix() {
    let scratch = with_classic_book();
    scratch.run("-d a.txt.hcz book").exits(1);
    scratch.run("-d clock.hcz HuffmanCodebook").exits(1);
    scratch.run("-d clock.hcz").exits(1);
    scratch.run("-d book clock.hcz").exits(2);
    assert!(!scratch.has("a.txt") && !scratch.has("clock"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_unknown_dialect_is_refused_with_the_reason() {
    let scratch = with_classic_book();
    scratch.write("odd", format!("@@\n{BOOK}"));
    scratch
        .run("-d clock.hcz odd")
        .exits(1)
        .says("odd: unknown or ambiguous classic dialect")
        .says("@@");
}

#[test]
fn testing_says_what_it_could_not_check() {
    let scratch = with_classic_book();
    scratch.write("cut.hcz", "1101");
    scratch.run("-t clock.hcz book").exits(0);
    scratch.run("-t cut.hcz book").exits(1);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_codebook_of_either_format_is_kept_when_the_other_replaces_it() {
    let scratch = Scratch::packed();
    scratch.write("clock", "tick tock tick");
    scratch.run("-b --classic clock").exits(0);
    assert_eq!(scratch.run("-d --stdout a.txt.hcz HuffmanCodebook").quiet().text(), TEXT);
    let kept = format!("HuffmanCodebook.{}", scratch.id("HuffmanCodebook"));
    scratch.run("-b clock").exits(0);
    assert_eq!(scratch.text(&kept), BOOK);
}
