//! Looks for ways to lose data that nobody has thought of: every system call fails in turn, and
//! random commands run at once and are killed.

use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::scratch::{Scratch, long_text};
use crate::trace::{injection, lacks_strace, name_of};

const NAMES: [&str; 4] = ["a", "b", "sub/c", "sub/d"];

fn text_of(name: &str) -> Vec<u8> {
    [name.as_bytes(), &long_text(300)].concat()
}

/// In `d`: `a` plain, `b` and `sub/c` in both forms, and `sub/d` only compressed.
fn tree() -> Scratch {
    let scratch = Scratch::new();
    NAMES.iter().for_each(|name| scratch.write(format!("d/{name}"), text_of(name)));
    scratch.prepare("-c d/b d/sub/c d/sub/d HuffmanCodebook");
    scratch.remove("d/sub/d");
    scratch
}

fn copy_of(original: &Scratch) -> Scratch {
    let copy = Scratch::empty();
    original.files("").into_iter().for_each(|(name, content)| copy.write(name, content));
    copy
}

#[track_caller]
fn assert_nothing_is_lost(scratch: &Scratch, story: &str) {
    for name in NAMES {
        let is_in = |folder| scratch.still_has(&format!("{folder}/{name}"), &text_of(name));
        assert!(["d", "out"].into_iter().any(is_in), "{name} is lost after {story}");
    }
}

/// Fails each call that `arguments` makes on the tree, and kills hcz before each that changes it.
fn survives_a_fault_at_each_step(arguments: &str) {
    if lacks_strace() {
        return;
    }
    let tree = tree();
    let done = copy_of(&tree);
    let (outcome, calls) = done.trace("-e trace=%file,%desc", arguments);
    outcome.exits(0);
    let folder = done.path("").canonicalize().unwrap().display().to_string();
    let is_on_the_tree =
        |call: &str| call.contains(&format!("<{folder}/")) || call.contains("\"d/");
    let mut tried = 0;
    for (place, call) in calls.iter().enumerate().filter(|(_, call)| is_on_the_tree(call)) {
        let changes =
            ["write", "link", "rename", "unlink"].iter().any(|it| name_of(call).starts_with(it));
        for fault in ["error=EIO"].into_iter().chain(changes.then_some("signal=KILL")) {
            let (scratch, fault) = (copy_of(&tree), injection(&calls, place, fault));
            let outcome = scratch.run_with(&fault, arguments);
            let story = format!("{fault} in {call}: {}", outcome.stderr);
            assert_nothing_is_lost(&scratch, &story);
            assert!(matches!(outcome.status, None | Some(0 | 1)), "{story}");
            if outcome.status == Some(0) && outcome.stderr.is_empty() {
                assert_eq!(scratch.names(""), done.names(""), "silence after {story}");
            }
            tried += 1;
        }
    }
    assert!(tried > 20);
}

#[test]
fn compressing_survives_a_fault_at_each_step() {
    survives_a_fault_at_each_step("-c -f --rm -T 1 d/a d/b HuffmanCodebook");
}

#[test]
fn decompressing_survives_a_fault_at_each_step() {
    survives_a_fault_at_each_step("-d --rm -T 1 -R d/sub");
}

#[test]
fn building_again_survives_a_fault_at_each_step() {
    survives_a_fault_at_each_step("-b -c -q --rm -T 1 --tokens words d/a");
}

#[test]
fn random_commands_at_once_and_killed_lose_nothing() {
    const COMMANDS: [&str; 12] = [
        "-c --rm -R d HuffmanCodebook",
        "-c --rm -f -R d HuffmanCodebook",
        "-c --rm d/b d/sub/c",
        "-c -f -R d HuffmanCodebook",
        "-c --rm -R d --output-dir out HuffmanCodebook",
        "-d --rm -R d",
        "-d --rm -f -R d",
        "-d --rm -R out --output-dir d",
        "-d -R d",
        "-b -c --rm --tokens words -R d",
        "-b -c --rm -f --tokens lines -R d/sub",
        "-b --tokens bytes -R d",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let tree = tree();
    for _ in 0..40 {
        let (scratch, mut story) = (copy_of(&tree), String::new());
        for _ in 0..5 {
            let pair = [(); 2].map(|()| COMMANDS[random.usize(..COMMANDS.len())]);
            let mut runs =
                pair.map(|it| scratch.command(it).stderr(Stdio::null()).spawn().unwrap());
            let (victims, delay) = (random.usize(..4).saturating_sub(1), random.u64(..8000));
            story += &format!("{pair:?}, {victims} killed after {delay} us; ");
            thread::sleep(Duration::from_micros(delay));
            runs[..victims].iter_mut().for_each(|run| run.kill().unwrap());
            for run in &mut runs {
                assert!(matches!(run.wait().unwrap().code(), None | Some(0 | 1)), "{story}");
            }
            assert_nothing_is_lost(&scratch, &story);
        }
    }
}
