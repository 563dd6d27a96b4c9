//! A codebook's passages, which a run with one small input reads only as it needs them.

use std::sync::LazyLock;

use hcz::{Codebook, Tokens, Trainer};

use crate::scratch::{Scratch, TEXT};
use crate::texts::contract;

static BOOK: LazyLock<Codebook> = LazyLock::new(|| {
    let mut trainer = Trainer::new(Tokens::Phrases);
    (0..400).for_each(|seed| trainer.add(&contract(seed)));
    trainer.finish().unwrap()
});

/// `deed.hcz` reaches into the passages, and `note.hcz` does not. Then all passages are damaged.
fn with_damaged_passages() -> Scratch {
    let (scratch, mut file) = (Scratch::empty(), BOOK.as_bytes().to_vec());
    scratch.write("HuffmanCodebook", &file);
    scratch.write("deed", contract(1000));
    scratch.write("note", TEXT);
    scratch.prepare("-c deed note HuffmanCodebook");
    assert!(scratch.run("-d --stdout deed.hcz").quiet().stdout == contract(1000));
    let head_length = u32::from_le_bytes(file[13..17].try_into().unwrap());
    file[head_length as usize..].iter_mut().step_by(10).for_each(|byte| *byte ^= 1);
    scratch.write("HuffmanCodebook", file);
    scratch
}

#[test]
fn one_small_input_needs_only_its_own_passages() {
    let scratch = with_damaged_passages();
    for arguments in
        ["-d --stdout note.hcz", "-d --stdout note.hcz HuffmanCodebook", "-g water note.hcz"]
    {
        assert_eq!(scratch.run(arguments).quiet().text(), TEXT);
    }
}

#[test]
fn so_does_a_folder_of_a_few_small_files_and_no_other() {
    let scratch = with_damaged_passages();
    let (note, arguments) = (scratch.read("note.hcz"), "-d --stdout -R d -D HuffmanCodebook");
    (0..4).for_each(|number| scratch.write(format!("d/{number}.hcz"), &note));
    assert_eq!(scratch.run(arguments).quiet().text(), TEXT.repeat(4));
    scratch.write("d/3.hcz", scratch.read("deed.hcz"));
    scratch.run(arguments).exits(1).says("HuffmanCodebook: damaged");
    scratch.write("d/3.hcz", &note);
    scratch.write("d/fifth.hcz", &note);
    assert_eq!(scratch.run(arguments).exits(1).says("damaged").text(), "");

    scratch.write("large/text", TEXT.repeat(20_000));
    scratch.write("deep/er/text", TEXT);
    for folder in ["large", "deep"] {
        scratch.run(&format!("-c -R {folder} HuffmanCodebook")).exits(1).says("damaged");
    }
}

#[test]
fn damage_that_is_met_is_the_codebooks() {
    let scratch = with_damaged_passages();
    for (arguments, status) in [
        ("-d -o out deed.hcz", 1),
        ("-d -o out deed.hcz HuffmanCodebook", 1),
        ("-d --range 10:20 deed.hcz", 1),
        ("-g x deed.hcz", 2),
        ("-c -o out deed HuffmanCodebook", 1),
    ] {
        let outcome = scratch.run(arguments).exits(status).says("HuffmanCodebook: damaged");
        assert!(!outcome.stderr.contains("deed") && !scratch.has("out"), "{}", outcome.stderr);
    }
}

#[test]
fn other_runs_check_the_whole_codebook() {
    let scratch = with_damaged_passages();
    scratch.write("large", TEXT.repeat(20_000));
    for arguments in [
        "-t note.hcz",
        "-l HuffmanCodebook",
        "-d --stdout note.hcz note.hcz",
        "-d -f --rm note.hcz",
        "-c -f --rm note HuffmanCodebook",
        "-c large HuffmanCodebook",
    ] {
        scratch.run(arguments).exits(1).says("HuffmanCodebook").says("damaged");
    }
    scratch
        .shell(r#"cat HuffmanCodebook | "$HCZ" -d --stdout note.hcz -D -"#)
        .exits(1)
        .says("damaged");
    assert_eq!(scratch.names(""), "HuffmanCodebook deed deed.hcz large note note.hcz");
}

#[test]
fn a_listing_counts_them() {
    let (scratch, count) = (Scratch::empty(), BOOK.passage_count());
    scratch.write("book", BOOK.as_bytes());
    assert!(
        scratch.run("-l book").quiet().text().contains(&format!(" tables, {count} passages, "))
    );
    let object: serde_json::Value =
        serde_json::from_slice(&scratch.run("-l --json book").quiet().stdout).unwrap();
    assert_eq!(object["passages"], count);
}
