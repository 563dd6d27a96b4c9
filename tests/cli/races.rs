//! Two runs at once, in the worst order every time.

use std::fs::File;
use std::io::Write;

use crate::scratch::{OTHER_TEXT, Scratch, TEXT, long_text};
use crate::trace::lacks_strace;

const COMPRESS: &str = "-c --rm a.txt HuffmanCodebook";
const DECOMPRESS: &str = "-d --rm a.txt.hcz";

fn with_both_copies() -> Scratch {
    let scratch = Scratch::packed();
    scratch.write("a.txt", TEXT);
    scratch
}

#[test]
fn a_copy_that_another_run_relies_on_is_not_removed() {
    if lacks_strace() {
        return;
    }
    let scratch = with_both_copies();
    let first = scratch.hold("/^unlink", 1, "", COMPRESS);
    scratch.run(DECOMPRESS).exits(1).says("is locked");
    first.release().quiet();
    assert!(scratch.still_has("a.txt", TEXT.as_bytes()));
}

#[test]
fn an_input_stays_if_its_copy_went_after_it_was_verified() {
    if lacks_strace() {
        return;
    }
    for (first, second) in [(COMPRESS, DECOMPRESS), (DECOMPRESS, COMPRESS)] {
        let scratch = with_both_copies();
        let first = scratch.hold("fsync", 2, "", first);
        scratch.run(second).quiet();
        first.release().exits(1).says("has been changed or removed meanwhile");
        assert!(scratch.still_has("a.txt", TEXT.as_bytes()));
    }
}

#[test]
fn an_input_comes_back_if_its_copy_is_removed_past_the_locks() {
    if lacks_strace() {
        return;
    }
    let scratch = with_both_copies();
    scratch.set_mode("a.txt", 0o640);
    let hcz = scratch.hold("/^unlink", 1, "", COMPRESS);
    scratch.remove("a.txt.hcz");
    hcz.release().exits(1);
    assert_eq!((scratch.text("a.txt"), scratch.mode("a.txt")), (TEXT.into(), 0o640));
}

#[test]
fn a_file_that_is_being_removed_is_not_replaced() {
    if lacks_strace() {
        return;
    }
    let scratch = Scratch::new();
    scratch.write("b", OTHER_TEXT);
    scratch.prepare("-c --rm b");
    let first = scratch.hold("/^unlink", 1, "", COMPRESS);
    scratch.run("-d -f --rm b.hcz -o a.txt").exits(1).says("is locked");
    first.release().quiet();
    assert!(scratch.still_has("b", OTHER_TEXT.as_bytes()));
}

#[test]
fn an_input_stays_if_the_codebook_went_meanwhile() {
    if lacks_strace() {
        return;
    }
    let scratch = Scratch::new();
    let hcz = scratch.hold("fsync", 3, "", COMPRESS);
    scratch.remove("HuffmanCodebook");
    hcz.release().exits(1);
    assert_eq!(scratch.text("a.txt"), TEXT);
}

#[test]
fn two_first_builds_keep_both_codebooks() {
    if lacks_strace() {
        return;
    }
    let scratch = Scratch::empty();
    scratch.write("a", TEXT);
    scratch.write("b", OTHER_TEXT);
    let first = scratch.hold("linkat", 1, "", "-b -c --rm a");
    scratch.shell(r#"timeout 20 "$HCZ" -b -c --rm b"#).quiet();
    first.release().exits(0).says("the old codebook is kept");
    assert!(
        scratch.still_has("a", TEXT.as_bytes()) && scratch.still_has("b", OTHER_TEXT.as_bytes())
    );
}

/// As under `flock PATH hcz ...`.
#[test]
fn the_locks_of_a_script_do_not_hold_hcz_up() {
    let scratch = Scratch::new();
    let locks =
        [".", "a.txt", "HuffmanCodebook"].map(|name| File::open(scratch.path(name)).unwrap());
    locks.iter().for_each(|file| file.lock().unwrap());
    // Only Linux has a kind of lock that scripts leave alone. Elsewhere the wait is bounded.
    let status = if cfg!(target_os = "linux") { 0 } else { 1 };
    let mut hcz = scratch.command("-b -c --rm a.txt").spawn().unwrap();
    let ended = (0..2000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        hcz.try_wait().unwrap()
    });
    drop(locks);
    hcz.wait().unwrap();
    assert_eq!(ended.and_then(|it| it.code()), Some(status));
}

#[test]
fn a_file_that_grows_or_shrinks_as_it_is_read_gets_a_warning() {
    if lacks_strace() {
        return;
    }
    for (arguments, length) in [("-c", 100), ("-c", 400_000), ("-b", 100)] {
        for grows in [true, false] {
            let scratch = Scratch::new();
            scratch.write("log", long_text(length));
            let filter = format!("-P {}", scratch.path("log").display());
            let hcz =
                scratch.hold("read", 1, &filter, &format!("{arguments} log -D HuffmanCodebook"));
            let mut log = File::options().append(true).open(scratch.path("log")).unwrap();
            if grows { log.write_all(b"more") } else { log.set_len(50) }.unwrap();
            hcz.release().exits(0).says("log: changed size while being read");
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let scratch = Scratch::new();
    scratch.write("a.txt.hcz", "in the way");
    scratch.fifo("pipe");
    // The signal comes when the first output has replaced a file, and the second input is awaited.
    let script = r#"trap '' INT HUP; "$HCZ" -c -f a.txt pipe HuffmanCodebook &
        exec 3> pipe; kill -INT $!; kill -HUP $!; sleep 0.2; exec 3>&-; wait $!"#;
    scratch.shell(script).quiet();
}
