//! Flags that are misspelt, idle or at odds with each other.

use insta::assert_snapshot;

use crate::scratch::{Scratch, TEXT};

#[test]
fn no_mode_lists_the_modes() {
    let scratch = Scratch::new();
    scratch.run("a.txt").exits(2);
    scratch.run("-R").exits(2);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn build_and_compress_go_together() {
    let scratch = Scratch::empty();
    scratch.write("d/a.txt", TEXT);
    scratch.run("-c -R d -b").quiet();
    scratch.remove("d/a.txt");
    scratch.run("-d -R d HuffmanCodebook").quiet();
    assert_eq!(scratch.text("d/a.txt"), TEXT);
    assert!(scratch.run("-l d/a.txt.hcz").text().contains(&scratch.id("HuffmanCodebook")));
}

#[test]
fn any_other_two_modes_are_refused() {
    let scratch = Scratch::new();
    for modes in ["-c -d", "-dc", "-b -d", "-t --list", "-b -c -t", "-g x -d", "-g x -t"] {
        scratch.run(&format!("{modes} a.txt")).exits(2);
    }
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_refusal_names_what_is_at_odds_and_the_next_step() {
    let scratch = Scratch::packed();
    scratch.prepare("--pack a.txt.hcz -o p.hcp");
    for (arguments, status, words) in [
        ("-b --pack p.hcp", 2, "-b and --pack cannot be used together; --pack alone"),
        ("-b -c --pack p.hcp", 2, "-b and --pack cannot be used together; --pack alone"),
        ("-l --codes p.hcp", 1, "is a pack, which --codes cannot list; leave out"),
        ("--pack --append p.hcp -o .", 1, "is a directory; name a file"),
        ("-g -f . p.hcp", 2, "is a directory; name a file"),
    ] {
        scratch.run(arguments).exits(status).says(words);
    }
}

#[test]
fn flags_run_together_are_taken_apart() {
    let scratch = Scratch::empty();
    scratch.write("d/a.txt", TEXT);
    scratch.run("-Rb d").exits(0);
    scratch.run("-cR d HuffmanCodebook").exits(0);
    scratch.run("-trT2 d").exits(0);
    scratch.run("-t -r -T2 -DHuffmanCodebook d").quiet();
    assert!(scratch.has("d/a.txt.hcz"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_flag_given_twice_warns() {
    let scratch = Scratch::new();
    scratch.run("-c --compress a.txt HuffmanCodebook").exits(0);
    scratch.run("-c a.txt -o first -o second").exits(0);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz second");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_unknown_letter_among_the_basic_flags_is_passed_over() {
    let scratch = Scratch::new();
    scratch.run("-c -x a.txt HuffmanCodebook").exits(0);
    assert!(scratch.has("a.txt.hcz"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn any_other_unknown_flag_gets_a_suggestion() {
    let scratch = Scratch::new();
    for flags in ["-c --rm -x", "-c -x -y", "-c -f -Q", "--compres", "-c -rm", "-c -%"] {
        scratch.run(&format!("{flags} a.txt")).exits(2);
    }
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn bad_values_are_refused() {
    let scratch = Scratch::new();
    for flags in
        ["--tokens word", "-T many", "--range 5", "--range 9:3", "--include [", "--rm=yes", "-o"]
    {
        scratch.run(&format!("-c a.txt {flags}")).exits(2);
    }
    scratch.run("-g").exits(2);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn recursion_on_a_plain_file_warns() {
    let scratch = Scratch::new();
    scratch.run("-c -R a.txt HuffmanCodebook").exits(0);
    assert!(scratch.has("a.txt.hcz"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_folder_without_recursion_is_skipped() {
    let scratch = Scratch::new();
    scratch.write("d/b.txt", TEXT);
    scratch.run("-c d a.txt HuffmanCodebook").exits(1);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz d/b.txt");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_named_hcz_is_not_compressed_again() {
    let scratch = Scratch::packed();
    scratch.run("-c a.txt.hcz HuffmanCodebook").exits(0);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn decompressing_another_name_needs_an_output() {
    let scratch = Scratch::packed();
    scratch.write("odd", scratch.read("a.txt.hcz"));
    scratch.run("-d odd a.txt.hcz HuffmanCodebook").exits(1);
    scratch.run("-d odd -o named").quiet();
    assert_eq!(scratch.run("-d odd --stdout").quiet().text(), TEXT);
    assert_eq!([scratch.text("a.txt"), scratch.text("named")], [TEXT; 2]);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_idle_option_warns() {
    let scratch = Scratch::packed();
    scratch.run("-d --best --json -n --include x a.txt.hcz").exits(0);
    scratch.run("-c --classic --tokens words --range 1:2 a.txt HuffmanCodebook").exits(0);
    scratch.run("-t -o out -f a.txt.hcz").exits(0);
    scratch.run("-l -D HuffmanCodebook a.txt.hcz").exits(0);
    scratch.run("-d --best -q a.txt.hcz").quiet();
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn removal_needs_an_output_file() {
    let scratch = Scratch::packed();
    for flags in ["-d --stdout", "-t", "-d --range 0:4", "-d -k"] {
        scratch.run(&format!("{flags} --rm a.txt.hcz")).exits(0);
    }
    assert_snapshot!(scratch.transcript());
    scratch.run("-g water --rm a.txt.hcz").says("--rm means nothing with -g; nothing is removed");
    assert!(scratch.has("a.txt.hcz"));
}

#[test]
fn one_output_takes_one_input() {
    let scratch = Scratch::new();
    scratch.write("d/b.txt", TEXT);
    scratch.run("-c -o out a.txt d/b.txt HuffmanCodebook").exits(2);
    scratch.run("-c -o out -R d HuffmanCodebook").exits(2);
    scratch.run("-c -o out --stdout a.txt").exits(2);
    scratch.run("-d --range :9 a.hcz b.hcz").exits(2);
    assert!(!scratch.has("out"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_swapped_codebook_is_recognised() {
    let scratch = Scratch::packed();
    scratch.write("d/b.txt", TEXT);
    let before = scratch.files("");
    scratch.run("-c HuffmanCodebook d/b.txt").exits(2);
    scratch.run("-c -D d/b.txt HuffmanCodebook").exits(2);
    scratch.run("-d HuffmanCodebook a.txt.hcz").exits(2);
    scratch.run("-c -R HuffmanCodebook d").exits(2);
    assert_eq!(scratch.files(""), before);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn help_opens_with_the_three_main_commands() {
    let help = Scratch::empty().run("--help").quiet().text();
    let opening: Vec<_> = help.lines().take(3).map(|line| &line[..6]).collect();
    assert_eq!(opening, ["hcz -b", "hcz -c", "hcz -d"]);
}

#[test]
fn the_man_page_completions_and_manual_know_every_flag() {
    let scratch = Scratch::empty();
    let help = scratch.run("--help").text();
    let words = help.split(|it: char| !it.is_ascii_alphabetic() && it != '-');
    let flags: Vec<_> = words.filter_map(|word| word.strip_prefix("--")).collect();
    assert!(flags.len() > 30);
    let generate = |what| scratch.run(&format!("--generate {what}")).quiet().text();
    let documents = [
        generate("man").replace(r"\-", "-"),
        generate("bash"),
        generate("zsh"),
        generate("fish").replace("-l ", "--"),
        include_str!("../../docs/cli.md").into(),
    ];
    for (number, document) in documents.iter().enumerate() {
        for flag in &flags {
            assert!(document.contains(&format!("--{flag}")), "--{flag} in document {number}");
        }
    }
}

#[test]
fn a_refusal_names_the_real_slip() {
    let scratch = Scratch::packed();
    for arguments in
        ["-t -T -1", "-d --range -5:", "-d -o -x", "-g water -G", "-g water -m x", "-g a{9999999}"]
    {
        scratch.run(&format!("{arguments} a.txt.hcz")).exits(2);
    }
    scratch.shell(r#""$HCZ" -c ''"#).exits(2);
    scratch.run("-t HuffmanCodebook").exits(1);
    assert_snapshot!(scratch.transcript());
}
