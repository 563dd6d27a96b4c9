//! Who may read an output, a folder or a codebook.

use std::fs::File;
use std::os::unix::fs::{MetadataExt, chown};
use std::time::{Duration, SystemTime};

use crate::scratch::{NOBODY, Scratch, TEXT, is_root, skipped_unless};

/// A group other than the user's own that a file can be given to.
fn another_group() -> Option<u32> {
    let groups = rustix::process::getgroups().unwrap().into_iter();
    let mut others = groups.filter(|&group| group != rustix::process::getegid());
    if is_root() { Some(5678) } else { others.next().map(|group| group.as_raw()) }
}

#[test]
fn mode_and_time_survive() {
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_000);
    for mode in [0o600, 0o640, 0o644, 0o666, 0o444, 0o755, 0o4750] {
        let scratch = Scratch::new();
        File::open(scratch.path("a.txt")).unwrap().set_modified(time).unwrap();
        scratch.set_mode("a.txt", mode);
        let script = r#"umask 027; "$HCZ" -c --rm a.txt HuffmanCodebook && "$HCZ" -d a.txt.hcz"#;
        scratch.shell(script).quiet();
        for name in ["a.txt.hcz", "a.txt"] {
            assert_eq!(scratch.mode(name), mode);
            assert_eq!(scratch.path(name).metadata().unwrap().modified().unwrap(), time);
        }
    }
}

#[test]
fn the_owners_survive_where_they_may() {
    if skipped_unless(another_group().is_some(), "a second group") {
        return;
    }
    let scratch = Scratch::new();
    chown(scratch.path("a.txt"), is_root().then_some(1234), another_group()).unwrap();
    scratch.set_mode("a.txt", 0o640);
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    let owners = |name| scratch.path(name).metadata().map(|it| (it.uid(), it.gid(), it.mode()));
    assert_eq!(owners("a.txt.hcz").unwrap(), owners("a.txt").unwrap());
}

