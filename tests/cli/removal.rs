//! `--rm`.

use std::io::{self, Read, Write};
use std::thread;
use std::time::Duration;

use insta::assert_snapshot;
use rustix::io::ioctl_fionbio;

use crate::scratch::{Scratch, TEXT};

#[test]
fn each_input_goes_once_its_output_is_in_place() {
    let scratch = Scratch::new().with_samples();
    let originals = scratch.files("texts");
    scratch.run("-c --rm -R texts HuffmanCodebook").quiet();
    assert!(scratch.names("texts").split(' ').all(|name| name.ends_with(".hcz")));
    scratch.run("-d --rm -R texts").quiet();
    assert_eq!(scratch.files("texts"), originals);
}

#[test]
fn an_input_whose_output_failed_stays() {
    let scratch = Scratch::new();
    scratch.write("a.txt.hcz", "something else");
    scratch.run("-c --rm a.txt HuffmanCodebook").exits(1);
    scratch.run("-d --rm -f a.txt.hcz").exits(1);
    assert_eq!([scratch.text("a.txt"), scratch.text("a.txt.hcz")], [TEXT, "something else"]);
}

#[test]
fn the_codebook_links_and_inputs_of_a_stream_stay() {
    let scratch = Scratch::new();
    scratch.link("link", "a.txt");
    scratch.run("-c --rm -T 1 HuffmanCodebook link HuffmanCodebook").exits(0);
    scratch.run("-c --rm -o /dev/fd/1 a.txt").exits(0);
    assert!(["HuffmanCodebook", "link", "a.txt"].iter().all(|name| scratch.has(name)));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn nothing_goes_if_the_new_codebook_is_not_on_disk() {
    let scratch = Scratch::new();
    scratch.run("-b -c --rm -D - a.txt").exits(2).says("--rm needs the new codebook to be a file");
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt");
}

/// With standard error full, the line that `-v` prints holds hcz between writing and removing.
#[test]
fn an_input_that_changed_meanwhile_stays() {
    let scratch = Scratch::new();
    let (mut messages, mut stderr) = io::pipe().unwrap();
    ioctl_fionbio(&stderr, true).unwrap();
    while stderr.write(b" ").is_ok() {}
    ioctl_fionbio(&stderr, false).unwrap();
    let arguments = "-c -v --rm a.txt HuffmanCodebook";
    let mut hcz = scratch.command(arguments).stderr(stderr).spawn().unwrap();
    while !scratch.has("a.txt.hcz") && hcz.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(2));
    }

    let edited = TEXT.to_uppercase();
    scratch.write("a.txt", &edited);
    let mut said = String::new();
    messages.read_to_string(&mut said).unwrap();
    assert_eq!(hcz.wait().unwrap().code(), Some(1));
    assert_eq!(scratch.text("a.txt"), edited);
    assert_snapshot!(said.lines().last().unwrap());
}

#[test]
fn nothing_goes_unless_the_codebook_can_be_read_back_from_a_file() {
    let scratch = Scratch::empty();
    scratch.write("d/a", TEXT);
    let piped = r#""$HCZ" -b -R d --stdout | "$HCZ" -c --rm -R d -D -"#;
    scratch.shell(piped).exits(0).says("is in no file that hcz can find");
    scratch.remove("d/a.hcz");
    scratch.write("other", "not a codebook");
    scratch.shell(r#""$HCZ" -b -c --rm d/a -D /dev/fd/3 3>> other"#).exits(2);
    scratch.prepare("-b --tokens bytes d/a");
    let book = scratch.read("HuffmanCodebook");
    scratch.shell(r#""$HCZ" -b -c --rm d/a -D /dev/fd/3 3>> HuffmanCodebook"#).exits(1);
    assert_eq!((scratch.names("d"), scratch.read("HuffmanCodebook")), ("a".into(), book));
}

#[test]
fn a_codebook_from_a_pipe_will_do_if_it_is_also_on_disk() {
    let scratch = Scratch::new();
    scratch.shell(r#"cat HuffmanCodebook | "$HCZ" -c --rm a.txt -D -"#).quiet();
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt.hcz");
}

#[test]
fn a_classic_file_stays_because_it_cannot_be_verified() {
    let scratch = Scratch::empty();
    scratch.write("wrong", "0\t \n10\tyes\n11\tno\n");
    scratch.write("clock.hcz", "11010");
    scratch.run("-d --rm clock.hcz -D wrong").exits(0).says("clock.hcz: not removed");
    assert_eq!(scratch.names(""), "clock clock.hcz wrong");
}
