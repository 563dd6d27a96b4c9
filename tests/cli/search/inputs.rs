//! What `-g` takes as its patterns and its inputs, where grep is no guide.

use super::twins::Twins;
use crate::scratch::{Scratch, long_text};

/// Holds `logs/old.hcz`, and its original.
fn with_logs() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("logs/old", "one\ntwo\nthree\n");
    scratch.prepare("-c logs/old HuffmanCodebook");
    scratch
}

#[test]
fn patterns_and_paths_may_stand_anywhere() {
    let scratch = with_logs();
    scratch.write("words", "one\ntwo\n");
    let cases = [
        "-g one -g two logs/old.hcz",
        "-g one -e two logs/old.hcz",
        "-e one -e two -g logs/old.hcz",
        "-F -f words -g logs/old.hcz HuffmanCodebook",
        "-f words -hRg logs",
        "-g three -v logs/old.hcz",
        "-vg three logs/old.hcz",
        "-g -v -- three logs/old.hcz",
        "-og one|two logs/old.hcz",
    ];
    for case in cases {
        assert_eq!(scratch.run(case).quiet().text(), "one\ntwo\n", "{case}");
    }
    assert_eq!(scratch.pipe(b"two", "-g -f - logs/old.hcz").quiet().text(), "two\n");
    scratch.run("-g -f missing logs/old.hcz").exits(2).says("missing: cannot read the patterns");
    scratch.run("-g -EF one logs/old.hcz").exits(2).says("cannot be used together");
    scratch.run("-g -P one logs/old.hcz").exits(2).says("unknown flag -P");
    scratch.run("-g logs/old.hcz -e").exits(2).says("needs a value");
}

#[test]
fn an_error_gives_status_2_unless_quiet_has_its_answer() {
    let scratch = with_logs();
    scratch.run("-g one -q missing.hcz logs/old.hcz").exits(0).says("missing.hcz");
    scratch.run("-g one -q logs/old.hcz missing.hcz").quiet();
    scratch.run("-g four -q logs/old.hcz missing.hcz").exits(2);
    scratch.run("-g ( -q logs/old.hcz").exits(2);
    let silent = scratch.run("-g one -s logs/old.hcz missing.hcz").exits(2);
    assert_eq!((&*silent.stderr.clone(), &*silent.text()), ("", "logs/old.hcz:one\n"));
}

#[test]
fn plain_files_are_counted_or_searched() {
    let scratch = with_logs();
    scratch.write("logs/HuffmanCodebook", scratch.read("HuffmanCodebook"));
    scratch.run("-g today -R logs").exits(1);
    assert!(!scratch.transcript().contains("warning"));

    scratch.write("logs/live", "two today\n");
    scratch.write("logs/long", [&long_text(300_000)[..], b"\ntoday"].concat());
    scratch.run("-g today -R logs").exits(1).says("2 plain files with no .hcz").says("--plain");
    let found = scratch.run("-g two|today -R logs --plain").quiet().text();
    assert_eq!(found, "logs/live:two today\nlogs/long:today\nlogs/old.hcz:two\n");
    assert_eq!(
        scratch.run("-g two -h --plain logs/old.hcz logs/live").quiet().text(),
        "two\ntwo today\n"
    );
    assert_eq!(scratch.pipe(b"two", "-g two --plain").quiet().text(), "two\n");
    scratch.shell(r#""$HCZ" -g two --plain -R logs >logs/out"#).exits(2).says("is also the output");
}

#[test]
fn recursion_with_no_path_searches_the_current_folder() {
    let scratch = with_logs();
    scratch.remove("a.txt");
    assert_eq!(scratch.run("-g two -rn").quiet().text(), "logs/old.hcz:2:two\n");
}

#[test]
fn byte_order_marks_are_dropped_and_utf_16_is_decoded() {
    let (twins, text) = (Twins::new("C"), "\u{FEFF}café\r\nthé\r\n");
    let files: [Vec<u8>; 3] = [
        text.into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for bytes in files {
        let found = twins.scratch.pipe(&twins.pack(&bytes), "-g ^caf|thé -n");
        assert_eq!(found.quiet().text(), "1:café\r\n2:thé\r\n");
    }
}

#[test]
fn an_invalid_byte_does_not_change_the_words_of_its_line() {
    let twins = Twins::new("C");
    let packed = twins.pack(b"caf\xC3\xA9 \xFF\n");
    twins.scratch.pipe(&packed, "-g caf -w").exits(1);
    assert_eq!(twins.scratch.pipe(&packed, "-g café -wo").quiet().text(), "café\n");
}

#[test]
fn members_are_named_after_their_pack_among_several_inputs() {
    let scratch = with_logs();
    scratch.write("tree/a.log", "two\n");
    scratch.write("tree/sub/b.txt", "two\0\n");
    scratch.link("tree/link", "a.log");
    scratch.prepare("--pack --index tree -o logs/all.hcp");
    let listed = |arguments: &str| scratch.run(&format!("-g two -l {arguments}")).quiet().text();
    assert_eq!(listed("logs/all.hcp"), "tree/a.log\ntree/sub/b.txt\n");
    assert_eq!(listed("logs/all.hcp --include *.txt"), "tree/sub/b.txt\n");
    assert_eq!(listed("logs/all.hcp --exclude sub"), "tree/a.log\n");
    assert_eq!(listed("logs/all.hcp --member tree/sub"), "tree/sub/b.txt\n");
    scratch.run("-g two logs/all.hcp --member tree/a.lg").exits(2).says("tree/a.log");
    let all = "logs/all.hcp:tree/a.log\nlogs/all.hcp:tree/sub/b.txt\n";
    assert_eq!(listed("-R logs"), format!("{all}logs/old.hcz\n"));
    assert_eq!(listed("logs/old.hcz logs/all.hcp"), format!("logs/old.hcz\n{all}"));
    scratch
        .run("-g two -R logs")
        .exits(0)
        .says("hcz: logs/all.hcp:tree/sub/b.txt: binary file matches");
    let piped = scratch.pipe(&scratch.read("logs/all.hcp"), "-g two -c");
    assert_eq!(piped.quiet().text(), "tree/a.log:1\ntree/sub/b.txt:1\n");
}

#[test]
fn damage_in_a_pack_is_named_and_the_rest_is_searched() {
    let scratch = Scratch::new();
    scratch.write("tree/a", long_text(400_000));
    scratch.write("tree/b", "reading\n");
    scratch.prepare("--pack tree -D HuffmanCodebook");
    let mut pack = scratch.read("tree.hcp");
    let middle = pack.len() / 2;
    pack[middle] ^= 1;
    scratch.write("tree.hcp", &pack);
    let found =
        scratch.run("-g reading -n tree.hcp").exits(2).says("tree/a").says("damaged").text();
    assert!(found.starts_with("tree/a:1:reading 0:") && found.ends_with("tree/b:1:reading\n"));
    scratch.write("tree.hcp", &pack[..middle]);
    scratch.run("-g reading tree.hcp").exits(2).says("cut short");
}
