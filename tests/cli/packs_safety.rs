//! The ways in which a pack could lose data, leak it, or write where it must not.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use hcz::{Attributes, PackOptions, PackWriter};
use insta::assert_snapshot;

use crate::packs::{members, with_tree};
use crate::scratch::{Scratch, TEXT};

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

#[test]
fn nothing_is_written_through_a_link() {
    let (scratch, plain) = (Scratch::empty(), Attributes::default());
    scratch.write("outside/kept", TEXT);
    let mut writer = PackWriter::new(Vec::new(), PackOptions::default()).unwrap();
    writer.add_link("own", "../outside", plain).unwrap();
    writer.add_folder("old", plain.with_mode(0o777)).unwrap();
    writer.add_link("old/link", "x", plain).unwrap();
    for name in ["own/kept", "old/kept", "old/deep/new", "file"] {
        writer.add(name, b"overwritten").unwrap();
    }
    writer.add_reader("tool", &b""[..], plain.with_mode(0o6755)).unwrap();
    scratch.write("p.hcp", writer.finish().unwrap());
    fs::create_dir(scratch.path("out")).unwrap();
    scratch.link("out/old", "../outside");
    scratch.link("out/file", "../outside/kept");
    scratch.set_mode("outside", 0o700);

    scratch.run("-d p.hcp --output-dir out -T 1").exits(1);
    scratch.run("-d p.hcp --output-dir out -T 1 -f").exits(1);
    assert_eq!(fs::read_dir(scratch.path("outside")).unwrap().count(), 1);
    assert_eq!((scratch.text("outside/kept"), scratch.mode("outside")), (TEXT.into(), 0o700));
    assert_eq!((scratch.text("out/file"), scratch.mode("out/tool")), ("overwritten".into(), 0o755));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn existing_outputs_follow_the_rules_of_loose_files() {
    let scratch = with_tree();
    scratch.prepare("--pack d");
    scratch.run("--pack d").quiet();
    scratch.run("-d d.hcp").quiet();
    scratch.write("d/a.txt", "edited");
    scratch.remove("d/link");
    scratch.link("d/link", "elsewhere");
    scratch.set_mode("d/a", 0o700);
    scratch
        .run("-d d.hcp")
        .exits(1)
        .says("d/a.txt: already exists")
        .says("d/link: is a symbolic link");
    assert_eq!((scratch.text("d/a.txt"), scratch.mode("d/a")), ("edited".into(), 0o700));
    scratch.run("-d -f d.hcp").quiet();
    assert_eq!(scratch.text("d/a.txt"), TEXT);
    assert_eq!(scratch.read("d/link"), scratch.read("d/a/long.log"));

    scratch.pipe(b"itself", "--pack --append --member d.hcp -o d.hcp").quiet();
    scratch.run("-d -f --rm d.hcp").exits(1).says("its own input");
    scratch.run("-t d.hcp").quiet();
}

#[test]
fn damage_costs_only_the_members_of_its_block() {
    let scratch = Scratch::empty();
    for seed in 0..8 {
        scratch.write(format!("d/{seed}"), noise(seed, 512));
    }
    scratch.prepare("--pack d --block-size 1K");
    let mut bytes = scratch.read("d.hcp");
    scratch.write("cut.hcp", &bytes[..3000]);
    bytes[1500] ^= 1;
    scratch.write("d.hcp", bytes);
    scratch.run("-t d.hcp cut.hcp -T 1").exits(1);
    scratch.run("-d d.hcp --output-dir out --rm -T 1").exits(1);
    let mut rest = scratch.files("d");
    rest.retain(|name, _| name != "2" && name != "3");
    assert!(scratch.files("out/d") == rest && scratch.has("d.hcp"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_append_waits_its_turn_and_survives_one_that_is_killed() {
    let scratch = with_tree();
    scratch.prepare("--pack d/a -o p.hcp");
    let mut first = scratch.command("--pack --append --member lost -o p.hcp");
    let mut first = first.stdin(Stdio::piped()).spawn().unwrap();
    // A pipe holds less than this, so the first has the lock once it is written.
    first.stdin.as_mut().unwrap().write_all(&noise(1, 1 << 20)).unwrap();
    let mut second = scratch.command("--pack --append d/a.txt -o p.hcp").spawn().unwrap();
    let (mut message, mut stderr) = (String::new(), BufReader::new(second.stderr.take().unwrap()));
    stderr.read_line(&mut message).unwrap();
    assert!(message.contains("waiting"), "{message}");
    assert_eq!(members(&scratch, "p.hcp"), "a a/long.log a/none");

    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(second.wait().unwrap().success());
    scratch.run("-t p.hcp").quiet();
    assert_eq!(members(&scratch, "p.hcp"), "a a.txt a/long.log a/none");
}

#[test]
fn a_write_that_fails_leaves_the_old_pack_and_the_inputs() {
    let scratch = with_tree();
    scratch.write("more", noise(1, 1 << 20));
    scratch.prepare("--pack d/a.txt -o p.hcp");
    for flags in ["--append", "-f"] {
        let script = format!(r#"ulimit -f 100; "$HCZ" --pack {flags} --rm more -o p.hcp"#);
        scratch.shell(&script).exits(1).says("p.hcp: cannot write");
        scratch.run("-t p.hcp").quiet();
        assert!(members(&scratch, "p.hcp") == "a.txt" && scratch.has("more"));
    }
}

#[test]
fn removal_takes_what_the_pack_holds_and_nothing_else() {
    let scratch = with_tree();
    let tree = scratch.files("d");
    scratch.run("--pack --rm d").quiet();
    assert!(!scratch.has("d"));
    scratch.run("-d --rm d.hcp --member d/a.txt").exits(0).says("not removed");
    scratch.run("-d --rm d.hcp").quiet();
    assert!(scratch.files("d") == tree && !scratch.has("d.hcp"));

    scratch.link("alias", "d");
    scratch.run("--pack --rm alias/").exits(0).says("not removed");
    scratch.prepare("-b d/a.txt -D d/book");
    scratch.run("--pack --rm d --exclude none -o d/p.hcp").exits(0).says("d/book: not removed");
    assert_eq!(scratch.names("d"), "a/none book p.hcp");
}

#[test]
fn an_append_finishes_an_interrupted_removal() {
    let scratch = with_tree();
    let tree = scratch.files("d");
    scratch.prepare("--pack d");
    scratch.remove("d/a.txt");
    scratch.run("--pack --rm d").exits(1).says("use --append");
    scratch.run("--pack --append --rm d").quiet();
    assert!(!scratch.has("d"));
    scratch.prepare("-d d.hcp");
    assert_eq!(scratch.files("d"), tree);
}

#[test]
fn nothing_is_removed_if_any_part_of_the_pack_is_damaged() {
    let scratch = with_tree();
    scratch.write("old", noise(1, 3000));
    scratch.prepare("--pack old -o p.hcp");
    let mut bytes = scratch.read("p.hcp");
    bytes[1000] ^= 1;
    scratch.write("p.hcp", bytes);
    let tree = scratch.files("d");
    scratch.run("--pack --append --rm d -o p.hcp").exits(1).says("nothing is removed");
    assert_eq!(scratch.files("d"), tree);
}

#[test]
fn an_input_that_changed_after_it_was_packed_stays() {
    let scratch = with_tree();
    scratch.fifo("later");
    // Opening the pipe waits until hcz has packed `d`, which comes first.
    let script = r#""$HCZ" --pack --rm d later -o p.hcp &
        { echo edited > d/a.txt; echo new > d/new; } 3> later; wait $!"#;
    scratch.shell(script).exits(1).says("d/a.txt: not removed").says("d/new: not removed");
    assert_eq!(scratch.names("d"), "a.txt new");
}

#[test]
fn packing_and_restoring_at_once_never_remove_the_last_copy() {
    for _ in 0..10 {
        let scratch = with_tree();
        let tree = scratch.files("d");
        scratch.prepare("--pack d");
        scratch.shell(r#""$HCZ" --pack --rm d & "$HCZ" -d --rm d.hcp; wait"#);
        if scratch.has("d.hcp") {
            scratch.prepare("-d d.hcp");
        }
        assert_eq!(scratch.files("d"), tree);
    }
}

#[test]
fn a_pack_is_no_more_readable_than_its_inputs() {
    let scratch = Scratch::empty();
    scratch.set_mode(".", 0o755);
    let run = |arguments: &str| scratch.shell(&format!(r#"umask 022; "$HCZ" --pack {arguments}"#));
    for (name, mode) in [("public", 0o644), ("private", 0o600)] {
        scratch.write(name, name);
        scratch.set_mode(name, mode);
    }
    run("public private -o both.hcp").exits(0).says("private");
    run("public").quiet();
    // The temporary folder may itself be private, and then so is all in it.
    let is_public = scratch.mode("public.hcp") == 0o644;
    let append = run("--append private -o public.hcp").exits(0);
    assert_eq!(append.stderr.contains("private"), is_public);
    assert_eq!([scratch.mode("both.hcp"), scratch.mode("public.hcp")], [0o600; 2]);

    scratch.set_mode(".", 0o700);
    run("public --stdout > shut-in.hcp").quiet();
    run("--append private -o shut-in.hcp").quiet();
}
