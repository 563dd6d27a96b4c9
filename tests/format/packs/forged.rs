//! Whole packs that hcz would not write.

use super::forge::{Forge, Parts, files, numbers};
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

/// The forged pack, and then a segment that names its first block again.
pub fn with_block_twice() -> Vec<u8> {
    let mut forge = Parts::valid().forge();
    let previous = forge.bytes.len() as u64;
    let blocks = forge.block(&numbers(&[1, 10, 4, 2, 13, 3, 15, 21, 0, 0]));
    forge.footer(&[previous, previous, 0, 3, 23, 5, 0, 1, 0, blocks[0], blocks[1], 0]);
    forge.bytes
}

/// Two levels with a block each, which overlap at text offset 8. The first level claims `length` bytes.
pub fn with_overlapping_levels(length: u64) -> Vec<u8> {
    let mut forge = Forge::new();
    let one = forge.block(b"one\ntwo\nth");
    let blocks = forge.block(&numbers(&[1, 10, 4, 0, 0, 0, one[1], one[0], 0, 0]));
    let end = forge.footer(&[0, 0, 0, 1, length, 2, 0, 1, 0, blocks[0], blocks[1], 0]);
    let two = forge.block(b"re\n");
    let blocks = forge.block(&numbers(&[1, 3, 3, 1, 8, 2, two[1], two[0], 0, 0]));
    let members = forge.block(&files(&[("a", 0, 11)]));
    let tables = [1, 0, members[0], members[1], 1, 0, blocks[0], blocks[1], 0];
    forge.footer(&[&[end, end, 0, 2, 11, 3][..], &tables].concat());
    forge.bytes
}

/// The second leaf of blocks starts at text offset 11, within the last block of the first.
pub fn with_overlapping_leaves() -> Vec<u8> {
    let mut forge = Forge::new();
    let [one, two, three] = [&b"one\ntwo\nth"[..], b"re\n", b"ee\n"].map(|text| forge.block(text));
    let first = [2, 10, 3, 4, 3, 0, 0, 0, 0, 0, 0, one[1], two[1], one[0], 0, 0, 0, 0, 0];
    let second = [1, 3, 3, 2, 11, 3, three[1], three[0], 0, 0];
    let [first, second] = [&first[..], &second].map(|leaf| forge.block(&numbers(leaf)));
    let rows = [2, 10, 3, 4, 3, 0, 1, 0, 1, 0, 1, one[1], three[1], one[0], two[1], 0, 0, 0, 0];
    let top = forge.block(&numbers(&[&rows[..], &[first[1], second[1], first[0], 0]].concat()));
    let members = forge.block(&files(&[("a", 0, 14)]));
    forge.footer(&[0, 0, 0, 3, 14, 4, 1, 0, members[0], members[1], 3, 1, top[0], top[1], 0]);
    forge.bytes
}

/// Each level has the same members, and too many for a small append to take it in by choice.
pub fn with_levels(count: usize) -> Vec<u8> {
    let (mut forge, mut end) = (Forge::new(), 0);
    let page = forge.block(&files(&["a", "b", "c", "d", "e", "f", "g"].map(|name| (name, 0, 0))));
    for _ in 0..count {
        end = forge.footer(&[end, end, 0, 0, 0, 0, 7, 0, page[0], page[1], 0, 0]);
    }
    forge.bytes
}

/// One file ends within a line of another, where the blocks cut that line.
pub fn with_shared_bytes() -> Vec<u8> {
    let leaves = vec![files(&[("a", 0, 4), ("d/b", 4, 9)]), files(&[("d/c", 0, 4), ("e", 8, 2)])];
    Parts { leaves, ..Parts::valid() }.forge().bytes
}

/// One page, in which each name adds a byte to a long one before it.
pub fn with_long_names() -> Vec<u8> {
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
