//! Writing, listing and reading packs.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, UNIX_EPOCH};

use insta::assert_snapshot;
use serde_json::Value;

use crate::scratch::{Scratch, TEXT, long_text};

/// Holds the folder `d`, with one of everything that a pack holds.
pub fn with_tree() -> Scratch {
    let scratch = Scratch::empty();
    scratch.write("d/a.txt", TEXT);
    scratch.write("d/a/long.log", long_text(200_000));
    scratch.write("d/a/none", "");
    scratch.write("d/x.hcz", "not left out");
    fs::create_dir(scratch.path("d/empty")).unwrap();
    scratch.link("d/link", "a/long.log");
    scratch
}

/// The names of the members, separated by spaces.
pub fn members(scratch: &Scratch, pack: &str) -> String {
    let pack = hcz::Pack::open(scratch.path(pack)).unwrap();
    let names = pack.members().map(|it| it.unwrap().name().escape_ascii().to_string());
    names.collect::<Vec<_>>().join(" ")
}

/// Each name below `folder` with its kind, mode, time and target.
fn survey(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = walkdir::WalkDir::new(scratch.path(folder)).into_iter().map(Result::unwrap);
    let mut rows: Vec<_> = entries
        .map(|entry| {
            let found = entry.path().symlink_metadata().unwrap();
            let (name, target) = (entry.relative_path(), fs::read_link(entry.path()).ok());
            format!("{name:?} {:?} {:?} {target:?}", found.permissions(), found.modified())
        })
        .collect();
    rows.sort();
    rows
}

