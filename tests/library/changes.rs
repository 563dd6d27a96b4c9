//! A long self-contained text takes another codebook when its content changes.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use hcz::{Compressor, Decoder, Decompressor, Error, Summary, Tokens};

use crate::fixtures::*;
use crate::round_trip::{assert_decodes, assert_routes_agree};
use crate::texts::{CYRILLIC, LATIN, language};

/// Where the codebook is chosen for the second time.
const STRETCH: usize = 24 * BLOCK;

fn compressor() -> Compressor {
    Compressor::self_contained(Tokens::Phrases)
}

/// One language, thinned out with zeros to keep the tests quick, and then another.
static CHANGING: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let piece = |seed| [language(LATIN, seed, 12 << 10), vec![0; 116 << 10]].concat();
    let mut text = Vec::from_iter((0..192).flat_map(piece));
    text.extend(language(CYRILLIC, 0, 3 * BLOCK / 2));
    let packed = pack(compressor(), &text);
    (text, packed)
});

/// Where the change of codebook starts.
fn change_in(packed: &[u8]) -> usize {
    assert_eq!(packed[..3], [0xC8, 0x5A, 0x22]);
    packed.windows(5).position(|it| it == [0, 0, 0xC8, 0x5A, 0x22]).expect("a change")
}

#[test]
fn text_after_a_change_is_as_small_as_alone_and_the_same_by_every_route() {
    let (text, packed) = &*CHANGING;
    let (after, alone) =
        (packed.len() - change_in(packed), pack(compressor(), &text[STRETCH..]).len());
    assert!(after <= alone + alone / 100, "{after} against {alone}");
    assert!(assert_routes_agree(|| compressor().with_threads(2), text, 700_001) == *packed);
    assert_decodes(Decompressor::self_contained().with_threads(2), packed, text, 70_001);
    assert_eq!(Summary::read_from(&packed[..]).unwrap().frames, 1);
}

#[test]
fn text_after_a_hole_gets_a_codebook() {
    let words = language(LATIN, 1, 3 * BLOCK / 2);
    let text = [vec![0; 25 * BLOCK], words.clone()].concat();
    let (packed, alone) =
        (assert_routes_agree(compressor, &text, 700_001), pack(compressor(), &words).len());
    assert!(Summary::read_from(&packed[..]).unwrap().embedded_bytes > 0);
    assert!(packed.len() <= alone + alone / 20, "{} against {alone}", packed.len());
    assert_decodes(Decompressor::self_contained(), &packed, &text, 70_001);
}

#[test]
fn seeks_cross_a_change_in_both_directions() {
    let (text, packed) = &*CHANGING;
    let starts = [STRETCH + BLOCK, 100, STRETCH, STRETCH - 100, STRETCH - BLOCK, STRETCH + 5, 0];
    for first in 0..starts.len() {
        let mut decoder = Decoder::new(Cursor::new(packed), Decompressor::self_contained());
        for &start in &starts[first..] {
            let mut found = [0; 200];
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_exact(&mut found).unwrap();
            assert_eq!(found, text[start..][..200], "{start}");
        }
        assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), text.len() as u64);
    }
}

#[test]
fn a_cut_at_a_change_is_cut_short() {
    let (text, packed) = &*CHANGING;
    for length in (0..8).chain([500]).map(|past| change_in(packed) + past) {
        let (cut, mut out) = (&packed[..length], Vec::new());
        let result = Decompressor::self_contained().decompress_stream(cut, &mut out);
        assert!(matches!(result, Err(Error::CutShort)) && out == text[..STRETCH], "{length}");
        assert!(matches!(Summary::read_from(cut), Err(Error::CutShort)), "{length}");
        let padded = [cut, &vec![0; 512 - length % 512]].concat();
        assert!(Decompressor::self_contained().decompress(&padded, &mut out).is_err(), "{length}");
    }
}
