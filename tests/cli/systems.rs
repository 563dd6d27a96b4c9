//! File systems that lack something, or that report an error late.

use crate::scratch::{OTHER_TEXT, Scratch, TEXT};
use crate::trace::{injection, lacks_strace, name_of};

const NO_HARD_LINKS: &str = "/^link:error=EPERM";
const NO_CAREFUL_RENAME: &str = "renameat2:error=EINVAL";

#[test]
fn an_error_at_close_is_a_failure_and_the_old_file_stays() {
    if lacks_strace() {
        return;
    }
    let cases = [
        ("-c --rm a.txt HuffmanCodebook", ""),
        ("-c --rm a.txt HuffmanCodebook", NO_HARD_LINKS),
        ("-c -f --rm a.txt -o old HuffmanCodebook", ""),
        ("-c -f --rm a.txt -o old HuffmanCodebook", NO_HARD_LINKS),
        ("-b -f a.txt -D old", ""),
    ];
    for (arguments, lack) in cases {
        let prepare = || {
            let scratch = Scratch::new();
            scratch.write("old", "precious");
            scratch
        };
        let options = if lack.is_empty() { String::new() } else { format!("-e inject={lack}") };
        let (outcome, calls) = prepare().trace(&options, arguments);
        outcome.quiet();
        let last_write = calls.iter().rposition(|call| name_of(call) == "write").unwrap();
        let output = calls[last_write].split(['<', '>']).nth(1).unwrap();
        let is_its_close = |call: &String| name_of(call) == "close" && call.contains(output);
        let close = last_write + calls[last_write..].iter().position(is_its_close).unwrap();

        let scratch = prepare();
        let before = scratch.files("");
        let faults = format!("{} {lack}", injection(&calls, close, "error=EDQUOT"));
        scratch
            .run_with(faults.trim(), arguments)
            .exits(1)
            .says("cannot write: disk quota exceeded");
        assert_eq!(scratch.files(""), before, "{arguments}");
    }
}

#[test]
fn hard_links_careful_renames_and_syncs_can_be_done_without() {
    if lacks_strace() {
        return;
    }
    // Some processors have no other call to rename with.
    let has_plain_rename = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    let both = format!("{NO_HARD_LINKS} {NO_CAREFUL_RENAME}");
    let lacks = [NO_HARD_LINKS, "fsync:error=EINVAL"];
    for lack in lacks.into_iter().chain(has_plain_rename.then_some(&both[..])) {
        let scratch = Scratch::empty();
        scratch.write("d/a", TEXT);
        scratch.run_with(lack, "-b -c -R d").quiet();
        scratch.write("d/a", OTHER_TEXT);
        scratch.run_with(lack, "-c -R d HuffmanCodebook").exits(1).says("already exists");
        scratch.run_with(lack, "-b -c -f --rm -R d").exits(0);
        assert_eq!(scratch.names("d"), "a.hcz", "{lack}");
        assert_eq!(scratch.files("").len(), 3);
        assert!(scratch.still_has("d/a", OTHER_TEXT.as_bytes()));
    }
}

#[test]
fn all_that_an_output_needs_is_synced_before_its_input_goes() {
    if lacks_strace() {
        return;
    }
    let scratch = Scratch::new();
    scratch.rename("HuffmanCodebook", "books/book");
    let (outcome, calls) = scratch.trace("", "-c --rm a.txt --output-dir x/y/z -D books/book");
    outcome.quiet();
    let before_removal = calls.iter().take_while(|call| !name_of(call).starts_with("unlink"));
    let synced: Vec<_> = before_removal.filter(|call| name_of(call) == "fsync").collect();
    for name in ["x/y/z/a.txt.hcz", "x/y/z", "x/y", "x", ".", "books/book", "books"] {
        let path = format!("<{}>", scratch.path(name).canonicalize().unwrap().display());
        assert!(synced.iter().any(|call| call.contains(&path)), "{name} in {synced:?}");
    }
}

fn with_many_files() -> Scratch {
    let scratch = Scratch::new();
    (0..100).for_each(|number| scratch.write(format!("d/{number}"), TEXT));
    scratch
}

#[test]
fn one_sync_serves_many_removals() {
    if lacks_strace() {
        return;
    }
    let scratch = with_many_files();
    let (outcome, calls) =
        scratch.trace("-e trace=/sync,/^unlink", "-c --rm -T 1 -R d HuffmanCodebook");
    outcome.quiet();
    let syncs = calls.iter().take_while(|call| name_of(call).contains("sync")).count();
    // Where the file system cannot be synced as a whole: each file, the codebook and two folders.
    assert!(syncs == 1 && name_of(&calls[0]) == "syncfs" || syncs == 103, "{syncs}");
    assert_eq!(calls.len(), syncs + 100);
}

#[test]
fn nothing_goes_when_a_sync_of_many_fails() {
    if lacks_strace() {
        return;
    }
    let scratch = with_many_files();
    let arguments = "-c --rm -R d HuffmanCodebook";
    scratch.run_with("fsync,syncfs:error=EIO", arguments).exits(1).says("cannot sync");
    assert!((0..100).all(|number| scratch.has(format!("d/{number}"))));
}

#[test]
fn a_full_disk_is_tried_again_once_the_waiting_inputs_are_removed() {
    if lacks_strace() {
        return;
    }
    let scratch = with_many_files();
    scratch.run_with("write:error=ENOSPC:when=50", "-c --rm -T 1 -R d HuffmanCodebook").quiet();
    assert_eq!(scratch.names("d").matches(".hcz").count(), 100);
    assert_eq!(scratch.files("d").len(), 100);
}

#[test]
fn the_umask_is_not_probed_once_something_may_be_created() {
    if lacks_strace() {
        return;
    }
    let scratch = with_many_files();
    let (_, calls) = scratch.trace("", "-c -T 2 -R d --output-dir out HuffmanCodebook");
    let is_risky = |call: &&String| ["mkdir", "clone"].iter().any(|name| call.starts_with(name));
    let mut later = calls.iter().skip_while(|call| !is_risky(call)).peekable();
    assert!(later.peek().is_some() && later.all(|call| name_of(call) != "umask"));
}

/// macOS answers an `open` of `/dev/fd/3` with that very descriptor, position and all.
#[test]
fn a_descriptor_that_shares_its_position_is_read_from_the_start() {
    if lacks_strace() {
        return;
    }
    let scratch = Scratch::empty();
    scratch.write("two lines", TEXT.repeat(2));
    let script = r#"exec 3< 'two lines'; read -r first <&3
        strace -qq -o /dev/null -P /dev/fd/3 -e inject=openat:retval=3 "$HCZ" -c /dev/fd/3 -o x.hcz"#;
    scratch.shell(script).exits(0);
    assert!(scratch.still_has("x", TEXT.repeat(2).as_bytes()));
}
