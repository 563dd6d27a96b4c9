//! `-g`, held against GNU grep.
//!
//! Each original is kept in `plain/` under the name that its `.hcz` has in `packed/`, so the two
//! programs must print the very same bytes.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use fastrand::Rng;
use hcz::{Codebook, Compressor, Tokens};

use crate::scratch::{HCZ, Outcome, Scratch, long_text};

const BLOCK: usize = 1 << 20;

struct Twins {
    scratch: Scratch,
    book: Codebook,
    locale: &'static str,
}

impl Twins {
    fn new(locale: &'static str) -> Self {
        let scratch = Scratch::new();
        let book = Codebook::from_bytes(scratch.read("HuffmanCodebook")).unwrap();
        Self { scratch, book, locale }
    }

    fn pack(&self, text: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        Compressor::new(&self.book).compress(text, &mut packed);
        packed
    }

    fn add(&self, name: &str, text: &[u8]) {
        self.add_packed(name, text, &self.pack(text));
    }

    fn add_packed(&self, name: &str, text: &[u8], packed: &[u8]) {
        self.scratch.write(format!("plain/tree/{name}.hcz"), text);
        self.scratch.write(format!("packed/tree/{name}.hcz"), packed);
    }

    #[track_caller]
    fn assert_as_grep(&self, pattern: impl AsRef<[u8]>, options: &str) {
        let pattern = OsStr::from_bytes(pattern.as_ref());
        let files = self.scratch.files("plain").into_keys();
        let mut grep = self.scratch.program("grep");
        grep.current_dir(self.scratch.path("plain"))
            .env("LC_ALL", self.locale)
            .env_remove("LANGUAGE");
        grep.args((!options.contains("-F")).then_some("-E"));
        grep.args(options.split_whitespace()).args([OsStr::new("-He"), pattern]).args(files);
        let expected = Outcome::from(grep.output().expect("GNU grep is installed"));

        let mut hcz = self.scratch.program(HCZ);
        hcz.current_dir(self.scratch.path("packed")).args(["-T", "3", "-R", "tree"]);
        let actual = Outcome::from(
            hcz.args(options.split_whitespace()).arg("-g").arg(pattern).output().unwrap(),
        );

        let case = format!("{pattern:?} {options}");
        let lines = |output: &Outcome| -> Vec<String> {
            let lines = output.stdout.split(|&byte| byte == b'\n');
            lines.map(|line| line.escape_ascii().to_string()).collect()
        };
        if actual.stdout != expected.stdout {
            let mut pairs = lines(&actual).into_iter().zip(lines(&expected));
            panic!(
                "{case}: hcz and grep first differ at {:?}",
                pairs.find(|(ours, theirs)| ours != theirs)
            );
        }
        assert_eq!(actual.stderr, expected.stderr.replace("grep: ", "hcz: "), "{case}");
        assert_eq!(actual.status, expected.status, "{case}");
    }
}

fn generated(random: &mut Rng, words: &[&str], count: usize) -> Vec<u8> {
    (0..count).flat_map(|_| words[random.usize(..words.len())].bytes()).collect()
}

const WORDS: [&str; 20] = [
    "water", "Water", "level", "station", "log", "a.b", "a+b", "_", "-", "7", "42", " ", " ", " ",
    "\t", "\r\n", "\n", "\n", "\n", "\n\n",
];

const OPTIONS: [&str; 14] = [
    "",
    "-n",
    "-i",
    "-w",
    "-w -i -n",
    "-F",
    "--count",
    "--count --invert-match",
    "--files-with-matches -w",
    "--invert-match -n",
    "-A 0",
    "-n -B 2",
    "-n -C 3 -A 1",
    "-n -C 1 --invert-match",
];

