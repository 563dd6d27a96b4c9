//! A pack is read as the specification says, or refused as it is, and extraction stays in its folder.
#![no_main]

use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;
use std::{fs, process};

use hcz::files::pack::{Extraction, PackFile, Selection};
use hcz::files::{Error, Notice, Observer, os};
use hcz::internal::search::Split;
use hcz::{Pack, PackOptions, PackWriter, Pattern};
use hcz_fuzz::pack_agreement::{mend_checks, read_alike};
use hcz_fuzz::plain::pack::DecodedPack;

/// Long texts are slow, and find nothing that short ones do not.
const MOST_TEXT: usize = 64 << 10;

static PATTERN: LazyLock<Pattern> = LazyLock::new(|| Pattern::new("thre|water").unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut data = input.to_vec();
    if !mend_checks(&mut data, MOST_TEXT) {
        return;
    }
    let verdict = read_alike(&data);
    let Ok(pack) = Pack::from_source(data.clone()) else { return };
    let sizes = pack.members().flatten().map(|member| member.size());
    if sizes.fold(0, u64::saturating_add) > 16 * MOST_TEXT as u64 {
        return;
    }
    // A forged index may hide lines, so these only have to end.
    pack.search(&PATTERN).for_each(drop);
    let mut split = Split::new(&pack, 2..u64::MAX, b"water");
    while split.advance(|_, _, _| ()).is_ok_and(|has_more| has_more) {}
    for member in pack.members().flatten() {
        let mut bytes = Vec::new();
        let streamed = pack.reader(&member).read_to_end(&mut bytes).map(|_| bytes);
        assert!(streamed.ok() == pack.read(&member).ok());
    }
    // Files take far longer than reading, so only one damaged pack in 16 gets this far.
    if verdict.is_ok() || input.iter().fold(0, |all, byte| all ^ byte) < 16 {
        append(&data, verdict.as_ref().ok());
        extract(pack, verdict.ok(), input.len().is_multiple_of(2));
    }
});

/// An append reads the tables, the codebook and the index, and must keep every member.
fn append(data: &[u8], before: Option<&DecodedPack>) {
    const NAME: &[u8] = b"appended by the fuzz target";
    let path = std::env::temp_dir().join(format!("hcz-fuzz-{}.hcp", process::id()));
    fs::write(&path, data).unwrap();
    let result = PackWriter::append(&path, PackOptions::default()).and_then(|mut writer| {
        writer.add(NAME, b"more water\n")?;
        writer.finish()
    });
    let appended = fs::read(&path).unwrap();
    fs::remove_file(path).unwrap();
    let Some(before) = before else { return };
    result.unwrap();
    let after = read_alike(&appended).unwrap();
    for member in before.members.values().filter(|member| member.name != NAME) {
        assert!(after.bytes_of(&after.members[&member.name]) == before.bytes_of(member));
    }
}

struct Silent;

impl Observer for Silent {
    fn failed(&self, _: Error) {}

    fn noticed(&self, _: Notice) {}
}

/// Extracts into a folder that has a link `l` to the folder beside it.
fn extract(pack: Pack, plain: Option<DecodedPack>, force: bool) {
    let scratch = std::env::temp_dir().join(format!("hcz-fuzz-{}", process::id()));
    let (root, beside) = (scratch.join("root"), scratch.join("beside"));
    fs::create_dir_all(&root).and_then(|()| fs::create_dir(&beside)).unwrap();
    os::create_link(&beside, &root.join("l")).unwrap();
    let outside = || [&scratch, &beside].map(|folder| os::Status::at(folder).unwrap());
    let before = outside();

    let (_, is_whole) = Extraction {
        file: &PackFile { pack, path: "fuzz.hcp".into(), identity: None },
        selection: &Selection::default(),
        root: &root,
        force,
        threads: 1,
        observer: &Silent,
        on_member: &|_| (),
    }
    .run();
    assert_eq!(outside(), before);
    assert_eq!([&scratch, &beside].map(|folder| folder.read_dir().unwrap().count()), [2, 0]);
    open_up(&root);
    if let Some(plain) = plain.filter(|_| is_whole) {
        for file in plain.members.values().filter(|member| member.kind == 0) {
            assert!(fs::read(root.join(os::path_of(&file.name))).unwrap() == plain.bytes_of(file));
        }
    }
    fs::remove_dir_all(scratch).unwrap();
}

/// Checks that nothing is setuid or setgid, and lets the owner read and remove it all.
fn open_up(path: &Path) {
    let found = fs::symlink_metadata(path).unwrap();
    if !found.is_symlink() {
        assert_eq!(os::Status::from(found).mode & 0o6000, 0);
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700)).unwrap();
        path.read_dir().into_iter().flatten().for_each(|entry| open_up(&entry.unwrap().path()));
    }
}
