//! Packs that each break one rule.

use hcz::Pack;

use super::agreement::{mend_checks, read_alike};
use super::forge::{Parts, files, numbers};
use super::forged::{
    appended, with_block_twice, with_levels, with_long_names, with_overlapping_leaves,
    with_overlapping_levels, with_passages,
};
use crate::for_seeds;

/// Each with a name for its file, and the fault that the plain decoder finds in it.
pub fn damaged() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let footer = |footer| Parts { footer, ..Parts::valid() }.forge().bytes;
    let blocks = |block_page| Parts { block_page, ..Parts::valid() }.forge().bytes;
    let leaf = |leaf| Parts::with_leaf(leaf).forge().bytes;
    let second = |row| leaf(files(&[("a", 0, 4), row]));
    let raw_second = |rest: &[u8]| leaf([b"\x02\0\x01a\0b\0\0", rest].concat());
    let children = |children| Parts { children, ..Parts::valid() }.forge().bytes;
    let pieces = |piece_page| Parts { piece_page, ..Parts::indexed() }.forge().bytes;
    let piece = |spoil: fn(&mut Vec<u8>)| {
        let mut parts = Parts::indexed();
        parts.piece.iter_mut().for_each(spoil);
        parts.forge().bytes
    };
    let changed = |change: fn(&mut Vec<u8>)| {
        let mut bytes = Parts::valid().forge().bytes;
        change(&mut bytes);
        bytes
    };
    let whole = appended(|previous| previous);
    let first_end = Parts::valid().forge().bytes.len();
    vec![
        ("signature", "pack signature", changed(|it| it[7] = b'X')),
        ("version-0", "pack version", changed(|it| it[8] = 0)),
        ("version-2", "pack version", changed(|it| it[8] = 2)),
        ("header-check", "header check", changed(|it| it[17] ^= 1)),
        ("block-check", "block check", changed(|it| it[30] ^= 1)),
        ("page-check", "block check", changed(|it| *it.iter_mut().nth_back(22).unwrap() ^= 1)),
        ("footer-check", "footer check", changed(|it| *it.iter_mut().nth_back(2).unwrap() ^= 1)),
        ("cut-in-header", "cut short", changed(|it| it.truncate(20))),
        ("cut-in-footer", "cut short", changed(|it| it.truncate(it.len() - 1))),
        ("junk-at-end", "cut short", changed(|it| it.push(0))),
        ("cut-at-an-append", "cut short", whole[..first_end].to_vec()),
        ("dot-dot", "unsafe name", second(("b/../../x", 0, 0))),
        ("dot", "unsafe name", second(("b/.", 0, 0))),
        ("absolute", "unsafe name", leaf(files(&[("/a", 0, 4), ("b", 0, 0)]))),
        ("long-name", "name's length", second((&"b".repeat(4097), 0, 0))),
        ("long-names", "names in a page", with_long_names()),
        ("same-name", "order of rows", second(("a", 0, 0))),
        ("overlapping-pages", "order of rows", second(("z", 0, 0))),
        ("repeated-page", "row unlike its child's first", children(vec![0, 0])),
        ("huge-file", "file outside the text", second(("b", 0, 1 << 60))),
        ("overflowing-file", "end past 2^63", second(("b", 1 << 62, 1 << 62))),
        ("reserved-kind", "member's flags", raw_second(&[3, 4, 0])),
        ("reserved-mode", "member's flags", raw_second(&numbers(&[9 + (16 << 12), 4, 0]))),
        ("stray-mode", "member's flags", raw_second(&[1 + 16, 4, 0])),
        ("padded-number", "number ends in 0", raw_second(&[0x81, 0, 4, 0])),
        ("long-page", "bytes after a page's columns", raw_second(&[1, 4, 0, 0])),
        ("short-page", "fields run out", raw_second(&[1, 4])),
        ("long-drop", "drops too much", leaf(b"\x02\0\x02a\0b\0\0\x01\x04\0".into())),
        ("empty-target", "target's length", raw_second(&[2, 0, 4, 0])),
        ("long-second", "nanoseconds", raw_second(&numbers(&[5, 4, 0, 0, 2_000_000_000]))),
        ("huge-page", "rows in a page", leaf(numbers(&[1 << 40]))),
        ("huge-table", "too many members", footer(|it| it[6] = (1 << 32) + 1)),
        ("short-table", "count of rows", footer(|it| it[6] = 5)),
        ("high-table", "height", footer(|it| it[7] = 8)),
        ("huge-extent", "extent outside the pack", footer(|it| it[9] = 1 << 40)),
        ("many-blocks", "more blocks than fit", footer(|it| it[3] = 1 << 40)),
        ("huge-text", "blocks unlike the footer's counts", footer(|it| it[4] = 1 << 60)),
        ("footer-loop", "previous lies ahead", footer(|it| it[0] = 1 << 20)),
        ("long-footer", "bytes after a footer's fields", footer(|it| it.push(0))),
        ("huge-block-size", "block size", footer(|it| it[2] = (2 << 20) + 2)),
        ("empty-block", "block length", blocks(|it| it[2] = 0)),
        ("many-line-feeds", "impossible line feeds", blocks(|it| it[4] = 9)),
        ("block-twice", "order of extents", with_block_twice()),
        ("gap-in-text", "gap between blocks", blocks(|it| it[8] = 1)),
        ("block-before-its-level", "gap between blocks", with_overlapping_levels(10)),
        ("block-past-its-level", "blocks unlike the footer's counts", with_overlapping_levels(8)),
        ("block-past-its-page", "gap between blocks", with_overlapping_leaves()),
        ("wrong-line-end", "block unlike its row", blocks(|it| it[3] = 5)),
        ("missing-codebook", "extent outside the pack", blocks(|it| it[17] = 1 << 40)),
        ("codebook-check", "stored codebook's check", with_passages(0, |it| it[4] ^= 1)),
        ("huge-codebook-head", "codebook's size", with_passages(0, |it| it[3] = 0x7F)),
        ("long-codebook-head", "head of a stored codebook", with_passages(1, |_| ())),
        ("short-codebook", "cut short", with_passages(0, |it| it.truncate(it.len() - 1))),
        ("long-codebook", "bytes follow the codebook", with_passages(0, |it| it.push(0))),
        (
            "passage-check",
            "passage check",
            with_passages(0, |it| *it.iter_mut().nth_back(99).unwrap() ^= 1),
        ),
        ("index-check", "index page's check", pieces(|it| it[7] += 1)),
        ("index-without-rows", "index header", piece(|it| it[0] = 0)),
        ("index-bucket-bits", "index header", piece(|it| it[4] = 31)),
        ("index-reserved", "index header", piece(|it| it[5] = 2)),
        ("long-piece", "index piece's size", piece(|it| it.push(0))),
        ("piece-without-bytes", "index header's size", pieces(|it| it[5..].fill(0))),
        ("piece-without-blocks", "empty piece", pieces(|it| it[2] = 0)),
        ("piece-past-the-blocks", "pieces", pieces(|it| it[2] = 2)),
        ("stray-base", "base is no earlier segment", appended(|previous| previous - 1)),
        ("many-levels", "levels", with_levels(65)),
    ]
}

