//! Runs the recipes of the manual as they are printed.

use crate::scratch::{HCZ, OTHER_TEXT, Outcome, Scratch, TEXT, skipped_unless};

/// The blocks of code under a heading of the manual.
fn recipe(heading: &str) -> Vec<&'static str> {
    let manual = include_str!("../../docs/cli.md");
    let section = manual.split_once(&format!("\n### {heading}\n")).unwrap().1;
    let blocks = section.split("\n##").next().unwrap().split("```").skip(1).step_by(2);
    blocks.map(|block| block.split_once('\n').unwrap().1).collect()
}

fn compressed_samples() -> Scratch {
    let scratch = Scratch::empty().with_samples();
    scratch.prepare("-b -c --rm -R texts");
    scratch
}

fn follow(scratch: &Scratch, script: &str) -> Outcome {
    scratch.shell(&format!("set -e; PATH=$(dirname \"$HCZ\"):$PATH\n{script}")).exits(0)
}

fn lacks(program: &str) -> bool {
    let search = Scratch::empty().shell(&format!("command -v {program}"));
    skipped_unless(search.status == Some(0), program)
}

#[test]
fn adding_files_and_retraining() {
    let scratch = compressed_samples();
    let first = scratch.id("HuffmanCodebook");
    let users = |id: &str| scratch.run("-l -R texts").text().matches(id).count();
    scratch.write("texts/added", TEXT);
    follow(&scratch, recipe("Adding files later")[0]).quiet();
    assert_eq!(users(&first), 55);

    scratch.write("texts/later", OTHER_TEXT);
    follow(&scratch, recipe("Retraining")[0]);
    let second = scratch.id("HuffmanCodebook");
    assert_eq!([users(&first), users(&second)], [55, 1]);
    follow(&scratch, recipe("Retraining")[1]).quiet();
    assert_eq!([users(&second), scratch.files("texts").len()], [56, 56]);
}

#[test]
fn logrotate() {
    if lacks("logrotate") {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("app.log", TEXT);
    let folder = scratch.path("").display().to_string();
    let settings = recipe("logrotate")[0].replace("/var/log/app/", &folder);
    scratch.write("settings", settings.replace("/usr/local/bin/hcz", HCZ));
    scratch.set_mode("settings", 0o600);
    scratch.set_mode("", 0o700);
    follow(&scratch, "logrotate --force --state state settings").quiet();
    assert!(!scratch.has("app.log.1") && scratch.still_has("app.log.1", TEXT.as_bytes()));
}

#[test]
fn less() {
    if lacks("less") {
        return;
    }
    let scratch = compressed_samples();
    scratch.write("plain", TEXT);
    let shown = follow(&scratch, &format!("{}less plain", recipe("less")[0])).quiet().text();
    assert_eq!(shown, include_str!("../../testdata/texts/manual/radio.md").to_owned() + TEXT);
}

#[test]
fn git_diff() {
    if lacks("git") {
        return;
    }
    let scratch = compressed_samples();
    let edit = "git init -q; git add .; echo new line | hcz -f -D HuffmanCodebook -o texts/manual/radio.md.hcz";
    let shown = follow(&scratch, &format!("{edit}\n{}", recipe("git diff")[0])).text();
    let old = include_str!("../../testdata/texts/manual/radio.md").lines().next().unwrap();
    assert!(shown.contains(&format!("\n-{old}\n")) && shown.contains("\n+new line\n"), "{shown}");
}
