//! `-g`.

mod grep;
mod inputs;
mod twins;

use crate::scratch::{Outcome, Scratch, TEXT, long_text};
use twins::Twins;

const BLOCK: usize = 1 << 20;

#[test]
fn one_file_or_a_pipe_is_not_named_and_classic_files_work() {
    let scratch = Scratch::empty();
    scratch.write("a.txt", "one\ntwo\nthree");
    scratch.prepare("-b --classic a.txt");
    scratch.prepare("-c a.txt HuffmanCodebook");
    assert_eq!(scratch.run("-g t -n a.txt.hcz HuffmanCodebook").quiet().text(), "2:two\n3:three\n");

    let packed = scratch.pipe(b"one\ntwo\n", "-c").quiet().stdout;
    assert_eq!(scratch.pipe(&packed, "-g two").quiet().text(), "two\n");
    assert_eq!(
        scratch.pipe(&packed, "-g two --files-with-matches").quiet().text(),
        "(standard input)\n"
    );
    assert_eq!(scratch.pipe(&packed, r"-g \At|e\z").quiet().text(), "one\ntwo\n");
    assert_eq!(scratch.pipe(&packed, r"-g one\ntwo").exits(1).text(), "");
}

#[test]
fn long_quiet_hides_only_warnings() {
    let scratch = Scratch::packed();
    assert_eq!(scratch.run("-g water --best --quiet a.txt.hcz").quiet().text(), TEXT);
    for flag in ["-q", "--silent"] {
        assert_eq!(scratch.run(&format!("-g water --best {flag} a.txt.hcz")).quiet().text(), "");
    }
    scratch.run("-t --best --silent a.txt.hcz").quiet();
}

#[test]
fn text_joined_to_g_is_the_pattern_unless_another_follows() {
    let scratch = Scratch::empty();
    let packed = scratch.pipe(b"line\nsize\nall\nE\nx\nm1\nA2\n", "-c").quiet().stdout;
    scratch.write("d/a.hcz", &packed);
    scratch.write("unsuffixed", &packed);
    scratch.write("size", "a plain file that has the name of a pattern");
    for word in ["line", "all", "E", "x", "m1", "A2"] {
        for inputs in ["d/a.hcz", "-T 2 unsuffixed", "-h -R d", "-", ""] {
            let found = scratch.pipe(&packed, &format!("-g{word} {inputs}")).quiet().text();
            assert_eq!(found, format!("{word}\n"), "{inputs}");
        }
        scratch.run(&format!("-g{word} missing.hcz")).exits(2).says("missing.hcz: cannot open");
    }
    for (flags, expected) in [
        ("-gx size", "size\n"),
        ("-gm1 .", "line\n"),
        ("-gE -e ll", "all\n"),
        ("-gline ALL", "d/a.hcz\n"),
        ("-gin ALL", "3:all\n"),
    ] {
        assert_eq!(scratch.run(&format!("{flags} d/a.hcz")).quiet().text(), expected, "{flags}");
    }
}

#[test]
fn a_lone_file_shared_among_threads_gives_the_same() {
    let twins = Twins::new("C");
    twins.scratch.write("a.hcz", twins.pack(&long_text(3 * BLOCK + 50)));
    for options in ["-g 7.cm -n -C 1", "-g reading --count", "-g level --files-with-matches"] {
        let alone = twins.scratch.run(&format!("{options} -T 3 a.hcz")).quiet().stdout;
        let packed = twins.scratch.read("a.hcz");
        let piped = twins.scratch.pipe(&packed, options).quiet().text();
        assert!(alone == piped.replace("(standard input)", "a.hcz").as_bytes(), "{options}");
    }
}

#[test]
fn a_damaged_file_gives_the_whole_lines_of_its_intact_blocks() {
    let twins = Twins::new("C");
    let text = long_text(3 * BLOCK);
    let mut packed = twins.pack(&text);
    let middle = packed.len() / 2;
    packed[middle..middle + 8].fill(0x55);
    twins.scratch.write("bad.hcz", &packed);

    let lines = |range: std::ops::Range<usize>| text[range].split_inclusive(|&byte| byte == b'\n');
    let before: Vec<_> = lines(0..BLOCK).filter(|line| line.ends_with(b"\n")).collect();
    let after: Vec<_> = lines(2 * BLOCK..3 * BLOCK).skip(1).collect();
    let intact = [before.concat(), after.concat()].concat();
    let lone_file = |options| twins.scratch.run(&format!("-T 3 {options} bad.hcz"));
    let piped = |options| twins.scratch.pipe(&packed, options);
    for search in [&lone_file as &dyn Fn(_) -> Outcome, &piped] {
        let found = search("-g .").exits(2).says("damaged").stdout;
        assert!(found.trim_ascii_end() == intact.trim_ascii_end());
        let numbered = search("-g . -n").exits(2).text();
        assert_eq!(numbered.lines().filter(|line| line.starts_with("?:")).count(), after.len());
    }
}

#[test]
fn faults_are_reported_and_the_other_files_searched() {
    let twins = Twins::new("C");
    let Twins { scratch, .. } = &twins;
    let (limit, good) = (64 * BLOCK, twins.pack(b"hit\n"));
    let full_line = twins.pack(&b"x".repeat(BLOCK)).repeat(limit / BLOCK);
    scratch.write("d/a-cut.hcz", &good[..good.len() - 1]);
    scratch.write("d/b-long.hcz", [&good[..], &full_line, &twins.pack(b"x")].concat());
    scratch.write("d/c-plain.hcz", "hit\n");
    scratch.write("d/d-at-limit.hcz", [full_line, twins.pack(b"\n"), good].concat());
    assert_eq!(
        scratch.run("-g hit -R d").exits(2).text(),
        "d/b-long.hcz:hit\nd/d-at-limit.hcz:hit\n"
    );

    let lines = twins.pack(&[&b"x".repeat(BLOCK - 1)[..], b"\n"].concat());
    scratch.write("lines.hcz", lines.repeat(limit / BLOCK + 1));
    scratch.run("-g hit -B 99 lines.hcz").exits(2);
    scratch.run("-g hit missing.hcz").exits(2);
    scratch.run("-g a( -R d").exits(2);

    scratch.shell(r#""$HCZ" -g x lines.hcz >/dev/full"#).exits(2).says("no space");
    scratch.shell(r#"("$HCZ" -g x lines.hcz lines.hcz; echo status $? >&2) | head -c 1"#);
    insta::assert_snapshot!(scratch.transcript());
}