#[test]
fn files_folders_and_links_come_back_with_their_modes_and_times() {
    let scratch = with_tree();
    // macOS refuses names that are not UTF-8.
    let odd_name: &[u8] = if cfg!(target_os = "linux") { b"d/\xFF\n" } else { b"d/\n" };
    scratch.write(OsStr::from_bytes(odd_name), "odd");
    scratch.link("d/a/dangling", "/no/such/file");
    for (name, mode) in
        [("d/a.txt", 0o666), ("d/a/none", 0o400), ("d/empty", 0o1777), ("d/a", 0o750)]
    {
        let time = UNIX_EPOCH + Duration::new(86_400 * u64::from(mode), 123_456_789);
        File::open(scratch.path(name)).unwrap().set_modified(time).unwrap();
        scratch.set_mode(name, mode);
    }
    scratch.run("--pack -q d").quiet();
    scratch.shell(r#"umask 077; "$HCZ" -d d.hcp --output-dir out"#).quiet();
    assert_eq!(survey(&scratch, "out/d"), survey(&scratch, "d"));
    assert_eq!(scratch.files("out/d"), scratch.files("d"));

    scratch.rename("d.hcp", "far/d.hcp");
    scratch.run("-d far/d.hcp").quiet();
    assert_eq!(scratch.files("far/d"), scratch.files("d"));
}

#[test]
fn the_bytes_depend_only_on_the_tree() {
    let scratch = with_tree().with_samples();
    scratch.run("--pack -T 1 d texts -o one.hcp").quiet();
    scratch.run("-c -R --pack -T 4 ./texts/ d/a/.. -o four.hcp").quiet();
    let streamed = scratch.run("--pack d texts --stdout").quiet().stdout;
    assert!(
        scratch.read("one.hcp") == scratch.read("four.hcp") && scratch.read("one.hcp") == streamed
    );
    scratch.pipe(&streamed, "-d --output-dir out").quiet();
    assert_eq!(scratch.files("out/texts"), scratch.files("texts"));
}

#[test]
fn names_start_at_each_operands_last_component() {
    let scratch = with_tree();
    scratch.run("--pack d/a/ d/a.txt d/a.txt -o p.hcp").quiet();
    scratch.pipe(b"piped", "--pack --append --member from/pipe -o p.hcp").quiet();
    assert_eq!(members(&scratch, "p.hcp"), "a a.txt a/long.log a/none from/pipe");
    scratch.shell(r#"cd d/a && "$HCZ" --pack ."#).quiet();
    assert_eq!(members(&scratch, "d/a.hcp"), "a a/long.log a/none");
    scratch.run("--pack d/a.txt --output-dir z").quiet();
    assert_eq!(members(&scratch, "z/a.txt.hcp"), "a.txt");
}

#[test]
fn globs_choose_members_and_bring_their_folders() {
    let scratch = with_tree();
    scratch.run("--pack d --include *.log -o logs.hcp").quiet();
    assert_eq!(members(&scratch, "logs.hcp"), "d d/a d/a/long.log");
    scratch.set_mode("d/a", 0o700);
    scratch.prepare("--pack -q d");
    let cases = [
        ("--include *.log", "d/a/long.log"),
        ("--exclude a --exclude d/x.*", "d/a.txt"),
        ("--member d/a/ --exclude none", "d/a/long.log"),
        ("--member d/a/none --member ./d/a.txt", "d/a/none d/a.txt"),
    ];
    for (at, (flags, due)) in cases.into_iter().enumerate() {
        scratch.run(&format!("-d d.hcp --output-dir {at} {flags}")).quiet();
        assert_eq!(scratch.names(&at.to_string()), due);
        assert_eq!(scratch.has(format!("{at}/d/a")), due.contains("d/a/"));
    }
    assert_eq!([scratch.mode("0/d/a"), scratch.mode("3/d/a")], [0o700; 2]);
}

#[test]
fn one_member_or_a_part_of_it_is_written() {
    let scratch = with_tree();
    scratch.run("--pack d --block-size 4K").quiet();
    let text = long_text(200_000);
    let lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let read =
        |flags| scratch.run(&format!("-d d.hcp --member d/a/long.log {flags}")).quiet().stdout;
    assert!(read("--stdout") == text);
    assert_eq!(read("--range 150000:150020"), text[150_000..150_020]);
    assert_eq!(read("--lines 5:9"), lines[4..9].concat());
    assert_eq!(read("--lines 3000"), lines[2999]);
    assert_eq!(read("--lines 5000:"), lines[4999..].concat());
    assert_eq!(read("--lines 99999:"), b"");
    read("--lines :2 -o two");
    assert_eq!(scratch.read("two"), lines[..2].concat());
    assert_eq!(
        scratch.run("-d d.hcp --stdout --exclude a").quiet().text(),
        format!("{TEXT}not left out")
    );
}

#[test]
fn a_listing_gives_a_summary_and_on_request_the_members() {
    let scratch = with_tree();
    scratch.write("d/copy", TEXT);
    scratch.run("--pack d --block-size 16k --best").quiet();
    let summary = scratch.run("-l d.hcp").quiet().text();
    assert!(summary.starts_with("d.hcp: pack of 5 files, 3 folders and 1 link\n"), "{summary}");
    let verbose = scratch.run("-l -v d.hcp").quiet().text();
    assert_eq!(verbose.strip_prefix(&summary).unwrap().lines().count(), 9);
    assert!(verbose.contains("Z  d/link -> a/long.log\n"), "{verbose}");

    let json = scratch.run("-l --json -R . --exclude x.hcz -q").quiet().text();
    let rows: Vec<Value> = json.lines().map(|line| line.parse().unwrap()).collect();
    let number = |field| rows[0][field].as_u64().unwrap();
    assert_eq!(number("original") - number("text"), TEXT.len() as u64);
    assert_eq!(number("compressed"), scratch.read("d.hcp").len() as u64);
    assert!((14_336..=16_384).contains(&number("largest_block")));
    assert_eq!((&rows[3]["name"], &rows[3]["size"]), (&"d/a.txt".into(), &TEXT.len().into()));
}

#[test]
fn a_given_codebook_goes_into_the_pack() {
    let scratch = Scratch::new();
    scratch.run("--pack a.txt -D HuffmanCodebook").quiet();
    let size = scratch.read("a.txt.hcp").len();
    scratch.write("b.txt", TEXT.to_uppercase());
    scratch.run("--pack --append b.txt -D HuffmanCodebook -o a.txt.hcp").quiet();
    assert!(size > 1000 && scratch.read("a.txt.hcp").len() < size + 300);
    scratch.remove("HuffmanCodebook");
    assert_eq!(scratch.run("-d a.txt.hcp --member a.txt --stdout").quiet().text(), TEXT);
}

#[test]
fn a_pack_never_holds_itself_or_a_pipe() {
    let scratch = with_tree();
    scratch.fifo("d/a/pipe");
    scratch.run("--pack d/a -o d/a/p.hcp");
    scratch.run("--pack --append d/a -o d/a/p.hcp");
    scratch.run("--pack -f d/a/p.hcp -o d/a/p.hcp");
    scratch.run("--pack -f d/a -o d/a/long.log");
    assert_eq!(members(&scratch, "d/a/p.hcp"), "a a/long.log a/none");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn slips_are_explained() {
    let scratch = with_tree();
    scratch.write("e/a.txt", "another");
    scratch.prepare("--pack d");
    scratch.prepare("-c e/a.txt");
    for arguments in [
        "--pack",
        "--pack d e",
        "--pack d missing -o p.hcp",
        "--pack d/a.txt e/a.txt -o p.hcp",
        "--pack e -o d.hcp",
        "--pack --append e --stdout",
        "--pack --append e -o d/a.txt",
        "--pack d --block-size 2M",
        "--pack d --member x",
        "--pack -d d",
        "-d d.hcp --member d/a/lung.log --stdout",
        "-d d.hcp --member a.txt",
        "-d d.hcp --member d/link --stdout",
        "-d d.hcp --member d/a --lines 1",
        "-d d.hcp --member d/a.txt --lines 0:3",
        "-d d.hcp --lines 1:3",
        "-d d.hcp --range 1:3",
        "-d d.hcp -o p.hcp",
        "-d d.hcp --include *.pdf",
        "-d e/a.txt.hcz --member a",
    ] {
        scratch.run(arguments);
    }
    assert!(!scratch.has("p.hcp") && scratch.text("d/a.txt") == TEXT);
    assert_snapshot!(scratch.transcript());
}
