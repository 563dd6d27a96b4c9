//! What the index saves, and that it stays whole.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hcz::internal::search::Split;
use hcz::{Pack, PackOptions, PackWriter};

use super::{book, found, open};
use crate::fixtures::{Metered, PackFile, Tree, packed, prose, small_blocks};

fn indexed() -> PackOptions {
    PackOptions::default().with_block_size(16 << 10).with_codebook(book()).with_index(true)
}

/// About a MiB with `needle` in the middle.
fn haystack(seed: u64, needle: &str) -> Vec<u8> {
    [prose(seed, 500_000), format!("\n{needle}\n").into(), prose(seed + 1, 500_000)].concat()
}

/// The matches, and the share of the pack that was read for them.
fn metered(bytes: &[u8], pattern: &str) -> (Vec<String>, f64) {
    let meter = Arc::new(AtomicU64::new(0));
    let lines = found(&Pack::from_source(Metered(bytes.into(), meter.clone())).unwrap(), pattern);
    (lines, meter.load(Relaxed) as f64 / bytes.len() as f64)
}

#[test]
fn a_rare_word_is_found_in_a_small_part_of_the_pack() {
    let tree = Tree::from([("a".into(), haystack(1, "Rare_Word_17"))]);
    let (plain, bytes) = (packed(&tree, indexed().with_index(false)), packed(&tree, indexed()));
    assert!(bytes.len() - plain.len() <= tree["a"].len() / 20);
    for pattern in ["Rare_Word_17", "(?i)rare_w.*rd_17|absent_word"] {
        let ((expected, all), (lines, share)) =
            (metered(&plain, pattern), metered(&bytes, pattern));
        assert_eq!((lines.len(), &lines), (1, &expected));
        assert!(all > 0.9 && share < 0.25, "{pattern}: {all} and {share}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let tree = Tree::from([("a".into(), haystack(1, "one"))]);
    assert!(packed(&tree, indexed()) == packed(&tree, indexed().with_threads(3)));
}

#[test]
fn a_match_is_found_wherever_a_block_cuts_its_line() {
    // No line feed is near enough to the cut for the block to end there instead.
    for filler in (1010..1026).chain([2040, 3060, 9000]) {
        let text = format!("from{}needle{}to", " ".repeat(filler), " ".repeat(filler));
        let tree = Tree::from([("a".into(), text.into()), ("b".into(), prose(1, 9000))]);
        let pack = open(packed(&tree, indexed().with_block_size(1 << 10)));
        for pattern in ["needle", "from.*needle"] {
            assert_eq!(found(&pack, pattern).len(), 1, "{pattern} after {filler}");
        }
    }
}

#[test]
fn appends_keep_the_index_whole_or_add_one() {
    for starts_indexed in [true, false] {
        let first = Tree::from([("b".into(), haystack(1, "first_needle"))]);
        let file = PackFile::holding(&packed(&first, indexed().with_index(starts_indexed)));
        file.append("small", b"small_needle");
        let mut writer =
            PackWriter::append(&file.0, indexed().with_index(!starts_indexed)).unwrap();
        writer.add("c", b"third_needle").unwrap();
        writer.finish().unwrap();
        let mut writer = PackWriter::append(&file.0, indexed().with_index(false)).unwrap();
        writer.add("a", &haystack(3, "later_needle")).unwrap();
        writer.finish().unwrap();

        assert_eq!(file.tree().len(), 4);
        for needle in ["first_needle", "small_needle", "third_needle", "later_needle"] {
            let (lines, share) = metered(&file.bytes(), needle);
            assert!(lines.len() == 1 && share < 0.25, "{needle}: {lines:?} in {share}");
        }
    }
}

#[test]
fn a_damaged_index_fails_the_test_and_loses_no_line() {
    let tree = Tree::from([("a".into(), prose(1, 100_000))]);
    let options = small_blocks().with_codebook(book());
    let (plain, bytes) = (packed(&tree, options.clone()), packed(&tree, options.with_index(true)));
    let word = String::from_utf8(tree["a"][50_000..50_008].into()).unwrap().replace('\n', "$|^");
    let expected = found(&open(bytes.clone()), &word);
    assert!(!expected.is_empty());

    // The index follows the blocks, which are the same in both packs.
    let start = plain.iter().zip(&bytes).position(|(one, other)| one != other).unwrap();
    let size = open(bytes.clone()).summary().unwrap().index_size.unwrap() as usize;
    assert!(size > 4096);
    for at in (start..start + size - 64).step_by(61) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1;
        damaged[at + 1..at + 64].fill(0);
        let pack = open(damaged);
        assert_eq!(found(&pack, &word), expected, "at {at}");
        assert!(pack.verify_rest().is_err(), "at {at}");
    }
}

#[test]
fn a_split_finds_a_rare_string_in_a_small_part_of_the_pack() {
    let bytes = packed(&[("a".into(), haystack(1, "Rare_Word_17"))].into(), indexed());
    let (size, meter) = (bytes.len() as u64, Arc::new(AtomicU64::new(0)));
    let pack = Pack::from_source(Metered(bytes, meter.clone())).unwrap();
    let (mut split, mut lines) = (Split::new(&pack, 0..u64::MAX, b"re_Word_1"), Vec::new());
    while split.advance(|_, _, line| lines.push(line.to_vec())).unwrap() {}
    assert_eq!(lines, [b"Rare_Word_17"]);
    assert!(meter.load(Relaxed) < size / 4);
}