#[test]
fn the_forged_packs_are_valid_until_they_are_spoilt() {
    let pack = read_alike(&appended(|previous| previous)).unwrap();
    assert_eq!(pack.bytes_of(&pack.members[&b"d/b"[..]]), b"two\nthre\n");
    assert_eq!(pack.members[&b"a"[..]].mode, Some(0o750));
    assert_eq!(pack.members[&b"l"[..]].time, Some((-5, 4)));
    assert_eq!(read_alike(&with_passages(0, |_| ())).unwrap().text, crate::golden::sample(10));
    assert_eq!(read_alike(&with_levels(64)).unwrap().levels, 64);
}

#[test]
fn each_rule_is_enforced() {
    for (name, fault, bytes) in damaged() {
        assert_eq!(read_alike(&bytes).err(), Some(fault), "{name}");
    }
}

#[test]
fn a_huge_claim_in_the_footer_is_refused_on_opening() {
    let claims = ["huge-table", "high-table", "many-blocks", "huge-text"];
    for (name, _, bytes) in damaged().into_iter().filter(|case| claims.contains(&case.0)) {
        assert!(matches!(Pack::from_source(bytes), Err(hcz::Error::Damaged(_))), "{name}");
    }
}

/// Otherwise a file's text would depend on which block an earlier read had left at hand.
#[test]
fn a_file_in_blocks_that_overlap_is_not_read() {
    let overlapping =
        [with_overlapping_levels(10), with_overlapping_levels(8), with_overlapping_leaves()];
    let texts = overlapping.map(|bytes| {
        let pack = Pack::from_source(bytes).unwrap();
        pack.read(&pack.member("a").unwrap().unwrap())
    });
    assert!(texts.iter().all(|it| matches!(it, Err(hcz::Error::Damaged(_)))), "{texts:?}");
}

#[test]
fn mutated_packs_with_mended_checks_are_read_as_specified() {
    let originals = [appended(|previous| previous), Parts::indexed().forge().bytes];
    let mut accepted = 0;
    for_seeds(5000, |chance| {
        let original = &originals[chance.usize(..2)];
        let mut bytes = original.clone();
        for _ in 0..chance.usize(1..3) {
            let byte = &mut bytes[chance.usize(21..original.len())];
            *byte = [byte.wrapping_add(1), byte.wrapping_sub(1), chance.u8(..)][chance.usize(..3)];
        }
        if mend_checks(&mut bytes, 1 << 16) {
            accepted += usize::from(read_alike(&bytes).is_ok());
        }
    });
    assert!((500..4500).contains(&accepted), "{accepted}");
}
