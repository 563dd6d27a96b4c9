//! The packs in `testdata/golden/packs`, which every release must read as the first did.
//!
//! With `HCZ_BLESS=1`, a missing one is written. One that exists is never replaced.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};
use std::{env, fs};

use hcz::{Attributes, Codebook, PackOptions, PackWriter};

use super::agreement::read_alike;
use super::appending::append;
use super::forge::Parts;
use super::index::{assert_index_holds, pieces_of};
use super::{forged, hostile};
use crate::golden::{FOLDER, names_in, read, sample};
use crate::plain::index::IndexPiece;
use crate::plain::pack::DecodedPack;

/// A name, how this release writes such a pack, and what must be true of it and of its index.
type Valid = (&'static str, fn() -> Vec<u8>, fn(&DecodedPack, &[IndexPiece]) -> bool);

const FORGED_TEXT: &[u8] = b"one\ntwo\nthre\n";

#[rustfmt::skip]
pub const VALID: &[Valid] = &[
    ("empty", || written(small_blocks(), |_| Ok(())), |it, _| it.members.is_empty()),
    ("forged", || forged::appended(|previous| previous), |it, _| it.text == FORGED_TEXT && it.levels == 2),
    ("killed-append", || [forged::appended(|previous| previous), sample(50)].concat(), |it, _| it.text == FORGED_TEXT),
    ("shared-bytes", forged::with_shared_bytes, |it, _| it.bytes_of(&it.members[&b"e"[..]]) == b"th"),
    ("most-levels", || forged::with_levels(64), |it, _| it.levels == 64 && it.members.len() == 7),
    ("unasked-index", || Parts::indexed().forge().bytes, |it, index| it.text == FORGED_TEXT && index.len() == 2),
    ("passages", || forged::with_passages(0, |_| ()), |it, _| it.text == sample(10)),
    ("kinds", kinds, |it, index| {
        let rows: Vec<_> = it.members.values().map(|row| (row.kind, row.mode, row.time)).collect();
        rows == [(1, Some(0o1777), None), (2, None, Some((-2, 999_999_900))), (0, Some(0o640), Some((1 << 31, 700)))]
            && it.payloads[0].is_none() && index[0].unfiltered == [true]
    }),
    ("own-tables", || with_samples(PackOptions::default(), [3900].into_iter()), |it, _| {
        holds_samples(it, 1) && codebooks(it) == 0 && it.payloads[0].as_ref().is_some_and(|it| it.sections > 0)
    }),
    ("given-codebook", given_codebook, |it, _| holds_samples(it, 3) && codebooks(it) == 1 && it.blocks.len() > 3),
    ("indexed", || indexed(&[2500, 300]), |it, index| holds_samples(it, 2) && codebooks(it) == 0 && index[0].common.is_empty()),
    ("trained", || indexed(&[140_000]), |it, index| {
        holds_samples(it, 1) && codebooks(it) == 1 && index[0].common.contains(&true) && it.pieces[0].extent.1 > 4096
    }),
    ("many-members", many_members, |it, _| holds_samples(it, 1100) && it.greatest_height == 1 && it.text.len() < 2000),
    ("appended", appended, |it, index| {
        holds_samples(it, 44) && it.segments == 7 && (2..7).contains(&it.levels) && codebooks(it) == 2 && index.len() > 1
    }),
];

fn codebooks(pack: &DecodedPack) -> usize {
    BTreeSet::from_iter(pack.blocks.iter().map(|row| row.book).filter(|&it| it != (0, 0))).len()
}

fn small_blocks() -> PackOptions {
    PackOptions::default().with_block_size(1 << 10)
}

fn written(
    options: PackOptions,
    fill: impl Fn(&mut PackWriter<Vec<u8>>) -> hcz::Result<()>,
) -> Vec<u8> {
    let mut writer = PackWriter::new(Vec::new(), options).unwrap();
    fill(&mut writer).unwrap();
    writer.finish().unwrap()
}

/// A member's name ends in the length of the sample that it holds.
fn with_samples(options: PackOptions, lengths: impl Iterator<Item = usize> + Clone) -> Vec<u8> {
    written(options, |writer| {
        let mut lengths = lengths.clone().enumerate();
        lengths.try_for_each(|(at, length)| writer.add(format!("{at}/{length}"), &sample(length)))
    })
}

fn holds_samples(pack: &DecodedPack, count: usize) -> bool {
    let length = |name: &[u8]| str::from_utf8(name).unwrap().rsplit('/').next().unwrap().parse();
    let mut rows = pack.members.values();
    rows.len() == count && rows.all(|row| pack.bytes_of(row) == sample(length(&row.name).unwrap()))
}

fn kinds() -> Vec<u8> {
    let plain = Attributes::default();
    let (early, late) =
        (UNIX_EPOCH - Duration::new(1, 100), UNIX_EPOCH + Duration::new(1 << 31, 700));
    written(small_blocks().with_index(true), |writer| {
        writer.add_folder("folder", plain.with_mode(0o1777))?;
        writer.add_link("folder/link", "../\u{e9}", plain.with_modified(early))?;
        writer
            .add_reader(b"\xFF", &b"\0\xFE"[..], plain.with_mode(0o640).with_modified(late))
            .map(drop)
    })
}

fn with_book(name: &str) -> PackOptions {
    small_blocks()
        .with_codebook(&Codebook::from_bytes(read(&format!("books/{name}.book"))).unwrap())
}

fn given_codebook() -> Vec<u8> {
    with_samples(with_book("phrases"), [0, 700, 3000].into_iter())
}

fn indexed(lengths: &[usize]) -> Vec<u8> {
    with_samples(small_blocks().with_index(true), lengths.iter().copied())
}

fn many_members() -> Vec<u8> {
    with_samples(small_blocks(), (0..1100).map(|at| at % 50))
}

/// The second append brings another codebook and an index. Two members are hidden in the end.
fn appended() -> Vec<u8> {
    let mut pack = with_samples(with_book("bytes"), 0..40);
    for (at, name) in ["a/90", "b/91", "a/90", "c/92", "d/93", "c/92"].into_iter().enumerate() {
        let options = if at == 1 {
            with_book("three-tables").with_index(true)
        } else {
            PackOptions::default()
        };
        let length = if at == 0 || at == 3 { 5 } else { name[2..].parse().unwrap() };
        append(&mut pack, options, name, &sample(length)).unwrap();
    }
    pack
}

/// Both readers take `data`, it is of its kind, and its index hides no line from the library.
fn check((name, _, is_of_its_kind): &Valid, data: &[u8]) {
    let pack = read_alike(data).unwrap_or_else(|fault| panic!("{name}: {fault}"));
    assert!(is_of_its_kind(&pack, &pieces_of(data, &pack)), "{name}");
    assert_index_holds(data, &pack);
    #[cfg(feature = "search")]
    for word in ["tributaries", "The network", "water level", "thre"] {
        let files = pack.members.values().map(|row| String::from_utf8_lossy(pack.bytes_of(row)));
        let due: usize =
            files.map(|it| it.lines().filter(|line| line.contains(word)).count()).sum();
        let (ours, pattern) = (hcz::Pack::from_source(data.to_vec()), hcz::Pattern::new(word));
        assert_eq!(
            ours.unwrap().search(&pattern.unwrap()).flatten().count(),
            due,
            "{name}: {word}"
        );
    }
}

fn golden(folder: &str, name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let name = format!("packs/{folder}/{name}.hcp");
    let path = Path::new(FOLDER).join(&name);
    if env::var_os("HCZ_BLESS").is_some() && !path.exists() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, make()).unwrap();
    }
    read(&name)
}

#[test]
fn what_this_release_writes_is_as_specified() {
    VALID.iter().for_each(|kind| check(kind, &kind.1()));
}

#[test]
fn the_golden_packs_are_read_or_refused() {
    VALID.iter().for_each(|kind| check(kind, &golden("valid", kind.0, kind.1)));
    let damaged = hostile::damaged();
    assert_eq!(names_in("packs/valid").len(), VALID.len());
    for (name, fault, bytes) in &damaged {
        let bytes = golden("damaged", name, || bytes.clone());
        assert_eq!(read_alike(&bytes).err(), Some(*fault), "{name}");
    }
    assert_eq!(names_in("packs/damaged").len(), damaged.len());
}
