//! What an output may do to the files around it.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use insta::assert_snapshot;

use crate::scratch::{Scratch, TEXT, skipped_unless};

#[test]
fn an_existing_output_must_be_the_same_or_forced() {
    let scratch = Scratch::new();
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    scratch.run("-d a.txt.hcz HuffmanCodebook").quiet();
    let edited = TEXT.to_uppercase();
    scratch.write("a.txt", &edited);
    scratch.run("-d a.txt.hcz HuffmanCodebook").exits(1);
    assert_eq!(scratch.text("a.txt"), edited);
    scratch.run("-d -f a.txt.hcz HuffmanCodebook").quiet();
    assert_eq!(scratch.text("a.txt"), TEXT);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_output_never_lands_on_its_input_or_the_codebook() {
    let scratch = Scratch::new();
    scratch.prepare("-c a.txt HuffmanCodebook");
    scratch.link("soft", "a.txt");
    scratch.link("here", ".");
    fs::hard_link(scratch.path("HuffmanCodebook"), scratch.path("hard")).unwrap();
    let before = scratch.files("");
    for output in ["a.txt", "here/./a.txt", "soft", "HuffmanCodebook", "hard"] {
        scratch.run(&format!("-c -f -o {output} a.txt HuffmanCodebook")).exits(1);
    }
    scratch.run("-d -f -o HuffmanCodebook a.txt.hcz").exits(1);
    scratch.shell(r#""$HCZ" -c --stdout a.txt HuffmanCodebook >> a.txt"#).exits(1);
    scratch.shell(r#""$HCZ" -c -f -o a.txt < a.txt"#).exits(1);
    assert_eq!(scratch.files(""), before);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_output_is_never_written_through_a_link() {
    let scratch = Scratch::new();
    scratch.write("victim", "precious");
    for target in ["victim", "nowhere"] {
        scratch.link("a.txt.hcz", target);
        scratch.run("-c a.txt HuffmanCodebook").exits(1);
        scratch.run("-c -f a.txt HuffmanCodebook").quiet();
        assert!(!scratch.path("a.txt.hcz").is_symlink());
        scratch.remove("a.txt.hcz");
    }
    assert_eq!(scratch.text("victim"), "precious");
    assert!(!scratch.has("nowhere"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_link_below_the_output_folder_is_not_followed() {
    let scratch = Scratch::new();
    scratch.write("d/sub/a.txt", TEXT);
    scratch.write("out/elsewhere/other", "");
    scratch.link("out/sub", "elsewhere");
    scratch.run("-c -f -R d --output-dir out HuffmanCodebook").exits(1);
    assert_eq!(scratch.names("out"), "elsewhere/other");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_pipe_or_folder_is_never_replaced() {
    let scratch = Scratch::new();
    scratch.fifo("a.txt.hcz");
    scratch.run("-c -f a.txt HuffmanCodebook").exits(1);
    scratch.write("folder/inside", "");
    scratch.run("-c -f -o folder a.txt").exits(1);
    assert_snapshot!(scratch.transcript());

    let script = r#""$HCZ" -c -f -o a.txt.hcz a.txt & "$HCZ" -d --stdout a.txt.hcz; wait"#;
    assert_eq!(scratch.shell(script).quiet().text(), TEXT);
    assert!(scratch.path("a.txt.hcz").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn two_inputs_never_share_an_output() {
    let scratch = Scratch::new();
    scratch.write("one/x", "first");
    scratch.write("two/x", "second");
    scratch.run("-c -f --rm -T 1 -R one two --output-dir out HuffmanCodebook").exits(1);
    assert_eq!(scratch.run("-d --stdout out/x.hcz").text(), "first");
    assert_eq!(scratch.text("two/x"), "second");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn no_codebook_is_replaced_appended_to_or_removed() {
    let scratch = Scratch::new();
    scratch.prepare("-b --classic a.txt -D classic");
    scratch.prepare("-b a.txt -D native");
    let edited = scratch.text("classic").replace("\t \n", "\n");
    scratch.write("edited", edited);
    for name in ["classic", "native", "edited"] {
        let before = scratch.read(name);
        scratch.run(&format!("-c -f -o {name} a.txt")).exits(1).says("is a codebook");
        scratch.shell(&format!(r#""$HCZ" -c --stdout a.txt >> {name}"#)).exits(1);
        scratch.shell(&format!(r#""$HCZ" -b --stdout a.txt >> {name}"#)).exits(1);
        let removal = scratch.run(&format!("-c --rm -D HuffmanCodebook {name}"));
        removal.exits(0).says("not removed, because it is a codebook");
        assert_eq!(scratch.read(name), before);
    }
}

#[test]
fn long_runs_of_zeros_come_back_as_holes() {
    let scratch = Scratch::new();
    scratch.write("sparse", TEXT);
    let file = fs::OpenOptions::new().write(true).open(scratch.path("sparse")).unwrap();
    file.set_len(20 << 20).unwrap();
    std::os::unix::fs::FileExt::write_all_at(&file, TEXT.as_bytes(), 9_000_001).unwrap();
    let on_disk = |name| scratch.path(name).metadata().unwrap().blocks() * 512;
    if skipped_unless(on_disk("sparse") < 1 << 20, "a file system with holes") {
        return;
    }
    scratch.prepare("-c sparse HuffmanCodebook");
    scratch.prepare("-d sparse.hcz -o restored");
    assert!(scratch.read("restored") == scratch.read("sparse"));
    assert!(on_disk("restored") < 1 << 20);
}
