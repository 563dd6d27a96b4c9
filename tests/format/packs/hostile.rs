//! Packs whose checks are right, and that each break one rule.

use hcz::Pack;

use super::agreement::{mend_checks, read_alike};
use super::forge::{Forge, Parts, files, numbers};
use crate::for_seeds;
use crate::forge::Script;
use crate::plain::Book;
use crate::plain::codebook::part_check;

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

/// A pack whose one block reaches into a passage. The codebook's head is stored with `stray` bytes of
/// its tail, and then `spoil` gets the extent.
pub fn with_passages(stray: usize, spoil: fn(&mut Vec<u8>)) -> Vec<u8> {
    let file = crate::golden::read("v2/books/passages.book");
    let book = Book::parse(&file).unwrap();
    let (head, tail) = file.split_at(usize::from(u16::from_le_bytes([file[13], file[14]])) + stray);
    let packed = [&[0x80], head].concat();
    let mut stored =
        [&(packed.len() as u32).to_le_bytes(), &part_check(&packed), &packed[..], tail].concat();
    spoil(&mut stored);
    let mut script = Script::new(&book);
    script.copy(10, Some(4096));

    let mut forge = Forge::new();
    let book_at = [forge.bytes.len() as u64, stored.len() as u64];
    forge.bytes.extend(stored);
    let payload = script.payload();
    let block = forge.coded_block(&script.text, &payload);
    let line_feeds = script.text.iter().filter(|&&byte| byte == b'\n').count() as u64;
    let ends = 2 * line_feeds + u64::from(script.text.ends_with(b"\n"));
    let blocks = forge.block(&numbers(&[
        1,
        10,
        ends,
        0,
        0,
        0,
        block[1],
        block[0],
        2 * book_at[0],
        2 * book_at[1],
    ]));
    let members = forge.block(&files(&[("a", 0, 10)]));
    forge.footer(&[
        0, 0, 0, 1, 10, line_feeds, 1, 0, members[0], members[1], 1, 0, blocks[0], blocks[1], 0,
    ]);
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
