//! Appends to packs that another writer may have made, valid or not.

use std::fs;

use hcz::{Pack, PackOptions, PackWriter};

use super::agreement::read_alike;
use super::index::assert_index_holds;
use super::{golden, hostile};

/// Leaves in `pack` what the append leaves in its file, even if it fails.
pub fn append(
    pack: &mut Vec<u8>,
    options: PackOptions,
    name: &str,
    text: &[u8],
) -> hcz::Result<()> {
    let file = tempfile::NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(&file, &pack).unwrap();
    let outcome = PackWriter::append(&file, options).and_then(|mut writer| {
        writer.add(name, text)?;
        writer.finish().map(drop)
    });
    *pack = fs::read(&file).unwrap();
    outcome
}

/// The names and bytes of the members that can be read.
fn readable(data: &[u8]) -> Vec<(Vec<u8>, Vec<u8>)> {
    let Ok(pack) = Pack::from_source(data.to_vec()) else { return Vec::new() };
    let members = pack.members().flatten();
    members.filter_map(|it| Some((it.name().into(), pack.read(&it).ok()?))).collect()
}

#[test]
fn an_append_keeps_a_valid_pack_valid() {
    for (name, write, _) in golden::VALID {
        let before = write();
        for has_index in [false, true] {
            let (mut after, options) =
                (before.clone(), PackOptions::default().with_index(has_index));
            append(&mut after, options, "new", b"a new line").unwrap();
            let pack = read_alike(&after).unwrap_or_else(|fault| panic!("{name}: {fault}"));
            assert_index_holds(&after, &pack);
            let mut due = [readable(&before), vec![(b"new".into(), b"a new line".into())]].concat();
            due.sort();
            assert!(readable(&after) == due, "{name}");
        }
    }
}

#[test]
fn an_append_to_a_damaged_pack_loses_nothing_that_could_be_read() {
    let (mut taken, mut refused) = (0, 0);
    for (name, _, before) in hostile::damaged() {
        // The long text has enough blocks for the append to take in the earlier tables.
        for (length, has_index) in [(9, false), (9, true), (5000, false)] {
            let options = PackOptions::default().with_block_size(1 << 10).with_index(has_index);
            let (mut after, text) = (before.clone(), vec![b'n'; length]);
            let outcome = append(&mut after, options, "new", &text);
            *if outcome.is_ok() { &mut taken } else { &mut refused } += 1;
            let (old, found) = (readable(&before), readable(&after));
            let new = outcome.ok().map(|()| (b"new".into(), text));
            assert!(old.iter().chain(&new).all(|it| found.contains(it)), "{name}, {length} bytes");
        }
    }
    assert!(taken > 20 && refused > 20, "{taken} and {refused}");
}
