//! Appends: finished, failed, killed, and at the same time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use hcz::{Error, Pack, PackOptions, PackWriter};

use crate::fixtures::*;

const HEADER: usize = 21;

#[test]
fn many_appends_stay_quick_to_open_and_later_members_hide_earlier_ones() {
    let (file, mut tree) = (PackFile::holding(b""), Tree::new());
    for round in 0..100 {
        let (name, text) = (format!("f{}", round * 7 % 60), prose(round, 300));
        file.append(&name, &text);
        tree.insert(name, text);
        assert_eq!(file.tree(), tree);
    }
    let meter = Arc::new(AtomicU64::new(0));
    let pack = Pack::from_source(Metered(file.bytes(), meter.clone())).unwrap();
    assert!(meter.load(Relaxed) < 8 * 300, "{meter:?}");
    for (name, text) in &tree {
        let lines = pack.lines(&pack.member(name).unwrap().unwrap()).unwrap();
        assert_eq!(lines.get(1).unwrap().as_deref(), text.split(|&byte| byte == b'\n').nth(1));
    }
}

#[test]
fn a_small_append_uses_the_packs_codebook_and_unlike_text_gets_its_own() {
    let file = PackFile::holding(&packed(&tree(100, 8000), PackOptions::default()));
    let summary = || Pack::open(&file.0).unwrap().summary().unwrap();
    let before = summary().size;
    file.append("small", &prose(1000, 3000));
    assert!(summary().size - before < 1200 && summary().codebooks == 1, "{:?}", summary());
    let unlike = prose(1001, 400_000).iter().map(|byte| byte ^ 0x95).collect::<Vec<_>>();
    file.append("unlike", &unlike);
    assert_eq!(summary().codebooks, 2);
    assert_eq!(file.tree()["unlike"], unlike);
}

#[test]
fn an_append_does_not_use_a_damaged_codebook() {
    // Files that share long stretches give the codebook passages.
    let text = |seed: u64| [noise(seed % 9, 2000), prose(seed, 2000)].concat();
    let tree: Tree = (0..90).map(|seed| (format!("{seed}"), text(seed))).collect();
    let bytes = packed(&tree, small_blocks());
    let book_size = Pack::from_source(bytes.clone()).unwrap().summary().unwrap().codebook_size;
    for at in [HEADER + 20, HEADER + book_size as usize - 100] {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1;
        let (file, new) =
            (PackFile::holding(&damaged), (90..99).flat_map(text).collect::<Vec<_>>());
        file.append("new", &new);
        let pack = Pack::open(&file.0).unwrap();
        assert_eq!(pack.summary().unwrap().codebooks, 2);
        assert!(pack.read(&pack.member("new").unwrap().unwrap()).unwrap() == new);
    }
}

#[test]
fn a_file_that_the_pack_holds_is_not_stored_again() {
    let tree = Tree::from([("small".into(), noise(1, 900)), ("large".into(), noise(2, 70_000))]);
    let file = PackFile::holding(&packed(&tree, PackOptions::default()));
    file.append("small", &tree["small"]);
    file.append("copy", &tree["large"]);
    assert_eq!(Pack::open(&file.0).unwrap().text_size(), 70_900);
    file.append("small", &noise(3, 900));
    assert_eq!((&file.tree()["copy"], &file.tree()["small"]), (&tree["large"], &noise(3, 900)));
}

#[test]
fn an_append_killed_after_any_byte_is_harmless() {
    let mut tree = tree(5, 300);
    let file = PackFile::holding(&packed(&tree, PackOptions::default()));
    let writer = file.writer();
    let begun = file.bytes();
    drop(writer);
    file.append("lost", &prose(50, 200));
    let finished = file.bytes();
    for length in begun.len()..=finished.len() {
        let killed = [&begun[..HEADER], &finished[HEADER..length]].concat();
        assert_eq!(unpacked(&Pack::from_source(killed).unwrap()).unwrap(), tree);
    }

    let killed = PackFile::holding(&[&begun[..HEADER], &finished[HEADER..]].concat());
    killed.append("next", b"works");
    tree.insert("next".into(), b"works".to_vec());
    assert_eq!(killed.tree(), tree);
    assert_eq!(Pack::open(&killed.0).unwrap().uncommitted_size().unwrap(), 0);
}

#[test]
fn a_failed_append_takes_its_bytes_back() {
    let tree = tree(5, 300);
    let file = PackFile::holding(&packed(&tree, PackOptions::default()));
    let (size, done) = (file.bytes().len(), AtomicU64::new(0));
    let options =
        PackOptions::default().with_progress(move |bytes| match done.fetch_add(bytes, Relaxed) {
            ..600_000 => Ok(()),
            _ => Err(std::io::ErrorKind::Interrupted.into()),
        });
    let mut writer = PackWriter::append(&file.0, options).unwrap();
    writer.add("noise", &noise(1, 1 << 20)).unwrap();
    assert!(writer.finish().is_err());
    assert_eq!((file.bytes().len(), file.tree()), (size, tree));
}

#[test]
fn appends_take_turns_and_readers_see_each_whole_or_not_at_all() {
    let file = PackFile::holding(&packed(&Tree::new(), PackOptions::default()));
    let append = |thread: u64| {
        for round in 0..10 {
            let mut writer = file.writer();
            for half in 0..2 {
                writer
                    .add(format!("{thread}-{round}-{half}"), &noise(thread << 8 | round, 900))
                    .unwrap();
            }
            writer.finish().unwrap();
        }
    };
    let first = Pack::open(&file.0).unwrap();
    thread::scope(|scope| {
        let writers = [0, 1, 2].map(|thread| scope.spawn(move || append(thread)));
        while !writers.iter().all(|writer| writer.is_finished()) {
            assert_eq!(file.tree().len() % 2, 0);
        }
    });
    assert_eq!((file.tree().len(), first.members().count()), (60, 0));
}

#[test]
fn a_pack_that_is_joined_to_another_is_not_dropped() {
    let fresh = packed(&tree(2, 300), PackOptions::default());
    let appended = PackFile::holding(&fresh);
    appended.append("more", b"text");
    for first in [&fresh, &appended.bytes()] {
        let joined = [first, &fresh[..]].concat();
        let file = PackFile::holding(&joined);
        let outcome = PackWriter::append(&file.0, PackOptions::default());
        assert!(matches!(outcome, Err(Error::Damaged(_))) && file.bytes() == joined);
    }
}

#[test]
fn what_is_no_pack_is_left_alone() {
    let file = PackFile::holding(b"notes");
    assert!(matches!(PackWriter::append(&file.0, PackOptions::default()), Err(Error::NotAPack)));
    assert_eq!(file.bytes(), b"notes");
}
