//! Cuts and flipped bits.

use hcz::{Error, Pack, PackOptions, Tokens, Trainer};

use crate::fixtures::*;

/// A pack as it was first written, and the same after appends, one of which hides a member.
fn fresh_and_appended() -> [Vec<u8>; 2] {
    let mut trainer = Trainer::new(Tokens::Phrases);
    trainer.add(&prose(9, 1500));
    let fresh = packed(&tree(6, 900), small_blocks().with_codebook(&trainer.finish().unwrap()));
    let file = PackFile::holding(&fresh);
    for (seed, name) in (20..).zip(["new", "d0/f0", "last"]) {
        file.append(name, &prose(seed, 100));
    }
    [fresh, file.bytes()]
}

#[test]
fn every_cut_is_an_error() {
    for bytes in fresh_and_appended() {
        for length in 1..bytes.len() {
            let outcome = Pack::from_source(bytes[..length].to_vec());
            assert!(matches!(outcome, Err(Error::CutShort | Error::Damaged(_))), "{length}");
        }
    }
}

#[test]
fn a_pack_that_is_stored_in_a_pack_does_not_pass_for_its_end() {
    let inner = packed(&Tree::from([("noise".into(), noise(1, 9000))]), PackOptions::default());
    let outer = packed(&Tree::from([("inner".into(), inner.clone())]), PackOptions::default());
    let end = outer.windows(inner.len()).position(|window| window == inner).unwrap() + inner.len();
    assert!(Pack::from_source(outer[..end].to_vec()).is_err());
}

#[test]
fn a_flip_in_any_byte_is_found_and_never_gives_wrong_text() {
    let [_, bytes] = fresh_and_appended();
    let tree = unpacked(&Pack::from_source(bytes.clone()).unwrap()).unwrap();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        if let Ok(pack) = Pack::from_source(flipped) {
            assert!(pack.verify(1).is_err(), "{at}");
            assert!(unpacked(&pack).ok().is_none_or(|found| found == tree), "{at}");
        }
    }
}

#[test]
fn damage_in_a_block_or_a_page_costs_only_its_members() {
    let tree: Tree = (0..2000).map(|seed| (format!("{seed:04}"), noise(seed, 100))).collect();
    let bytes = packed(&tree, small_blocks());
    let readable_after_flip = |at: usize| {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        let pack = Pack::from_source(flipped).unwrap();
        pack.members().flatten().filter(|member| pack.read(member).is_ok()).count()
    };
    assert_eq!(readable_after_flip(50_000), 1990);
    let last_text = &tree["1999"];
    let first_page = bytes.windows(100).position(|window| window == last_text).unwrap() + 100;
    assert_eq!(readable_after_flip(first_page), 2000 - 512);
}

#[test]
fn other_files_and_later_versions_are_told_from_damage() {
    let mut bytes = packed(&Tree::new(), PackOptions::default());
    assert!(hcz::is_pack(&bytes) && !hcz::is_compressed(&bytes));
    bytes[8] += 1;
    assert!(matches!(Pack::from_source(bytes), Err(Error::NewerVersion(2))));
    for other in [&b""[..], b"plain text that is longer than a header"] {
        assert!(matches!(Pack::from_source(other.to_vec()), Err(Error::NotAPack)));
    }
}