#[test]
fn a_group_that_cannot_be_kept_gains_nothing() {
    if skipped_unless(is_root(), "root, to make a file whose owner is not in its group") {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("foreign", TEXT);
    scratch.set_mode("foreign", 0o640);
    chown(scratch.path("foreign"), Some(NOBODY), Some(5678)).unwrap();
    scratch.shell_unprivileged(r#""$HCZ" -c foreign HuffmanCodebook"#).quiet();
    assert_eq!(scratch.mode("foreign.hcz"), 0o600);
}

#[test]
fn a_folder_below_the_output_folder_keeps_its_group() {
    if skipped_unless(another_group().is_some(), "a second group") {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("d/sub/a.txt", TEXT);
    for folder in ["d", "d/sub"] {
        chown(scratch.path(folder), None, another_group()).unwrap();
        scratch.set_mode(folder, 0o750);
    }
    scratch.shell(r#"umask 022; "$HCZ" -c -R d --output-dir out HuffmanCodebook"#).quiet();
    for folder in ["out", "out/sub"] {
        assert_eq!(Some(scratch.path(folder).metadata().unwrap().gid()), another_group());
        assert_eq!(scratch.mode(folder), 0o750);
    }
}

#[test]
fn a_private_folder_stays_private_below_the_output_folder() {
    let scratch = Scratch::new();
    scratch.write("d/private/a.txt", TEXT);
    scratch.set_mode("d", 0o750);
    scratch.set_mode("d/private", 0o700);
    scratch.shell(r#"umask 022; "$HCZ" -c -R d --output-dir new/out HuffmanCodebook"#).quiet();
    assert_eq!(scratch.names("new"), "out/private/a.txt.hcz");
    assert_eq!([scratch.mode("new/out"), scratch.mode("new/out/private")], [0o750, 0o700]);
}

#[test]
fn a_codebook_is_as_private_as_its_most_private_source() {
    for (source_mode, expected) in [(0o644, 0o644), (0o660, 0o640), (0o600, 0o600), (0o604, 0o600)]
    {
        let scratch = Scratch::empty();
        for (name, mode) in [("d/a", 0o644), ("d/b", source_mode), ("d/c", 0o644)] {
            scratch.write(name, TEXT);
            scratch.set_mode(name, mode);
        }
        let built = scratch.shell(r#"umask 022; "$HCZ" -b -R d"#).exits(0);
        assert_eq!(built.stderr.contains("is as private as d/b"), expected != 0o644);
        assert_eq!(scratch.mode("HuffmanCodebook"), expected);
        // The same codebook again, from a source that has become private.
        scratch.set_mode("d/a", 0o600);
        scratch.run("-b -R d").exits(0).says("is as private as d/a");
        assert_eq!(scratch.mode("HuffmanCodebook"), 0o600);
    }
}

#[test]
fn a_private_folder_makes_its_files_private() {
    let scratch = Scratch::empty();
    scratch.write("outer/inner/a.txt", TEXT);
    scratch.set_mode("outer/inner/a.txt", 0o644);
    scratch.set_mode("outer/inner", 0o755);
    for (folder_mode, book_mode) in [(0o711, 0o644), (0o750, 0o640), (0o744, 0o600)] {
        scratch.set_mode("outer", folder_mode);
        for operand in ["-R outer", "outer/inner/a.txt"] {
            let script = format!(r#"umask 022; "$HCZ" -b {operand} -D book"#);
            scratch.shell(&script).quiet();
            assert_eq!(scratch.mode("book"), book_mode, "{folder_mode:o}");
            scratch.remove("book");
        }
    }
}

#[test]
fn how_a_path_is_spelt_does_not_make_it_less_private() {
    let scratch = Scratch::empty();
    scratch.write("private/open/n", TEXT);
    scratch.set_mode("private/open/n", 0o644);
    scratch.set_mode("private/open", 0o755);
    scratch.set_mode("private", 0o700);
    scratch.link("link", "private/open/n");
    for operand in ["n", "./n", "-R .", "../../link", "< n"] {
        let script = format!(r#"umask 022; cd private/open; "$HCZ" -b -D ../../book {operand}"#);
        scratch.shell(&script).quiet();
        assert_eq!(scratch.mode("book"), 0o600, "{operand}");
        scratch.remove("book");
    }
}

#[test]
fn a_codebook_that_may_not_be_read_is_not_called_the_wrong_one() {
    let scratch = Scratch::packed();
    scratch.set_mode("HuffmanCodebook", 0);
    let said = scratch.shell_unprivileged(r#""$HCZ" -d a.txt.hcz"#).exits(1);
    assert!(!said.says("cannot read the codebook").stderr.contains("wrong codebook"));
}

#[cfg(target_os = "linux")]
mod lists {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    use super::*;

    const NAME: &str = "system.posix_acl_access";

    /// Gives `name` an access control list with the rights of `mode`, and with `rights` for some
    /// users. Returns false where the file system has no lists.
    fn set_list(scratch: &Scratch, name: &str, mode: [u8; 4], users: u32, rights: u8) -> bool {
        let entry = |tag: u8, rights: u8, id: u32| [[tag, 0, rights, 0], id.to_le_bytes()].concat();
        let [owner, group, mask, others] = mode;
        let mut list = [vec![2, 0, 0, 0], entry(1, owner, !0)].concat();
        list.extend((0..users).flat_map(|user| entry(2, rights, 1000 + user)));
        list.extend([entry(4, group, !0), entry(16, mask, !0), entry(32, others, !0)].concat());
        let set = setxattr(scratch.path(name), NAME, &list, XattrFlags::empty());
        !skipped_unless(set != Err(rustix::io::Errno::NOTSUP), "access control lists")
    }

    fn list_of(scratch: &Scratch, name: &str) -> Vec<u8> {
        let mut list = [0; 1024];
        let length = getxattr(scratch.path(name), NAME, &mut list).unwrap();
        list[..length].to_vec()
    }

    /// The group's bits of the mode are only a ceiling, and a list can deny what the mode grants.
    #[test]
    fn a_list_survives_and_the_codebook_shuts_out_whom_it_does() {
        let cases = [
            ([6, 0, 4, 0], 1, 4, 0o600),
            ([6, 0, 4, 0], 40, 4, 0o600),
            ([6, 4, 4, 4], 1, 0, 0o600),
            ([6, 4, 6, 4], 1, 6, 0o644),
        ];
        for (mode, users, rights, book_mode) in cases {
            let scratch = Scratch::new();
            if !set_list(&scratch, "a.txt", mode, users, rights) {
                return;
            }
            scratch.shell(r#"umask 022; "$HCZ" -b -c a.txt -D book"#).quiet();
            assert_eq!(list_of(&scratch, "a.txt.hcz"), list_of(&scratch, "a.txt"));
            assert_eq!(scratch.mode("book"), book_mode);
        }
    }

    #[test]
    fn a_folders_list_survives_and_narrows_the_codebook() {
        let scratch = Scratch::empty();
        scratch.write("d/a.txt", TEXT);
        scratch.set_mode("d/a.txt", 0o644);
        if !set_list(&scratch, "d", [7, 5, 5, 5], 1, 0) {
            return;
        }
        scratch.shell(r#"umask 022; "$HCZ" -b -c -R d --output-dir out"#).quiet();
        assert_eq!(list_of(&scratch, "out"), list_of(&scratch, "d"));
        assert_eq!(scratch.mode("HuffmanCodebook"), 0o600);
    }
}