#[test]
fn generated_trees_give_what_grep_gives() {
    let (twins, mut random) = (Twins::new("C"), Rng::with_seed(1));
    for index in 0..40 {
        let length = random.usize(..[3, 30, 400][index % 3]);
        let mut text = generated(&mut random, &WORDS, length);
        if index % 10 == 2 {
            text.insert(random.usize(..=text.len()), 0);
        }
        twins.add(&format!("{}/{index}", index % 4), &text);
    }
    let patterns = [
        "water",
        "ate",
        "rlev",
        "a.b",
        "absent",
        "",
        "^",
        "^$",
        "^log",
        "7$",
        r"level\s+station",
        "log[^x]*42",
        "(42)+|_-",
        r"\bstation\b",
        "(7+)?-",
        "log\n42",
        " ",
        "l|level",
    ];
    for pattern in patterns {
        for options in OPTIONS {
            // Here grep sees that no line can be selected, and exits without printing the zeros.
            if (pattern, options) != ("", "--count --invert-match") {
                twins.assert_as_grep(pattern, options);
            }
        }
    }
}

#[test]
fn words_and_case_follow_unicode() {
    let (twins, mut random) = (Twins::new("C.UTF-8"), Rng::with_seed(2));
    let words = ["é", "É", "caf", "水", "—", " ", "\n"];
    twins.add("text", &generated(&mut random, &words, 2000));
    for pattern in ["café", "caf", "caf.$", "水"] {
        for options in ["-n", "-i", "-w", "-w -i"] {
            twins.assert_as_grep(pattern, options);
        }
    }
}

#[test]
fn bytes_that_are_not_utf_8_are_searched_and_printed() {
    let twins = Twins::new("C");
    twins.add("latin-1", b"caf\xE9 au lait\ncafe\n\xABlait\xBB\nlaite\xE9\n");
    twins.assert_as_grep(b"caf\xE9", "");
    twins.assert_as_grep(b"caf\xE9", "-F");
    twins.assert_as_grep("lait", "-w");
}

#[test]
fn lines_and_context_cross_blocks_of_every_sort() {
    let (twins, mut random) = (Twins::new("C"), Rng::with_seed(3));
    let mut coded = long_text(2 * BLOCK + 999);
    for edge in [96 << 10, BLOCK, 2 * BLOCK] {
        coded[edge - 3..edge + 3].copy_from_slice(b"needle");
    }
    twins.add("coded", &coded);

    let mut stored: Vec<u8> = (0..BLOCK + 9999).map(|_| random.u8(1..)).collect();
    stored[BLOCK - 3..BLOCK + 3].copy_from_slice(b"needle");
    twins.add("stored", &stored);
    twins.add("one-line", &[&b"x".repeat(2 * BLOCK)[..], b"needle"].concat());
    twins.add_packed(
        "joined",
        b"nee\nneedle\n",
        &[twins.pack(b"nee\nnee"), twins.pack(b"dle\n")].concat(),
    );

    let (short, mut alone) = (&coded[..200_000], Vec::new());
    Compressor::self_contained(Tokens::Phrases).compress(short, &mut alone);
    twins.add_packed("self-contained", short, &alone);

    for options in ["-n", "-n -C 2", "-n -B 5000", "--count", "--invert-match -n"] {
        twins.assert_as_grep("needle", options);
    }
}

#[test]
fn binary_content_is_reported_from_where_grep_notices_it() {
    let twins = Twins::new("C");
    let line = [&b"hit"[..], &[b'.'; 28], b"\n"].concat();
    twins.add("early", &[line.repeat(100), b"\0hit\0\0hit".to_vec()].concat());
    twins.add("late", &[line.repeat(4000), b"\0hit\n".to_vec()].concat());
    twins.add("no-match", b"\0\0miss\n");
    for options in
        ["", "--count", "--files-with-matches", "--invert-match", "--count --invert-match"]
    {
        twins.assert_as_grep("hit", options);
    }
}

#[test]
fn long_output_keeps_its_order() {
    let twins = Twins::new("C");
    for index in 0..12 {
        twins.add(&format!("{index:02}"), &long_text([3 * BLOCK / 2, 99, 200_000][index % 3]));
    }
    twins.assert_as_grep("level", "-n -A 1");
}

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
