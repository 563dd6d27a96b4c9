//! A stored codebook's passages, which are read when they are first needed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use hcz::{Codebook, Error, Pack, PackOptions, Tokens, Trainer};

use crate::fixtures::*;

/// Each file has one of 60 standing texts.
fn letters(seeds: std::ops::Range<u64>) -> Tree {
    let standing = |seed| noise(seed % 60, 2000).into_iter().map(|byte| b'a' + byte % 26);
    let letter = |seed| prose(seed, 200).into_iter().chain(standing(seed)).collect();
    seeds.map(|seed| (format!("{seed:04}"), letter(seed))).collect()
}

static BOOK: LazyLock<Codebook> = LazyLock::new(|| {
    let mut trainer = Trainer::new(Tokens::Phrases);
    letters(0..900).values().for_each(|text| trainer.add(text));
    trainer.finish().unwrap()
});

/// A pack of `tree`, and where all that follows its codebook's head is.
fn with_book(tree: &Tree) -> (Vec<u8>, std::ops::Range<usize>) {
    assert!(BOOK.passage_count() > 20);
    let file = BOOK.as_bytes();
    let tail = &file[u32::from_le_bytes(file[13..17].try_into().unwrap()) as usize..];
    let bytes = packed(tree, PackOptions::default().with_block_size(2 << 10).with_codebook(&BOOK));
    let start = bytes.windows(tail.len()).position(|window| window == tail).unwrap();
    (bytes, start..start + tail.len())
}

#[test]
fn one_member_takes_the_head_and_few_passages() {
    let (tree, count) = (letters(1000..1060), Arc::<AtomicU64>::default());
    let (bytes, tail) = with_book(&tree);
    let pack = Pack::from_source(Metered(bytes, count.clone())).unwrap();
    assert!(pack.read(&pack.member("1030").unwrap().unwrap()).unwrap() == tree["1030"]);
    let read = count.load(Relaxed) as usize;
    assert!(read < tail.start + tail.len() / 4, "{read} bytes, with the tail at {tail:?}");
}

#[test]
fn damage_in_the_tail_is_found_and_costs_only_the_members_that_reach_it() {
    let tree = letters(1000..1060);
    let (bytes, tail) = with_book(&tree);
    let mut most_lost = 0;
    for at in tail.clone().step_by(tail.len() / 40).chain([tail.end - 1]) {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        let pack = Pack::from_source(flipped).unwrap();
        assert!(matches!(pack.verify(1), Err(Error::Damaged(_))), "{at}");
        let is_lost = |(name, text): &(&String, &Vec<u8>)| {
            let found = pack.read(&pack.member(name).unwrap().unwrap());
            found.inspect(|found| assert!(found == *text)).is_err()
        };
        most_lost = most_lost.max(tree.iter().filter(is_lost).count());
    }
    assert!((1..30).contains(&most_lost), "{most_lost}");
}

#[test]
fn an_append_copies_from_the_stored_passages_and_stores_them_once() {
    let (mut tree, more) = (letters(1000..1003), letters(1003..1020));
    let file = PackFile::holding(&with_book(&tree).0);
    for options in [PackOptions::default(), PackOptions::default().with_codebook(&BOOK)] {
        let (before, mut writer) =
            (file.bytes().len(), hcz::PackWriter::append(&file.0, options).unwrap());
        more.iter().for_each(|(name, text)| writer.add(name, text).unwrap());
        writer.finish().unwrap();
        let (added, text) = (file.bytes().len() - before, more.values().flatten().count());
        assert!(added < text / 4, "{added} bytes for {text}");
    }
    tree.extend(more);
    assert!(file.tree() == tree);
}
