//! Signals, limits, full devices and missing rights, all of them real.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use insta::assert_snapshot;
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::SIGINT;
use signal_hook::flag::register_conditional_default;

use crate::scratch::{Scratch, TEXT, long_text};

/// Starts hcz on a pipe, and returns once it has taken several blocks and waits for more.
fn caught_writing(scratch: &Scratch, arguments: &str) -> Child {
    let mut hcz = scratch.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
    hcz.stdin.as_mut().unwrap().write_all(&long_text(4 << 20)).unwrap();
    hcz
}

#[test]
fn a_signal_during_a_write_leaves_the_old_target_whole() {
    // A background job ignores SIGINT, and so would its children. A handler is not inherited.
    register_conditional_default(SIGINT, Arc::new(AtomicBool::new(true))).unwrap();
    let scratch = Scratch::new();
    scratch.write("old.hcz", "precious");
    let before = scratch.files("");
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        for output in ["old.hcz", "new.hcz"] {
            let mut hcz =
                caught_writing(&scratch, &format!("-c -T 1 -f -o {output} -D HuffmanCodebook"));
            assert!(!scratch.has("new.hcz"));
            // Waiting would close the pipe, and the end of input must not race the signal.
            let _input = hcz.stdin.take();
            kill_process(Pid::from_child(&hcz), signal).unwrap();
            assert_eq!(hcz.wait().unwrap().signal(), Some(signal.as_raw()));
            let mut after = scratch.files("");
            if signal == Signal::KILL {
                after.retain(|name, _| !name.to_string_lossy().starts_with(".hcz-partial-"));
            }
            assert_eq!(after, before);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_is_private_while_it_is_written() {
    use std::os::unix::fs::MetadataExt;

    let scratch = Scratch::new();
    scratch.fifo("pipe");
    let mut hcz = scratch.command("-c -T 1 pipe HuffmanCodebook").spawn().unwrap();
    let mut pipe = std::fs::File::create(scratch.path("pipe")).unwrap();
    pipe.write_all(&long_text(4 << 20)).unwrap();
    let open = std::fs::read_dir(format!("/proc/{}/fd", hcz.id())).unwrap();
    let open = open.map(|it| it.unwrap().path().metadata().unwrap());
    let written = open.filter(|it| it.is_file() && it.len() > 0);
    assert_eq!(written.map(|it| it.mode() & 0o777).collect::<Vec<_>>(), [0o600]);
    drop(pipe);
    assert!(hcz.wait().unwrap().success());
}

#[test]
fn a_file_size_limit_fails_only_the_file_that_passes_it() {
    let scratch = Scratch::new();
    scratch.write("long", long_text(300_000));
    scratch.write("long.hcz", "precious");
    let book = scratch.read("HuffmanCodebook");
    scratch.shell(r#"ulimit -f 1; "$HCZ" -c -f --rm -T 1 long a.txt HuffmanCodebook"#).exits(1);
    scratch.shell(r#"ulimit -f 1; "$HCZ" -b long"#).exits(1);
    assert_eq!(scratch.names(""), "HuffmanCodebook a.txt.hcz long long.hcz");
    assert_eq!(scratch.text("long.hcz"), "precious");
    assert_eq!(scratch.read("HuffmanCodebook"), book);
    assert_snapshot!(scratch.transcript());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_a_failure() {
    let scratch = Scratch::packed();
    let commands = [
        "-c --stdout HuffmanCodebook",
        "-d --stdout a.txt.hcz",
        "-d --range 1:2 a.txt.hcz",
        "-l a.txt.hcz",
        "-l --codes HuffmanCodebook",
        "--help",
        "--generate man",
    ];
    for arguments in commands {
        scratch.shell(&format!(r#""$HCZ" {arguments} > /dev/full"#)).exits(1);
    }
    assert_snapshot!(scratch.transcript());
}

#[test]
fn what_cannot_be_read_or_written_does_not_stop_the_rest() {
    let scratch = Scratch::empty();
    for name in ["d/a", "d/closed/b", "d/fixed/c", "d/secret", "d/z"] {
        scratch.write(name, TEXT);
    }
    let restricted = [("d/closed", 0), ("d/fixed", 0o500), ("d/secret", 0)];
    for (name, mode) in restricted {
        scratch.set_mode(name, mode);
    }
    scratch.shell_unprivileged(r#""$HCZ" -b -c -T 1 -R d"#).exits(1);
    for (name, _) in restricted {
        scratch.set_mode(name, 0o700);
    }
    assert_eq!(scratch.names("d"), "a a.hcz closed/b fixed/c secret z z.hcz");
    assert_snapshot!(scratch.transcript());
}

#[test]
fn work_goes_on_when_the_system_refuses_threads() {
    let scratch = Scratch::new();
    let text = long_text(3 << 20);
    scratch.write("long", &text);
    scratch.write("long.hcz", "in the way");
    let run = |arguments| {
        // No address space has room for such a stack.
        let script = format!(r#"RUST_MIN_STACK={} "$HCZ" -T4 {arguments}"#, 1_u64 << 60);
        scratch.shell(&script).quiet()
    };
    run("-c -q -f a.txt long HuffmanCodebook");
    assert!(run("-d --stdout long.hcz").stdout == text);
    assert_eq!(run("-g staff -R .").text(), format!("./a.txt.hcz:{TEXT}"));
}

#[test]
fn threads_stay_within_the_limits_on_open_files_and_memory() {
    let scratch = Scratch::new();
    for number in 0..200 {
        scratch.write(format!("d/{number}"), long_text(60_000));
    }
    scratch.write("d/long", long_text(20 << 20));
    let originals = scratch.files("d");
    // macOS has no limit on address space.
    let limits = ["-n 20"].into_iter().chain(cfg!(target_os = "linux").then_some("-v 200000"));
    for limit in limits {
        for mode in ["-c", "-d"] {
            let script =
                format!(r#"ulimit {limit}; "$HCZ" {mode} -q --rm -T 64 -R d HuffmanCodebook"#);
            scratch.shell(&script).quiet();
        }
        assert!(scratch.files("d") == originals);
    }
}

#[test]
fn a_folder_above_that_cannot_be_entered_is_no_obstacle() {
    let scratch = Scratch::empty();
    scratch.write("closed/here/d/a", TEXT);
    scratch.write("closed/here/d/a.hcz", "in the way");
    let steps = [
        "cd closed/here; chmod 0 ..",
        r#""$HCZ" -b -c -f -R d"#,
        r#"echo more > d/b; "$HCZ" -q -b -c --rm -R d"#,
        r#""$HCZ" -d --stdout -R d"#,
    ];
    let outcome = scratch.shell_unprivileged(&steps.join(" && "));
    scratch.set_mode("closed", 0o700);
    assert_eq!(outcome.quiet().text(), format!("{TEXT}more\n"));
}
