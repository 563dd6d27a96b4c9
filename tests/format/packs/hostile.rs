//! Packs whose checks are right, and that each break one rule.

use hcz::Pack;

use super::agreement::{mend_checks, read_alike};
use super::forge::{Forge, Parts, files, numbers};
use crate::for_seeds;

/// The forged pack, and then a segment with no text that hides one member.
pub fn appended(base: impl Fn(u64) -> u64) -> Vec<u8> {
    let mut forge = Parts::valid().forge();
    let previous = forge.bytes.len() as u64;
    // A folder with a mode, and a link with a time.
    let columns = [&[2, 0, 1][..], b"a\0l\0", &numbers(&[9 + 16 * 0o750, 6]), b"..\0", &[9, 8]];
    let page = forge.block(&columns.concat());
    let end = forge.footer(&[previous, base(previous), 0, 2, 13, 3, 2, 0, page[0], page[1], 0, 0]);
    forge.set_end(end);
    forge.bytes
}

fn with_levels(count: usize) -> Vec<u8> {
    let (mut forge, mut end) = (Forge::new(), 0);
    for _ in 0..count {
        end = forge.footer(&[end, end, 0, 0, 0, 0, 0, 0, 0]);
    }
    forge.bytes
}

/// One page, in which each name adds a byte to a long one before it.
fn with_long_names() -> Vec<u8> {
    let (mut forge, count) = (Forge::new(), 100);
    let columns =
        [vec![count as u8], vec![0; count], vec![b'n'; 3000], b"n\0".repeat(count), vec![1; count]];
    let page = forge.block(&columns.concat());
    forge.footer(&[0, 0, 0, 0, 0, 0, count as u64, 0, page[0], page[1], 0, 0]);
    forge.bytes
}

/// Each with a name for its file, and the fault that the plain decoder finds in it.
pub fn damaged() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let footer = |footer| Parts { footer, ..Parts::valid() }.forge().bytes;
    let blocks = |block_page| Parts { block_page, ..Parts::valid() }.forge().bytes;
    let leaf = |leaf| Parts::with_leaf(leaf).forge().bytes;
    let second = |row| leaf(files(&[("a", 0, 4), row]));
    let raw_second = |rest: &[u8]| leaf([b"\x02\0\x01a\0b\0\0", rest].concat());
    let children = |children| Parts { children, ..Parts::valid() }.forge().bytes;
    let flipped = |from_end: usize| {
        let mut bytes = Parts::valid().forge().bytes;
        let at = bytes.len().saturating_sub(from_end).max(17);
        bytes[at] ^= 1;
        bytes
    };
    let whole = appended(|previous| previous);
    let first_end = Parts::valid().forge().bytes.len();
    vec![
        ("header-check", "header check", flipped(usize::MAX)),
        ("footer-check", "footer check", flipped(3)),
        ("page-check", "block check", flipped(23)),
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
        ("empty-target", "target's length", raw_second(&[2, 0, 4, 0])),
        ("long-second", "nanoseconds", raw_second(&numbers(&[5, 4, 0, 0, 2_000_000_000]))),
        ("huge-page", "rows in a page", leaf(numbers(&[1 << 40]))),
        ("huge-table", "count of rows", footer(|it| it[6] = (1 << 32) + 1)),
        ("short-table", "count of rows", footer(|it| it[6] = 5)),
        ("high-table", "height", footer(|it| it[7] = 8)),
        ("huge-extent", "extent outside the pack", footer(|it| it[9] = 1 << 40)),
        ("many-blocks", "more blocks than fit", footer(|it| it[3] = 1 << 40)),
        ("huge-text", "blocks unlike the footer's counts", footer(|it| it[4] = 1 << 60)),
        ("footer-loop", "previous lies ahead", footer(|it| it[0] = 1 << 20)),
        ("long-footer", "bytes after a footer's fields", footer(|it| it.push(0))),
        ("gap-in-text", "gap between blocks", blocks(|it| it[8] = 1)),
        ("wrong-line-end", "block unlike its row", blocks(|it| it[3] = 5)),
        ("missing-codebook", "extent outside the pack", blocks(|it| it[17] = 1 << 40)),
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

#[test]
fn mutated_packs_with_mended_checks_are_read_as_specified() {
    let (original, mut accepted) = (appended(|previous| previous), 0);
    for_seeds(5000, |chance| {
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
