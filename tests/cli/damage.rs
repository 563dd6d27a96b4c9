//! Files and codebooks that are not what they should be.

use insta::assert_snapshot;

use crate::scratch::{Scratch, long_text};

/// The cause that an error about `path` opens with. Its details belong to the library.
fn cause(said: &str, path: &str) -> String {
    let rest = said.strip_prefix(&format!("hcz: error: {path}: ")).expect(said);
    rest.split([':', ';', '(']).next().unwrap().trim().into()
}

fn flipped(bytes: &[u8], place: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[place] ^= 0x10;
    bytes
}

#[test]
fn each_fault_of_a_file_has_its_own_error_and_leaves_no_output() {
    let scratch = Scratch::packed();
    let good = scratch.read("a.txt.hcz");
    let cases = [
        (b"plain text".to_vec(), "not an hcz file"),
        (good[..good.len() - 1].to_vec(), "cut short"),
        (Vec::new(), "cut short"),
        (flipped(&good, good.len() - 3), "damaged"),
        ([&good[..], b"junk"].concat(), "damaged"),
    ];
    for (content, expected) in cases {
        scratch.write("a.txt.hcz", content);
        for mode in ["-d", "-t"] {
            let said = scratch.run(&format!("{mode} a.txt.hcz HuffmanCodebook")).exits(1).stderr;
            assert_eq!(cause(&said, "a.txt.hcz"), expected);
        }
        assert_eq!(scratch.names(""), "HuffmanCodebook a.txt.hcz");
    }
}

#[test]
fn each_fault_of_a_codebook_has_its_own_error() {
    let scratch = Scratch::new();
    let good = scratch.read("HuffmanCodebook");
    let cases = [
        (b"plain text".to_vec(), "not a codebook"),
        (Vec::new(), "not a codebook"),
        (good[..good.len() / 2].to_vec(), "cut short"),
        (flipped(&good, good.len() / 2), "damaged"),
        ([&good[..], b"junk"].concat(), "damaged"),
    ];
    for (content, expected) in cases {
        scratch.write("book", content);
        assert_eq!(cause(&scratch.run("-c a.txt -D book").exits(1).stderr, "book"), expected);
        assert!(!scratch.has("a.txt.hcz"));
    }
}

#[test]
fn a_newer_version_asks_for_an_upgrade() {
    let scratch = Scratch::packed();
    // Where the version stands is the library's business, so find it by asking.
    let newer = |name, is_newer: &dyn Fn(&[u8]) -> bool| {
        let good = scratch.read(name);
        (0..16).map(|place| flipped(&good, place)).find(|bytes| is_newer(bytes)).unwrap()
    };
    let is_newer = |error| matches!(error, Some(hcz::Error::NewerVersion(_)));
    scratch.write(
        "book",
        newer("HuffmanCodebook", &|it| is_newer(hcz::Codebook::from_bytes(it).err())),
    );
    scratch.write("new.hcz", newer("a.txt.hcz", &|it| is_newer(hcz::Summary::read_from(it).err())));
    scratch.run("-d a.txt.hcz book").exits(1).says("newer version").says("upgrade hcz");
    scratch.run("-d new.hcz").exits(1).says("newer version").says("upgrade hcz");
}

#[test]
fn late_damage_leaves_the_old_target_and_the_other_files_done() {
    let scratch = Scratch::packed();
    let packed = scratch.pipe(&long_text(2_500_000), "-c -q -D HuffmanCodebook").stdout;
    scratch.write("0.hcz", &packed[..packed.len() - 100]);
    scratch.write("0", "old");
    scratch.run("-d -f -R .").exits(1);
    assert_eq!(scratch.text("0"), "old");
    assert_eq!(scratch.names(""), "0 0.hcz HuffmanCodebook a.txt a.txt.hcz");
    assert_snapshot!(scratch.transcript());
}
