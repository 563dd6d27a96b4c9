//! Running the same command again, when files have been added.

use crate::scratch::{OTHER_TEXT, Scratch, TEXT};

#[test]
fn an_existing_hcz_that_holds_the_input_is_success() {
    let scratch = Scratch::empty();
    scratch.write("d/a", TEXT);
    scratch.prepare("-b -c -R d");
    let first = scratch.read("d/a.hcz");
    scratch.write("d/b", OTHER_TEXT.repeat(9));
    scratch.run("-b -c -R d").exits(0).says("the old codebook is kept");
    scratch.run("-c d/a").exits(0).says("left 1 file compressed with another codebook");
    scratch.run("-c --best --rm -R d HuffmanCodebook").exits(0);
    assert_eq!((scratch.names("d"), scratch.read("d/a.hcz")), ("a.hcz b.hcz".into(), first));

    scratch.write("d/a", OTHER_TEXT);
    scratch.run("-c --rm -R d HuffmanCodebook").exits(1).says("already exists with other content");
    assert_eq!(scratch.text("d/a"), OTHER_TEXT);
}

#[test]
fn building_learns_from_each_hcz_whose_original_is_gone() {
    for destination in ["", "--output-dir out"] {
        let scratch = Scratch::empty();
        let build = |flags: &str| scratch.run(&format!("-b --tokens words -R d {flags}")).exits(0);
        scratch.write("d/a", TEXT);
        scratch.write("d/b", OTHER_TEXT);
        build("-D both");
        scratch.remove("d/b");
        build(&format!("-c --rm {destination}"));
        scratch.write("d/b", OTHER_TEXT);
        build(&format!("-c --rm {destination}"));
        let rows = |book| scratch.run(&format!("-l --codes {book}")).text().lines().count();
        assert_eq!(rows("HuffmanCodebook"), rows("both"), "{destination}");
    }
}

#[test]
fn a_text_in_both_forms_is_learnt_once_and_a_bad_hcz_is_only_a_warning() {
    let scratch = Scratch::empty();
    scratch.write("d/a", TEXT);
    scratch.write("d/b", OTHER_TEXT);
    scratch.prepare("-b -c -R d");
    let first = scratch.read("HuffmanCodebook");
    scratch.remove("d/b");
    scratch.write("d/c.hcz", "junk");
    for operands in ["-R d", "d/a d/a.hcz d/b.hcz d/c.hcz"] {
        scratch.run(&format!("-b {operands}")).exits(0).says("d/c.hcz: not an hcz file");
        assert_eq!(scratch.read("HuffmanCodebook"), first);
    }
}

#[test]
fn each_of_many_codebooks_is_loaded_once() {
    if crate::trace::lacks_strace() {
        return;
    }
    let scratch = Scratch::empty();
    for book in 0..8 {
        let names = ["a", "b", "c"].map(|round| format!("{round}{book}"));
        names.iter().for_each(|name| scratch.write(name, format!("text {book}")));
        scratch.run(&format!("-b -c --tokens words {}", names.join(" "))).exits(0);
    }
    let (outcome, calls) = scratch.trace("-e trace=openat", "-t -T 1 -R .");
    outcome.quiet();
    assert_eq!(calls.iter().filter(|call| call.contains("HuffmanCodebook")).count(), 8);
}
