//! The packs in `testdata/golden/packs`, which every release must read as the first did.
//!
//! With `HCZ_BLESS=1`, a missing one is written. One that exists is never replaced.

use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};
use std::{env, fs, process};

use hcz::{Attributes, Codebook, PackOptions, PackWriter};

use super::agreement::read_alike;
use super::hostile;
use crate::golden::{FOLDER, names_in, read, sample};
use crate::plain::pack::DecodedPack;

/// A name, how this release writes such a pack, and what must be true of it.
type Valid = (&'static str, fn() -> Vec<u8>, fn(&DecodedPack) -> bool);

#[rustfmt::skip]
const VALID: &[Valid] = &[
    ("empty", || written(small_blocks(), |_| Ok(())), |it| it.members.is_empty()),
    ("forged", || hostile::appended(|previous| previous), |it| it.text == b"one\ntwo\nthre\n"),
    ("passages", || hostile::with_passages(0, |_| ()), |it| it.text == sample(10)),
    ("kinds", kinds, |it| {
        let rows: Vec<_> = it.members.values().map(|row| (row.kind, row.mode, row.time)).collect();
        rows == [(1, Some(0o1777), None), (2, None, Some((-2, 999_999_900))), (0, Some(0o640), Some((1 << 31, 700)))]
    }),
    ("given-codebook", given_codebook, |it| holds_samples(it, 3) && it.blocks[0].book != (0, 0)),
    ("trained", trained, |it| holds_samples(it, 1) && it.blocks[0].book != (0, 0)),
    ("indexed", indexed, |it| holds_samples(it, 2) && it.pieces.len() == 1),
    ("many-members", many_members, |it| holds_samples(it, 1100) && it.greatest_height == 1 && it.text.len() < 2000),
    ("indexed", || with_samples(small_blocks().with_index(true), [700, 3000].into_iter()), |it| holds_samples(it, 2) && it.pieces.len() == 1),
    ("appended", appended, |it| holds_samples(it, 44) && it.segments == 7 && (2..7).contains(&it.levels)),
];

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
    written(small_blocks(), |writer| {
        writer.add_folder("folder", plain.with_mode(0o1777))?;
        writer.add_link("folder/link", "../\u{e9}", plain.with_modified(early))?;
        writer
            .add_reader(b"\xFF", &b"text"[..], plain.with_mode(0o640).with_modified(late))
            .map(drop)
    })
}

fn given_codebook() -> Vec<u8> {
    let book = Codebook::from_bytes(read("books/phrases.book")).unwrap();
    with_samples(small_blocks().with_codebook(&book), [0, 700, 3000].into_iter())
}

fn trained() -> Vec<u8> {
    with_samples(small_blocks(), [120_000].into_iter())
}

fn indexed() -> Vec<u8> {
    with_samples(small_blocks().with_index(true), [2500, 300].into_iter())
}

fn many_members() -> Vec<u8> {
    with_samples(small_blocks(), (0..1100).map(|at| at % 50))
}

fn appended() -> Vec<u8> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!(
        "{}-{:?}.hcp",
        process::id(),
        std::thread::current().id()
    ));
    fs::write(&path, with_samples(small_blocks(), 0..40)).unwrap();
    for (at, name) in ["a/90", "b/91", "a/90", "c/92", "d/93", "c/92"].into_iter().enumerate() {
        let mut writer = PackWriter::append(&path, PackOptions::default()).unwrap();
        // The first members of these names are hidden in the end.
        let length = if at == 0 || at == 3 { 5 } else { name[2..].parse().unwrap() };
        writer.add(name, &sample(length)).unwrap();
        writer.finish().unwrap();
    }
    let bytes = fs::read(&path).unwrap();
    fs::remove_file(path).unwrap();
    bytes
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
    for (name, write, is_of_its_kind) in VALID {
        assert!(is_of_its_kind(&read_alike(&write()).unwrap()), "{name}");
    }
}

#[test]
#[ignore = "the golden packs are written when the format is frozen"]
fn the_golden_packs_are_read_or_refused() {
    for (name, write, is_of_its_kind) in VALID {
        assert!(is_of_its_kind(&read_alike(&golden("valid", name, write)).unwrap()), "{name}");
    }
    let damaged = hostile::damaged();
    assert_eq!(names_in("packs/valid").len(), VALID.len());
    for (name, fault, bytes) in &damaged {
        let bytes = golden("damaged", name, || bytes.clone());
        assert_eq!(read_alike(&bytes).err(), Some(*fault), "{name}");
    }
    assert_eq!(names_in("packs/damaged").len(), damaged.len());
}
