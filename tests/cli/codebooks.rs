//! Which codebook is used, and what `-b` does with the one that was there.

use insta::assert_snapshot;

use crate::scratch::{OTHER_TEXT, Scratch, TEXT};

#[test]
fn building_takes_the_last_operand_only_by_its_name() {
    let scratch = Scratch::empty();
    scratch.write("a", TEXT);
    scratch.write("d/b", OTHER_TEXT);
    scratch.run("-b a d/b").quiet();
    scratch.run("-b a d/b d/HuffmanCodebook").quiet();
    scratch.run("-b a d/b -D by-flag").quiet();
    scratch.run("-b a d/b -o by-output").quiet();
    assert_eq!(scratch.text("d/b"), OTHER_TEXT);
    for name in ["d/HuffmanCodebook", "by-flag", "by-output"] {
        assert_eq!(scratch.read(name), scratch.read("HuffmanCodebook"));
    }
}

#[test]
fn reading_takes_a_last_folder_or_hcz_as_a_path() {
    let scratch = Scratch::packed();
    scratch.write("b.hcz", scratch.read("a.txt.hcz"));
    scratch.write("d/c.hcz", scratch.read("a.txt.hcz"));
    assert_eq!(scratch.run("-d --stdout a.txt.hcz b.hcz").quiet().text(), TEXT.repeat(2));
    assert_eq!(scratch.run("-d --stdout -R d d").quiet().text(), TEXT.repeat(2));
}

#[test]
fn what_is_named_as_the_codebook_and_is_none_is_explained() {
    let scratch = Scratch::new();
    scratch.write("b.txt", TEXT);
    scratch.run("-c a.txt -D b.txt").exits(1);
    scratch.run("-c a.txt missing").exits(1);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt b.txt");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn the_codebook_may_be_a_pipe() {
    let scratch = Scratch::new();
    let book = scratch.read("HuffmanCodebook");
    scratch.remove("HuffmanCodebook");
    scratch.pipe(&book, "-c -D /dev/stdin a.txt").quiet();
    assert_eq!(scratch.pipe(&book, "-d -D - --stdout a.txt.hcz").quiet().text(), TEXT);
}

