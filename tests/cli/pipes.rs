//! Standard input and output.

use std::io::Read;

use crate::scratch::{HCZ, Outcome, Scratch, TEXT, long_text};

#[test]
fn a_dash_or_no_operand_is_standard_input() {
    let scratch = Scratch::new();
    for arguments in ["", "-c", "-c -", "-D HuffmanCodebook", "-c - HuffmanCodebook"] {
        let packed = scratch.pipe(TEXT.as_bytes(), arguments).quiet().stdout;
        assert!(hcz::is_compressed(&packed));
        assert_eq!(scratch.pipe(&packed, "-d").quiet().text(), TEXT);
        assert_eq!(scratch.pipe(&packed, "-t -").quiet().text(), "");
    }
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt");
}

#[test]
fn a_pipe_is_not_read_twice() {
    let scratch = Scratch::empty();
    scratch.pipe(TEXT.as_bytes(), "-b -c").exits(2).says("reads its input twice");
    scratch.pipe(TEXT.as_bytes(), "-c -D -").exits(2).says("cannot share standard input");
}

#[test]
fn joined_files_give_the_joined_originals() {
    let scratch = Scratch::packed();
    let alone = scratch.pipe(b"and more\n", "-c").quiet().stdout;
    let shared = scratch.read("a.txt.hcz");
    scratch.write("joined.hcz", [&shared[..], &alone, &shared].concat());
    scratch.run("-d joined.hcz").quiet();
    assert_eq!(scratch.text("joined"), format!("{TEXT}and more\n{TEXT}"));
}

#[test]
fn tar_can_use_it() {
    let scratch = Scratch::new().with_samples();
    scratch.link("hcz", HCZ);
    for program in ["./hcz", "./hcz -D HuffmanCodebook"] {
        let tar = format!("tar --use-compress-program '{program}'");
        let script =
            format!("{tar} -cf t.tar.hcz texts && mkdir out && {tar} -xf t.tar.hcz -C out");
        scratch.shell(&script).quiet();
        assert!(hcz::is_compressed(&scratch.read("t.tar.hcz")));
        assert_eq!(scratch.files("out/texts"), scratch.files("texts"));
        std::fs::remove_dir_all(scratch.path("out")).unwrap();
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::new();
    scratch.write("long", long_text(3 << 20));
    scratch.prepare("-c -q long HuffmanCodebook");
    for arguments in ["-d --stdout long.hcz missing.hcz", "-c --stdout long HuffmanCodebook"] {
        let mut hcz = scratch.command(arguments).spawn().unwrap();
        hcz.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        Outcome::from(hcz.wait_with_output().unwrap()).quiet();
    }
}

#[test]
fn standard_input_by_its_device_name_is_a_dash() {
    let scratch = Scratch::empty();
    let packed = scratch.pipe(TEXT.as_bytes(), "-c /dev/stdin").quiet().stdout;
    assert_eq!(scratch.pipe(&packed, "-d /dev/stdin").quiet().text(), TEXT);
    scratch.pipe(&packed, "-d -D /dev/stdin").exits(2).says("cannot share standard input");
}

#[test]
fn no_output_is_put_beside_a_device_or_descriptor() {
    let scratch = Scratch::new();
    scratch.link("device", "/dev/null");
    for operand in ["device", "/dev/fd/0"] {
        scratch
            .pipe(TEXT.as_bytes(), &format!("-c {operand}"))
            .exits(1)
            .says("name the output with -o");
    }
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt");
}

#[test]
fn a_range_counts_from_where_standard_input_stands() {
    let scratch = Scratch::packed();
    scratch.write("late", [b"heading\n", &scratch.read("a.txt.hcz")[..]].concat());
    let script = r#"{ read -r heading; "$HCZ" -d --range 5:8; } < late"#;
    assert_eq!(scratch.shell(script).quiet().text(), TEXT[5..8]);
}

#[test]
fn a_closed_pipe_does_not_keep_other_outputs_from_being_written() {
    let scratch = Scratch::new();
    let into_closed_pipe = |arguments| {
        let (_, pipe) = std::io::pipe().unwrap();
        Outcome::from(scratch.command(arguments).stdout(pipe).output().unwrap())
    };
    into_closed_pipe("-b -c a.txt -D -").exits(1).says("nothing is compressed");
    into_closed_pipe("-c - a.txt -D HuffmanCodebook").quiet();
    assert!(scratch.has("a.txt.hcz"));
}
