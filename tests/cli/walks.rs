//! What `-R` takes and what it leaves.

use std::fs;

use insta::assert_snapshot;

use crate::scratch::{Scratch, TEXT};

#[test]
fn codebooks_compressed_files_and_leftovers_are_left_out() {
    let scratch = Scratch::packed();
    let book = scratch.read("HuffmanCodebook");
    scratch.write(".hidden", TEXT);
    scratch.write("sub/renamed-book", &book);
    scratch.write("sub/HuffmanCodebook.0123abcd", "0\tclassic\n");
    scratch.write("sub/.hcz-partial-a1B2c3D4e5", "half");
    scratch.write("sub/b.txt", TEXT);
    scratch.write("out/earlier", TEXT);
    scratch.run("-c -R . --output-dir out HuffmanCodebook").quiet();
    assert_eq!(scratch.names("out"), ".hidden.hcz earlier sub/b.txt.hcz");

    scratch.remove("a.txt.hcz");
    scratch.remove("out/.hidden.hcz");
    scratch.remove("out/sub/b.txt.hcz");
    let read = scratch.run("-b -v -R . -D new-book").exits(0).stderr;
    let read: Vec<_> = read.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(read, ["./.hidden", "./out/earlier", "./sub/b.txt"]);
}

#[test]
fn decompressing_takes_only_hcz_files() {
    let scratch = Scratch::packed();
    scratch.write("notes", TEXT);
    scratch.run("-d -R .").quiet();
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz notes");
}

#[test]
fn links_and_pipes_are_counted_and_passed_over() {
    let scratch = Scratch::new();
    scratch.write("d/plain", TEXT);
    scratch.link("d/to-file", "../a.txt");
    scratch.link("d/loop", "..");
    scratch.fifo("d/pipe");
    scratch.run("-b -c -R d -D book").exits(0);
    assert_eq!(scratch.names("d"), "plain plain.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn named_links_and_pipes_are_read() {
    let scratch = Scratch::new();
    scratch.write("d/plain", TEXT);
    scratch.link("to-file", "a.txt");
    scratch.link("to-folder", "d");
    scratch.fifo("pipe");
    scratch.shell(r#"cat a.txt > pipe & "$HCZ" -c to-file pipe HuffmanCodebook"#).quiet();
    scratch.run("-c -R to-folder HuffmanCodebook").quiet();
    let text = scratch.run("-d --stdout to-file.hcz pipe.hcz d/plain.hcz").quiet().text();
    assert_eq!(text, TEXT.repeat(3));
}

#[test]
fn each_name_of_a_hard_linked_file_gets_an_output() {
    let scratch = Scratch::new();
    scratch.write("d/one", TEXT);
    fs::hard_link(scratch.path("d/one"), scratch.path("d/two")).unwrap();
    scratch.run("-c --rm -R d HuffmanCodebook").quiet();
    assert_eq!(scratch.names("d"), "one.hcz two.hcz");
}

#[test]
fn globs_filter_by_name_or_by_path() {
    let scratch = Scratch::new();
    for name in ["a.md", "b.log", "old/c.md", "new/d.md", "new/old/e.md", "new/f.log"] {
        scratch.write(format!("d/{name}"), format!("{name} "));
    }
    scratch.prepare("-c -R d --output-dir all HuffmanCodebook");
    let cases = [
        ("--include *.log", "b.log new/f.log "),
        ("--include *.md --exclude old", "a.md new/d.md "),
        ("--include new/* --include a.*", "a.md new/d.md new/f.log "),
        ("--exclude /old --exclude *.log", "a.md new/d.md new/old/e.md "),
    ];
    for (globs, expected) in cases {
        let packed = scratch.run(&format!("-c -R d --stdout {globs} HuffmanCodebook")).quiet();
        assert_eq!(scratch.pipe(&packed.stdout, "-d").text(), expected);
        assert_eq!(scratch.run(&format!("-d -R all --stdout {globs}")).quiet().text(), expected);
    }
}

#[test]
fn the_order_is_that_of_the_names_whatever_the_order_of_creation() {
    let scratch = Scratch::empty();
    for number in 0..2000 {
        let text = |number| format!("record {number} of {}\n", number % 7);
        scratch.write(format!("rising/{number}"), text(number));
        scratch.write(format!("falling/{}", 1999 - number), text(1999 - number));
    }
    let book = |folder| scratch.run(&format!("-b --stdout -R {folder}")).quiet().stdout;
    assert!(book("rising") == book("falling"));
    let packed = scratch.run("-c -q --stdout -R falling").quiet().stdout;
    let in_order: Vec<u8> = scratch.files("falling").into_values().flatten().collect();
    assert!(scratch.pipe(&packed, "-d").quiet().stdout == in_order);
}

#[test]
fn a_walk_that_finds_nothing_says_so() {
    let scratch = Scratch::new();
    scratch.write("d/plain", TEXT);
    scratch.run("-t -R d").exits(0);
    scratch.run("-g water -R d").exits(1);
    scratch.run("-c -R d --include *.md HuffmanCodebook").exits(0);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_name_alone_does_not_make_a_file_a_codebook() {
    let scratch = Scratch::empty();
    for name in ["app.20260101", "HuffmanCodebook", "HuffmanCodebook.0123abcd"] {
        scratch.write(format!("logs/{name}"), TEXT);
    }
    scratch.write("logs/pets", "0\tcat\n1\tdog\n");
    scratch.run("-b -c -R logs -D app --output-dir z").quiet();
    assert_eq!(scratch.files("z").len(), 4);
}

#[test]
fn version_control_is_left_out_where_outputs_would_go_into_it() {
    let scratch = Scratch::empty();
    for name in
        ["a", ".git/refs/heads/main", ".gitignore", "bare.git/HEAD", "sub/.git", "sub/.hg/store"]
    {
        scratch.write(format!("d/{name}"), TEXT);
    }
    let compressed = || scratch.names("d").matches(".hcz").count();
    scratch.run("-b -c -R d").exits(0).says("d/.git: belongs to version control").says("3 more");
    assert_eq!(compressed(), 2);
    scratch.run("-c -R d --output-dir out HuffmanCodebook").quiet();
    assert_eq!(scratch.files("out").len(), 6);
    scratch.run("-c --rm -R d/.git HuffmanCodebook").quiet();
    assert_eq!(compressed(), 3);
    scratch.run("-d --rm -R d").quiet();
    assert_eq!(compressed(), 0);
}

#[test]
fn globs_match_characters_and_are_not_empty() {
    let scratch = Scratch::new();
    for name in ["cafe.txt", "café.txt", "cafés.txt", "文.md", r"\x41"] {
        scratch.write(format!("d/{name}"), format!("{name} "));
    }
    scratch.prepare("-c -R d HuffmanCodebook");
    let cases = [
        ("caf?.txt", "cafe.txt café.txt "),
        ("caf??.txt", "cafés.txt "),
        ("caf[à-ü].txt", "café.txt "),
        ("caf[!é].txt", "cafe.txt "),
        ("{?.md,*és.*}", "cafés.txt 文.md "),
        (r"\\x41", r"\x41 "),
    ];
    for (glob, expected) in cases {
        assert_eq!(
            scratch.run(&format!("-d --stdout -R d --include {glob}")).quiet().text(),
            expected
        );
    }
    for flag in ["--include=", "--exclude=", "--exclude=/"] {
        scratch.run(&format!("-t -R d {flag}")).exits(2);
    }
}
