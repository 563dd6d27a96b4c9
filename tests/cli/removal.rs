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