#[test]
fn the_codebook_is_found_by_id_beside_above_and_here() {
    let scratch = Scratch::packed();
    let kept = format!("HuffmanCodebook.{}", scratch.id("HuffmanCodebook"));
    scratch.rename("a.txt.hcz", "top/sub/a.txt.hcz");
    scratch.write("here/other", OTHER_TEXT);
    let decode = || scratch.shell(r#"cd here && "$HCZ" -d --stdout ../top/sub/a.txt.hcz"#);
    scratch.rename("HuffmanCodebook", "aside");
    for folder in ["top/sub", "top", ".", "here"] {
        for name in ["HuffmanCodebook", &kept] {
            scratch.rename("aside", &format!("{folder}/{name}"));
            assert_eq!(decode().quiet().text(), TEXT);
            scratch.rename(&format!("{folder}/{name}"), "aside");
        }
    }
    // Neither a nearer codebook with another id nor a pipe of that name ends the search.
    scratch.rename("aside", "here/HuffmanCodebook");
    scratch.prepare("-b here/other top/sub/HuffmanCodebook");
    scratch.fifo("top/HuffmanCodebook");
    assert_eq!(decode().quiet().text(), TEXT);
}

#[test]
fn a_missing_codebook_is_named_by_id() {
    let scratch = Scratch::packed();
    let (id, book) = (scratch.id("HuffmanCodebook"), scratch.read("HuffmanCodebook"));
    scratch.write("HuffmanCodebook", &book[..book.len() - 1]);
    scratch.run("-d a.txt.hcz").exits(1).says(&id).says("HuffmanCodebook is unusable: cut short");
    scratch.remove("HuffmanCodebook");
    scratch.run("-d a.txt.hcz").exits(1).says(&id);
    assert_eq!(scratch.names(""), "a.txt.hcz");
}

#[test]
fn building_again_keeps_the_old_codebook_and_its_files_readable() {
    let scratch = Scratch::packed();
    let (old_id, old) = (scratch.id("HuffmanCodebook"), scratch.read("HuffmanCodebook"));
    let kept = format!("HuffmanCodebook.{old_id}");
    scratch.write("b.txt", OTHER_TEXT);
    scratch.run("-b b.txt").exits(0).says(&kept);
    assert_eq!(scratch.read(&kept), old);
    scratch.run("-b b.txt").quiet();
    assert_eq!(scratch.run("-d --stdout a.txt.hcz HuffmanCodebook").quiet().text(), TEXT);
    assert_eq!(scratch.run("-d --stdout a.txt.hcz").quiet().text(), TEXT);

    scratch.remove(&kept);
    let refusal = scratch.run("-d a.txt.hcz HuffmanCodebook").exits(1);
    refusal.says(&old_id).says(&scratch.id("HuffmanCodebook"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_stranger_under_the_old_codebooks_name_stops_the_build() {
    let scratch = Scratch::new();
    scratch.write(format!("HuffmanCodebook.{}", scratch.id("HuffmanCodebook")), "precious");
    let before = scratch.files("");
    scratch.run("-b -f a.txt").exits(1);
    assert_eq!(scratch.files(""), before);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_target_that_is_no_codebook_needs_force() {
    let scratch = Scratch::new();
    scratch.write("notes", "precious");
    scratch.run("-b -D notes a.txt").exits(1);
    scratch.run("-b -f -D notes a.txt ./notes").exits(1);
    assert_eq!(scratch.text("notes"), "precious");
    scratch.run("-b -f -D notes a.txt").quiet();
    assert!(hcz::Codebook::has_signature(&scratch.read("notes")));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn even_a_broken_codebook_is_not_destroyed() {
    let scratch = Scratch::new();
    let cut = &scratch.read("HuffmanCodebook")[..100];
    scratch.write("HuffmanCodebook", cut);
    scratch.run("-b a.txt").exits(1);
    scratch.run("-b -f a.txt").exits(0);
    assert_eq!(scratch.read("HuffmanCodebook.old"), cut);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_linked_codebook_is_not_written_through() {
    let scratch = Scratch::new();
    let old = scratch.read("HuffmanCodebook");
    scratch.link("book", "HuffmanCodebook");
    scratch.run("-b -D book a.txt").exits(0);
    assert_eq!(scratch.read("HuffmanCodebook"), old);
    assert_eq!(scratch.read(format!("book.{}", scratch.id("HuffmanCodebook"))), old);
}

#[test]
fn an_impossible_target_is_refused_before_anything_is_read() {
    let scratch = Scratch::new();
    let said =
        scratch.run("-b -v -D missing/book a.txt").exits(1).says("missing/book: cannot create");
    assert_eq!(said.stderr.lines().count(), 1);
}

#[test]
fn one_byte_is_enough_to_build_from() {
    let scratch = Scratch::empty();
    scratch.write("x", "x");
    scratch.run("-b -c x").quiet();
    assert_eq!(scratch.run("-d --stdout x.hcz").quiet().text(), "x");
}

#[test]
fn nothing_to_read_writes_nothing() {
    let scratch = Scratch::empty();
    scratch.write("d/empty", "");
    scratch.run("-b -R d").exits(1);
    scratch.run("-b missing").exits(1);
    scratch.pipe(b"", "-b").exits(1);
    assert_eq!(scratch.names(""), "d/empty");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_new_output_folder_can_hold_the_codebook() {
    let scratch = Scratch::empty();
    scratch.write("d/a.txt", TEXT);
    scratch.prepare("-b -c -R d --output-dir out/ -D out/HuffmanCodebook");
    assert_eq!(scratch.run("-d -R out --stdout").quiet().text(), TEXT);
}
