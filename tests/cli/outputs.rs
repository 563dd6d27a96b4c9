//! What an output may do to the files around it, and who may read it.

use std::fs::{self, File};
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};
use std::time::{Duration, SystemTime};

use insta::assert_snapshot;

use crate::scratch::{Scratch, TEXT, is_root};

#[test]
fn an_existing_output_must_be_the_same_or_forced() {
    let scratch = Scratch::new();
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    scratch.run("-d a.txt.hcz HuffmanCodebook").quiet();
    let edited = TEXT.to_uppercase();
    scratch.write("a.txt", &edited);
    scratch.run("-d a.txt.hcz HuffmanCodebook").exits(1);
    assert_eq!(scratch.text("a.txt"), edited);
    scratch.run("-d -f a.txt.hcz HuffmanCodebook").quiet();
    assert_eq!(scratch.text("a.txt"), TEXT);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt a.txt.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_output_never_lands_on_its_input_or_the_codebook() {
    let scratch = Scratch::new();
    scratch.prepare("-c a.txt HuffmanCodebook");
    scratch.link("soft", "a.txt");
    scratch.link("here", ".");
    fs::hard_link(scratch.path("HuffmanCodebook"), scratch.path("hard")).unwrap();
    let before = scratch.files("");
    for output in ["a.txt", "here/./a.txt", "soft", "HuffmanCodebook", "hard"] {
        scratch.run(&format!("-c -f -o {output} a.txt HuffmanCodebook")).exits(1);
    }
    scratch.run("-d -f -o HuffmanCodebook a.txt.hcz").exits(1);
    scratch.shell(r#""$HCZ" -c --stdout a.txt HuffmanCodebook >> a.txt"#).exits(1);
    scratch.shell(r#""$HCZ" -c -f -o a.txt < a.txt"#).exits(1);
    assert_eq!(scratch.files(""), before);
    assert_snapshot!(scratch.transcript());
}

#[test]
fn an_output_is_never_written_through_a_link() {
    let scratch = Scratch::new();
    scratch.write("victim", "precious");
    for target in ["victim", "nowhere"] {
        scratch.link("a.txt.hcz", target);
        scratch.run("-c a.txt HuffmanCodebook").exits(1);
        scratch.run("-c -f a.txt HuffmanCodebook").quiet();
        assert!(!scratch.path("a.txt.hcz").is_symlink());
        scratch.remove("a.txt.hcz");
    }
    assert_eq!(scratch.text("victim"), "precious");
    assert!(!scratch.has("nowhere"));
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_link_below_the_output_folder_is_not_followed() {
    let scratch = Scratch::new();
    scratch.write("d/sub/a.txt", TEXT);
    scratch.write("out/elsewhere/other", "");
    scratch.link("out/sub", "elsewhere");
    scratch.run("-c -f -R d --output-dir out HuffmanCodebook").exits(1);
    assert_eq!(scratch.names("out"), "elsewhere/other");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn a_pipe_or_folder_is_never_replaced() {
    let scratch = Scratch::new();
    scratch.fifo("a.txt.hcz");
    scratch.run("-c -f a.txt HuffmanCodebook").exits(1);
    scratch.write("folder/inside", "");
    scratch.run("-c -f -o folder a.txt").exits(1);
    assert_snapshot!(scratch.transcript());

    let script = r#""$HCZ" -c -f -o a.txt.hcz a.txt & "$HCZ" -d --stdout a.txt.hcz; wait"#;
    assert_eq!(scratch.shell(script).quiet().text(), TEXT);
    assert!(scratch.path("a.txt.hcz").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn two_inputs_never_share_an_output() {
    let scratch = Scratch::new();
    scratch.write("one/x", "first");
    scratch.write("two/x", "second");
    scratch.run("-c -f --rm -T 1 -R one two --output-dir out HuffmanCodebook").exits(1);
    assert_eq!(scratch.run("-d --stdout out/x.hcz").text(), "first");
    assert_eq!(scratch.text("two/x"), "second");
    assert_snapshot!(scratch.transcript());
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
    let scratch = Scratch::new();
    if is_root() {
        chown(scratch.path("a.txt"), Some(1234), Some(5678)).unwrap();
    } else if let Some(group) = rustix::process::getgroups().unwrap().last() {
        chown(scratch.path("a.txt"), None, Some(group.as_raw())).unwrap();
    }
    scratch.set_mode("a.txt", 0o640);
    scratch.run("-c a.txt HuffmanCodebook").quiet();
    let owners = |name| scratch.path(name).metadata().map(|it| (it.uid(), it.gid(), it.mode()));
    assert_eq!(owners("a.txt.hcz").unwrap(), owners("a.txt").unwrap());
}

/// With a list, the group's bits of the mode are a ceiling, and the group itself may have nothing.
#[cfg(target_os = "linux")]
#[test]
fn an_access_control_list_survives() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const NAME: &str = "system.posix_acl_access";
    let entry = |tag: u8, rights: u8, id: u32| [[tag, 0, rights, 0], id.to_le_bytes()].concat();
    for readers in [1, 40] {
        let scratch = Scratch::new();
        let mut list = [vec![2, 0, 0, 0], entry(1, 6, !0)].concat();
        list.extend((0..readers).flat_map(|user| entry(2, 4, 1000 + user)));
        list.extend([entry(4, 0, !0), entry(16, 4, !0), entry(32, 0, !0)].concat());
        match setxattr(scratch.path("a.txt"), NAME, &list, XattrFlags::empty()) {
            Err(rustix::io::Errno::NOTSUP) => return eprintln!("this file system has no lists"),
            set => set.unwrap(),
        }
        scratch.run("-b -c a.txt -D book").quiet();
        let mut copy = [0; 1024];
        let length = getxattr(scratch.path("a.txt.hcz"), NAME, &mut copy).unwrap();
        assert_eq!(copy[..length], list);
        assert_eq!(scratch.mode("book"), 0o600);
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
