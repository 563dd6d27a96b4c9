//! Holds the index that the library writes to the promise of its specification.

use fastrand::Rng;
use hcz::{PackOptions, PackWriter};
use twox_hash::XxHash3_64;

use super::agreement::read_alike;
use crate::for_seeds;
use crate::plain::index::IndexPiece;
use crate::plain::pack::DecodedPack;

/// Lines of every length up to several blocks, some of them with the bytes that leave a block unfiltered.
fn file(random: &mut Rng) -> Vec<u8> {
    let mut text = Vec::new();
    for _ in 0..random.usize(..12) {
        let longest = [5, 40, 40, 40, 300, 1500][random.usize(..6)];
        for _ in 0..random.usize(..longest) {
            text.extend(["The ", "tide ", "É", "7"][random.usize(..4)].bytes());
            text.extend((random.u8(..4) == 0).then(|| random.alphabetic() as u8));
        }
        text.extend((random.u8(..40) == 0).then(|| [0x00, 0xFE, 0xFF][random.usize(..3)]));
        text.push(b'\n');
    }
    text.pop_if(|_| random.bool());
    text
}

fn indexed(random: &mut Rng, files: usize) -> Vec<u8> {
    let options = PackOptions::default().with_block_size(1 << 10).with_index(true);
    let mut writer = PackWriter::new(Vec::new(), options).unwrap();
    for number in 0..files {
        writer.add(number.to_string(), &file(random)).unwrap();
    }
    writer.finish().unwrap()
}

/// The one piece of a small pack.
fn stored_piece(data: &[u8]) -> &[u8] {
    let (position, size) = read_alike(data).unwrap().pieces[0].extent;
    &data[position as usize..][..size as usize]
}

pub fn pieces_of(data: &[u8], pack: &DecodedPack) -> Vec<IndexPiece> {
    let parsed = pack.pieces.iter().map(|row| {
        let stored = &data[row.extent.0 as usize..][..row.extent.1 as usize];
        IndexPiece::parse(stored, row.first, row.count as usize).unwrap()
    });
    parsed.collect()
}

/// Checks the promise for every line and every piece.
pub fn assert_index_holds(data: &[u8], pack: &DecodedPack) {
    let pieces = pieces_of(data, pack);
    let block_at =
        |offset: u64| pack.blocks.partition_point(|it| it.starts[1] <= offset) as u64 - 1;
    for member in pack.members.values() {
        let mut offset = member.offset;
        for line in pack.bytes_of(member).split_inclusive(|&byte| byte == b'\n') {
            for block in block_at(offset)..=block_at(offset + line.len() as u64 - 1) {
                let row = &pack.blocks[block as usize];
                let text = &pack.text[row.starts[1] as usize..][..row.length as usize];
                for (piece, covered) in pieces.iter().zip(&pack.pieces) {
                    if let Some(at) =
                        block.checked_sub(covered.first).filter(|&at| at < covered.count)
                    {
                        assert!(
                            piece.keeps_promise(at as usize, text, line),
                            "block {block} at {offset}"
                        );
                    }
                }
            }
            offset += line.len() as u64;
        }
    }
}

#[test]
fn each_block_has_the_grams_of_the_lines_that_touch_it() {
    let (mut with_common, mut ruled_out) = (0, 0);
    for_seeds(6, |random| {
        let files = [8, 70][random.usize(..2)];
        let data = indexed(random, files);
        let pack = read_alike(&data).unwrap();
        let piece = &pieces_of(&data, &pack)[0];
        with_common += usize::from(piece.common.contains(&true));
        ruled_out += (0..pack.blocks.len()).filter(|&it| !piece.allows(it, b"absent word")).count();
        assert_index_holds(&data, &pack);
    });
    assert!(with_common > 0 && ruled_out > 100, "{with_common} and {ruled_out}");
}

#[test]
fn the_bytes_are_the_same_on_any_machine() {
    let text: String =
        (0..9000_u32).map(|n| format!("Line {} É\n", n.wrapping_mul(n * 977))).collect();
    let options = PackOptions::default().with_block_size(1 << 10).with_index(true);
    let mut writer = PackWriter::new(Vec::new(), options).unwrap();
    writer.add("a", text.as_bytes()).unwrap();
    assert_eq!(
        XxHash3_64::oneshot(stored_piece(&writer.finish().unwrap())),
        14_816_579_025_242_877_261
    );
}

#[test]
fn a_header_that_lies_is_refused_and_hides_no_line() {
    let data = indexed(&mut Rng::with_seed(1), 5);
    let (position, size) = read_alike(&data).unwrap().pieces[0].extent;
    let (start, check) = (position as usize, (position + size) as usize - 4);
    assert!(size < 4096);
    for (at, bytes) in
        [(0, &[0; 4][..]), (0, &[0xFF; 4]), (4, &[0]), (4, &[33]), (5, &[1]), (5, &[2])]
    {
        let mut forged = data.clone();
        forged[start + at..][..bytes.len()].copy_from_slice(bytes);
        let hash = XxHash3_64::oneshot_with_seed(0, &forged[start..check]) as u32;
        forged[check..][..4].copy_from_slice(&hash.to_le_bytes());
        assert!(read_alike(&forged).is_err(), "{bytes:?} at {at}");

        #[cfg(feature = "search")]
        {
            let pattern = hcz::Pattern::new("The tide").unwrap();
            let count =
                |data| hcz::Pack::from_source(data).unwrap().search(&pattern).flatten().count();
            assert!(count(forged) == count(data.clone()) && count(data.clone()) > 0);
        }
    }
}

#[cfg(feature = "search")]
#[test]
fn the_search_of_a_forged_pack_ends_without_a_panic() {
    let data = indexed(&mut Rng::with_seed(2), 6);
    let (position, _) = read_alike(&data).unwrap().pieces[0].extent;
    let patterns = ["tide ÉThe 77", "absent word"].map(|it| hcz::Pattern::new(it).unwrap());
    let mut opened = 0;
    for_seeds(400, |random| {
        // The index is followed by the tables and the footer.
        let (mut forged, at) = (data.clone(), random.usize(position as usize..data.len()));
        forged[at] ^= 1 << random.u8(..8);
        if super::agreement::mend_checks(&mut forged, 1 << 20)
            && let Ok(pack) = hcz::Pack::from_source(forged)
        {
            opened += 1;
            patterns.iter().for_each(|pattern| pack.search(pattern).for_each(drop));
        }
    });
    assert!(opened > 300, "{opened}");
}
