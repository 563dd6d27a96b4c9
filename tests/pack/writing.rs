//! What a writer takes, refuses and makes of it.

use std::io::{self, Read, Write};
use std::time::{Duration, UNIX_EPOCH};

use hcz::{Attributes, Error, MemberKind, Pack, PackOptions, PackWriter, Tokens, Trainer};

use crate::fixtures::*;

#[test]
fn kinds_names_modes_and_times_come_back() {
    let times =
        [UNIX_EPOCH - Duration::new(5, 300), UNIX_EPOCH + Duration::new(1 << 33, 999_999_900)];
    let with = |mode, time| Attributes::default().with_mode(mode).with_modified(time);
    let long = vec![b'n'; 4096];
    let mut writer = PackWriter::new(Vec::new(), PackOptions::default()).unwrap();
    writer.add_reader(b"z/\xFF\n", &b"text"[..], with(0o104_755, times[0])).unwrap();
    writer.add_folder("empty", with(0o700, times[1])).unwrap();
    writer.add_link("link", "../out/\u{e9}", Attributes::default()).unwrap();
    writer.add(&long, b"").unwrap();
    let pack = Pack::from_source(writer.finish().unwrap()).unwrap();
    let members = Vec::from_iter(pack.members().map(Result::unwrap));
    let found = members
        .iter()
        .map(|m| (m.name(), m.kind(), m.size(), m.mode(), m.modified(), m.link_target()));
    let due: [(&[u8], _, _, _, _, _); 4] = [
        (b"empty", MemberKind::Folder, 0, Some(0o700), Some(times[1]), None),
        (b"link", MemberKind::Link, 0, None, None, Some("../out/\u{e9}".as_bytes())),
        (&long, MemberKind::File, 0, None, None, None),
        (b"z/\xFF\n", MemberKind::File, 4, Some(0o4755), Some(times[0]), None),
    ];
    assert_eq!(Vec::from_iter(found), due);
}

#[test]
fn a_bad_name_or_a_failing_input_costs_only_that_member() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("broken"))
        }
    }
    let mut writer = PackWriter::new(Vec::new(), PackOptions::default()).unwrap();
    for name in ["", "/a", "a/", "a//b", "..", "a/../b", "./a", "a\0b", &"n".repeat(4097)] {
        assert!(matches!(writer.add(name, b"x"), Err(Error::BadName(_))), "{name}");
    }
    assert!(matches!(writer.add_link("a", "", Attributes::default()), Err(Error::BadName(_))));
    let failing = io::repeat(b'x').take(300_000).chain(Broken);
    assert!(matches!(writer.add_reader("a", failing, Attributes::default()), Err(Error::Io(_))));
    writer.add("b", b"kept").unwrap();
    let tree = Tree::from([("b".into(), b"kept".to_vec())]);
    assert_eq!(writer.finish().unwrap(), packed(&tree, PackOptions::default()));
}

#[test]
fn a_failing_output_fails_the_pack() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let outcome = PackWriter::new(Full, PackOptions::default()).and_then(PackWriter::finish);
    assert!(matches!(outcome, Err(Error::Io(error)) if error.kind() == io::ErrorKind::StorageFull));
}

#[test]
fn the_thread_count_changes_no_byte() {
    let tree = tree(150, 8000);
    let one = packed(&tree, PackOptions::default());
    assert_eq!(one, packed(&tree, PackOptions::default().with_threads(5)));
    let pack = Pack::from_source(one).unwrap();
    assert_eq!((pack.summary().unwrap().codebooks, unpacked(&pack).unwrap()), (1, tree));
}

#[test]
fn the_longest_names_fit_their_pages() {
    let mut writer = PackWriter::new(Vec::new(), PackOptions::default()).unwrap();
    let name = |number: u32| format!("{number:n>4096}");
    for number in 0..300 {
        writer.add_link(name(number), name(number), Attributes::default()).unwrap();
    }
    let pack = Pack::from_source(writer.finish().unwrap()).unwrap();
    pack.verify(1).unwrap();
    assert_eq!(pack.member(name(77)).unwrap().unwrap().link_target(), Some(name(77).as_bytes()));
}

#[test]
fn members_and_lines_cross_from_one_batch_to_the_next() {
    // A batch has 64 MiB. It ends in the large member, and the copy is found across that end.
    let (small, mut trainer) = (prose(1, 5000), Trainer::new(Tokens::Phrases));
    let large = small.repeat(14_000);
    trainer.add(&small);
    let options = PackOptions::default().with_codebook(&trainer.finish().unwrap()).with_threads(2);
    let tree = Tree::from([("a".into(), small.clone()), ("b".into(), large), ("c".into(), small)]);
    let pack = Pack::from_source(packed(&tree, options)).unwrap();
    assert!(pack.text_size() == 5000 * 14_001 && unpacked(&pack).unwrap() == tree);
    let lines = pack.lines(&pack.member("b").unwrap().unwrap()).unwrap();
    let last = tree["b"].split_inclusive(|&byte| byte == b'\n').next_back().unwrap();
    assert_eq!(lines.read(lines.len() - 1..).unwrap(), last);
}

#[test]
fn equal_files_are_stored_once_and_nearly_equal_ones_twice() {
    // The larger size is past what a writer holds in memory.
    for (text, length) in
        [(noise as fn(u64, usize) -> Vec<u8>, 3000), (|_, n| vec![7; n], 17 << 20)]
    {
        let (mut other, same) = (text(1, length), text(1, length));
        other[length / 2] ^= 1;
        let tree =
            Tree::from([("a".into(), same.clone()), ("b".into(), other), ("c".into(), same)]);
        let pack = Pack::from_source(packed(&tree, PackOptions::default())).unwrap();
        assert_eq!(pack.text_size(), 2 * length as u64);
        assert!(unpacked(&pack).unwrap() == tree);
    }
}

#[test]
fn a_given_codebook_of_any_kind_is_stored_and_used() {
    let tree = tree(20, 4000);
    for tokens in [Tokens::Phrases, Tokens::Words] {
        let mut trainer = Trainer::new(tokens);
        trainer.add(&prose(99, 20_000));
        let options = PackOptions::default().with_codebook(&trainer.finish().unwrap());
        let pack = Pack::from_source(packed(&tree, options)).unwrap();
        assert_eq!(
            (pack.summary().unwrap().codebooks, unpacked(&pack).unwrap()),
            (1, tree.clone())
        );
    }
}

#[test]
fn a_few_files_take_less_than_a_zip_of_them_must() {
    for count in 1..4 {
        let tree: Tree = (0..count).map(|seed| (format!("f{seed}"), noise(seed, 40))).collect();
        // A zip has 22 bytes at its end, and for each file two headers of 76 bytes in all that
        // both hold its name. Noise is stored.
        let zip = 22 + count * (76 + 2 * 2 + 40);
        assert!(packed(&tree, PackOptions::default()).len() as u64 <= zip);
    }
}
