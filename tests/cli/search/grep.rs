//! `-g` on loose files and on packs, held against GNU grep.

use std::ffi::OsStr;

use fastrand::Rng;
use hcz::{Compressor, Tokens};

use super::BLOCK;
use super::twins::Twins;
use crate::scratch::long_text;

fn generated(random: &mut Rng, words: &[&str], count: usize) -> Vec<u8> {
    (0..count).flat_map(|_| words[random.usize(..words.len())].bytes()).collect()
}

const WORDS: [&str; 20] = [
    "water", "Water", "level", "station", "log", "a.b", "a+b", "_", "-", "7", "42", " ", " ", " ",
    "\t", "\r\n", "\n", "\n", "\n", "\n\n",
];

/// What changes the meaning of a pattern, which is tried with each.
const OPTIONS: [&str; 9] = ["", "-i", "-win", "-x", "-F", "-vc", "-on", "-ow", "-n -C 3 -A 1"];

/// What changes only the output.
#[rustfmt::skip]
const OUTPUT_OPTIONS: [&str; 44] = [
    "-n", "-v", "-c", "-l", "-L", "-q", "-h", "-hH", "-E", "-a", "-I", "-s", "-Z", "-lZ", "-vl", "-vL",
    "-vq", "-lL", "-Ll", "-cl", "-qc", "-co", "-ch", "-Ic", "-IL", "-aI", "-Ia", "-m 1", "-nm2", "-cm3",
    "-vm2 -A1", "-nm1 -A 4", "-m 0", "-Lm0", "-m -1", "-A 0", "-n -B 2", "-nv -C 1", "-2n", "-oC1",
    "-ov -C1", "--color=always -nC1", "--color=always -vC1", "--color=always -o",
];

#[rustfmt::skip]
const LONG_OPTIONS: [&str; 21] = [
    "--extended-regexp", "--fixed-strings", "--ignore-case", "--word-regexp", "--line-regexp",
    "--invert-match", "--max-count=2", "--text", "--count", "--files-with-matches",
    "--files-without-match", "--silent", "--only-matching", "--line-number",
    "--no-filename", "--no-filename --with-filename", "--null", "--no-messages", "--context=1",
    "--after-context 1 --before-context 2", "--colour",
];

fn generated_tree() -> Twins {
    let (twins, mut random) = (Twins::new("C"), Rng::with_seed(1));
    for index in 0..40 {
        let length = random.usize(..[3, 30, 400][index % 3]);
        let mut text = generated(&mut random, &WORDS, length);
        if index % 10 == 2 {
            text.insert(random.usize(..=text.len()), 0);
        }
        twins.add(&format!("{}/{index}", index % 4), &text);
    }
    twins
}

#[test]
fn patterns_mean_what_they_mean_in_grep() {
    let twins = generated_tree();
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
            if (pattern, options) != ("", "-vc") {
                twins.assert_as_grep(pattern, options);
            }
        }
    }
}

#[test]
fn flags_mean_what_they_mean_in_grep() {
    let twins = generated_tree();
    for options in OUTPUT_OPTIONS {
        for pattern in ["water", "stationlog|^7", "absent"] {
            twins.assert_as_grep(pattern, options);
        }
    }
    for options in LONG_OPTIONS {
        twins.assert_as_grep("water|a.b", options);
    }
}

#[test]
fn patterns_come_from_several_flags_and_files() {
    let twins = generated_tree();
    twins.scratch.write("words", "a.b\nLEVEL\n");
    twins.scratch.write("unended", "42");
    twins.scratch.write("blank", "\n");
    twins.scratch.write("none", "");
    let cases = [
        "-e log -e -7 -o",
        "-elog --regexp=42 --regexp -",
        "-F -i -f ../words",
        "-f ../words --file ../unended -e _ -c",
        "-f ../blank",
        "-f ../none -c",
        "-f ../none -v",
        "-f ../none -L",
        "-nv water",
    ];
    for case in cases {
        twins.assert_alike(&Vec::from_iter(case.split(' ').map(OsStr::new)));
    }
}

#[test]
fn words_and_case_follow_unicode() {
    let (twins, mut random) = (Twins::new("C.UTF-8"), Rng::with_seed(2));
    let words = ["é", "É", "caf", "水", "—", " ", "\n"];
    twins.add("text", &generated(&mut random, &words, 2000));
    for pattern in ["café", "caf", "caf.$", "水"] {
        for options in ["-n", "-i", "-w", "-wi", "-oiw", "-x"] {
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
    for options in [
        "",
        "--count",
        "--files-with-matches",
        "--invert-match",
        "-vc",
        "-a",
        "-I",
        "-Ic",
        "-Il",
        "-nC1",
    ] {
        twins.assert_as_grep("hit", options);
    }
}

#[test]
fn lines_that_match_by_turns_are_all_printed() {
    let twins = Twins::new("C");
    twins.add("dense", &b"a\n\n\n".repeat(70_000));
    for options in ["-hn", "-hv", "-hn -A1"] {
        twins.assert_as_grep("a", options);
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
