//! The main job, and the options that shape it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use insta::assert_snapshot;

use crate::scratch::{Outcome, Scratch, TEXT, long_text};

fn total_size(scratch: &Scratch, folder: &str) -> usize {
    scratch.files(folder).values().map(Vec::len).sum()
}

#[test]
fn the_three_commands_work_in_a_row() {
    let scratch = Scratch::empty().with_samples();
    let originals = scratch.files("texts");
    scratch.run("-b -R texts").quiet();
    scratch.run("-c -R texts HuffmanCodebook").quiet();
    scratch.run("-d -R texts HuffmanCodebook").quiet();
    scratch.run("-t -R texts HuffmanCodebook").quiet();
    assert_eq!(scratch.files("texts").len(), 2 * originals.len());
    scratch.run("-d -R texts --output-dir back").quiet();
    assert_eq!(scratch.files("back"), originals);
}

#[test]
fn a_shared_codebook_pays_for_itself() {
    let scratch = Scratch::new().with_samples();
    scratch.run("-c -R texts --output-dir shared HuffmanCodebook").quiet();
    scratch.run("-c -R texts --output-dir alone").exits(0);
    let shared = total_size(&scratch, "shared") + scratch.read("HuffmanCodebook").len();
    assert!(shared < total_size(&scratch, "alone"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn the_output_is_the_same_at_any_thread_count() {
    let scratch = Scratch::empty().with_samples();
    scratch.write("texts/long", long_text(2_500_000));
    for threads in [1, 3] {
        scratch
            .run(&format!("-b -c -T {threads} -R texts -D book{threads} --output-dir {threads}"))
            .quiet();
    }
    assert!(scratch.read("book1") == scratch.read("book3"));
    assert!(scratch.files("1") == scratch.files("3"));
}

#[test]
fn a_huge_file_among_small_ones_comes_back() {
    let scratch = Scratch::new().with_samples();
    scratch.write("texts/logs/huge", long_text(17 << 20));
    scratch.run("-c -q -T 2 -R texts --output-dir packed HuffmanCodebook").quiet();
    scratch.run("-d -T 2 -R packed --output-dir back").quiet();
    assert!(scratch.files("back") == scratch.files("texts"));
}

#[test]
fn best_is_smaller() {
    let scratch = Scratch::new().with_samples();
    scratch.run("-c -R texts --output-dir fast HuffmanCodebook").quiet();
    scratch.run("-c --best -R texts --output-dir best HuffmanCodebook").quiet();
    assert!(total_size(&scratch, "best") < total_size(&scratch, "fast"));
    scratch.run("-d -R best --output-dir back").quiet();
    assert_eq!(scratch.files("back"), scratch.files("texts"));
}

#[test]
fn each_kind_of_token_builds_and_round_trips() {
    let scratch = Scratch::new();
    scratch.write("long", long_text(50_000));
    for kind in ["phrases", "words", "lines", "bytes"] {
        scratch.run(&format!("-b --tokens {kind} -D {kind} long")).quiet();
        assert!(scratch.run(&format!("-l {kind}")).text().contains(&format!("({kind})")));
        let packed = scratch.pipe(TEXT.as_bytes(), &format!("-c -D {kind}")).quiet().stdout;
        assert_eq!(scratch.pipe(&packed, &format!("-d -D {kind}")).quiet().text(), TEXT);
    }
}

#[test]
fn a_self_contained_file_needs_nothing_else() {
    let scratch = Scratch::empty();
    scratch.write("long", long_text(200_000));
    let sizes = ["phrases", "bytes"].map(|kind| {
        scratch.run(&format!("-c -f --tokens {kind} long")).quiet();
        assert!(scratch.run("-d --stdout long.hcz").quiet().stdout == scratch.read("long"));
        scratch.read("long.hcz").len()
    });
    assert!(sizes[0] <= sizes[1] && sizes[1] < 200_000 / 4, "{sizes:?}");
}

#[test]
fn any_bytes_round_trip() {
    let scratch = Scratch::new();
    let utf16: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let every_byte: Vec<u8> = (0..=255).collect();
    let contents: [&[u8]; 7] =
        [b"", b"\0\0a\0", &utf16, b"caf\xe9 na\xefve", b"a\r\nb\r\n", b"no newline", &every_byte];
    for (number, content) in contents.iter().enumerate() {
        scratch.write(format!("d/{number}"), content);
    }
    for (name, codebook) in [("shared", "HuffmanCodebook"), ("alone", "")] {
        scratch.run(&format!("-c -q -R d --output-dir {name} {codebook}")).quiet();
        scratch.run(&format!("-d -R {name} --output-dir {name}-back")).quiet();
        assert_eq!(scratch.files(&format!("{name}-back")), scratch.files("d"));
    }
}

#[test]
fn a_word_of_100_megabytes_round_trips() {
    let scratch = Scratch::new();
    let word = vec![b'w'; 100_000_000];
    let packed = scratch.pipe(&word, "-c -D HuffmanCodebook").quiet().stdout;
    assert!(scratch.pipe(&packed, "-d").quiet().stdout == word);
}

#[test]
fn awkward_names_round_trip() {
    let scratch = Scratch::new();
    let longest = [b'n'; 251];
    let mut names: Vec<&[u8]> = vec![b"-dashed", b"two words", b"line\nbreak", b".hcz", &longest];
    if cfg!(target_os = "linux") {
        names.push(b"latin-\xe9");
    }
    for name in names {
        let run = |flags, name: &[u8]| {
            let output = scratch.command(flags).arg(OsStr::from_bytes(name)).output();
            Outcome::from(output.unwrap()).quiet()
        };
        scratch.write(OsStr::from_bytes(name), TEXT);
        run("-c --rm -D HuffmanCodebook --", name);
        run("-d --", &[name, b".hcz"].concat());
        run("-d -f --", &[name, b".hcz"].concat());
        assert_eq!(scratch.read(OsStr::from_bytes(name)), TEXT.as_bytes());
    }
}

#[test]
fn a_name_with_no_room_for_the_suffix_is_an_error() {
    let scratch = Scratch::empty();
    let name = "n".repeat(252);
    scratch.write(&name, TEXT);
    scratch.run(&format!("-c --rm {name}")).exits(1).says("use a shorter name");
    assert_eq!(scratch.names(""), name);
}

#[test]
fn control_characters_in_names_are_escaped() {
    let scratch = Scratch::empty();
    let output = scratch.command("-c").arg(OsStr::from_bytes(b"a\x1b[2J\n\xff")).output();
    Outcome::from(output.unwrap()).exits(1).says(r"hcz: error: a\x1b[2J\n\xff: cannot open");
}

#[test]
fn verbose_gives_a_line_for_each_file() {
    let scratch = Scratch::new();
    scratch.write("b.txt", TEXT);
    for arguments in
        ["-b -D book a.txt b.txt", "-c a.txt b.txt book", "-t a.txt.hcz b.txt.hcz book"]
    {
        let said = scratch.run(&format!("-v -T 1 {arguments}")).exits(0).stderr;
        let starts: Vec<_> = said.lines().map(|line| &line[..5]).collect();
        assert_eq!(starts, ["a.txt", "b.txt"]);
        assert!(said.contains(&format!("{} B", TEXT.len())), "{said}");
    }
}

#[test]
fn a_range_is_cut_from_a_file_or_a_pipe() {
    let scratch = Scratch::new();
    let text = long_text(2_500_000);
    scratch.write("long", &text);
    scratch.prepare("-c -q long HuffmanCodebook");
    let packed = scratch.read("long.hcz");
    let ranges = [
        (":10", 0..10),
        ("1048570:1048590", 1_048_570..1_048_590),
        ("2499000:", 2_499_000..2_500_000),
        ("7:7", 0..0),
        ("2499990:9000000", 2_499_990..2_500_000),
        ("9000000:", 0..0),
        ("18446744073709551615:", 0..0),
    ];
    for (given, range) in ranges {
        let from_file = scratch.run(&format!("-d --range {given} long.hcz")).quiet();
        let from_pipe = scratch.pipe(&packed, &format!("-d --range {given}")).quiet();
        assert_eq!(from_file.stdout, text[range], "{given}");
        assert_eq!(from_pipe.stdout, from_file.stdout, "{given}");
    }
}

#[test]
fn a_range_decodes_only_the_blocks_that_it_touches() {
    let scratch = Scratch::new();
    let text = long_text(2_500_000);
    let mut packed = scratch.pipe(&text, "-c -q -D HuffmanCodebook").quiet().stdout;
    packed[1000] ^= 1;
    scratch.write("long.hcz", packed);
    assert_eq!(scratch.run("-d --range 2499000: long.hcz").quiet().stdout, text[2_499_000..]);
    scratch.run("-d --range :10 long.hcz").exits(1).says("damaged");
}

#[test]
fn a_wrong_length_in_an_earlier_joined_file_fails_a_range() {
    const FIRST_LENGTH: usize = 7;
    let scratch = Scratch::packed();
    let mut joined = scratch.read("a.txt.hcz").repeat(2);
    assert_eq!(usize::from(joined[FIRST_LENGTH]), TEXT.len());
    joined[FIRST_LENGTH] += 1;
    scratch.write("joined.hcz", joined);
    let outcome = scratch.run("-d --range 100:110 joined.hcz").exits(1);
    assert_eq!(outcome.says("damaged").stdout, b"");
}
