//! What people type because gzip and zstd have taught them to.

use crate::scratch::{OTHER_TEXT, Scratch, TEXT, long_text};

#[test]
fn redirecting_into_a_file_gets_a_warning_that_names_stdout() {
    let scratch = Scratch::new();
    for arguments in ["-c a.txt", "-d a.txt.hcz"] {
        scratch.shell(&format!(r#""$HCZ" {arguments} > out"#)).exits(0).says("--stdout");
    }
    for arguments in ["-c a.txt -o other", "-t a.txt.hcz", "-c < a.txt"] {
        scratch.shell(&format!(r#""$HCZ" {arguments} > out"#)).quiet();
    }
    scratch.shell(r#""$HCZ" -c a.txt >> out"#).quiet();
}

#[test]
fn a_last_operand_that_is_no_codebook_is_an_input() {
    let lasts = [
        OTHER_TEXT,
        "",
        "0\tcat\n1\tdog\n0\tbird\n",
        "0\tcat\n1\tdog\n2\tbird\n",
        "0\ta cat\n1\ta dog\n",
    ];
    for last in lasts {
        let scratch = Scratch::empty();
        scratch.write("a", TEXT);
        scratch.write("b", last);
        scratch.run("-c --rm a b").quiet();
        scratch.rename("b.hcz", "b.packed");
        assert_eq!(
            scratch.run("-d --stdout a.hcz b.packed").quiet().text(),
            TEXT.to_owned() + last
        );
    }
}

#[test]
fn a_classic_codebook_under_an_unusual_name_is_announced() {
    let scratch = Scratch::empty();
    scratch.write("a", "cat");
    scratch.write("pets", "0\tcat\n1\tdog\n");
    scratch.run("-c a pets").exits(0).says("pets: is taken as a classic codebook");
    scratch.rename("pets", "HuffmanCodebook");
    scratch.run("-c a HuffmanCodebook").quiet();
}

#[test]
fn a_last_operand_that_is_meant_for_the_new_codebook_stops_the_build() {
    let scratch = Scratch::new();
    scratch.write("d/b", OTHER_TEXT);
    scratch.write("built", scratch.read("HuffmanCodebook"));
    let before = scratch.files("");
    for arguments in ["-b -R d mybook", "-b -c --rm -R d mybook", "-b -R d built"] {
        scratch.run(arguments).exits(1).says("use -D ");
    }
    assert_eq!(scratch.files(""), before);
}

#[test]
fn bundles_levels_and_uncompress_mean_what_they_do_elsewhere() {
    let scratch = Scratch::new();
    scratch.write("long", long_text(20_000));
    let packed =
        |flags| scratch.run(&format!("{flags} --stdout long HuffmanCodebook")).quiet().stdout;
    let (usual, best) = (packed("-c"), packed("-c --best"));
    assert_ne!(usual, best);
    for (flags, expected) in
        [("-c -9", &best), ("-c19", &best), ("-c -1", &usual), ("-9c -6", &usual)]
    {
        assert!(packed(flags) == *expected, "{flags}");
    }
    scratch.prepare("-ck a.txt");
    scratch.prepare("-dk -9 a.txt.hcz");
    assert!(!scratch.run("-tv a.txt.hcz").exits(0).stderr.contains("warning"));
    assert_eq!(scratch.run("--uncompress --stdout a.txt.hcz").quiet().text(), TEXT);
}

#[test]
fn a_missing_codebook_is_reported_once() {
    let scratch = Scratch::new().with_samples();
    scratch.prepare("-c -R texts HuffmanCodebook");
    scratch.remove("HuffmanCodebook");
    let said = scratch.run("-t -R texts").exits(1).says("(and 53 more files): no codebook");
    assert_eq!(said.stderr.lines().count(), 1);
    assert_eq!(scratch.run("-t -v -R texts").exits(1).stderr.lines().count(), 54);
}
