//! What differs when a person is watching.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::scratch::{Scratch, TEXT};

/// hcz with its output and its messages on a pseudo-terminal.
struct Terminal {
    hcz: Child,
    screen: File,
    seen: Vec<u8>,
}

impl Terminal {
    fn start(mut command: Command, stdin: Option<Stdio>) -> Self {
        let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&screen, FdFlags::CLOEXEC).unwrap();
        grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
        let name = ptsname(&screen, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let side = || Stdio::from(rustix::fs::open(&name, flags, Mode::empty()).unwrap());
        command.stdin(stdin.unwrap_or_else(side)).stdout(side()).stderr(side());
        let hcz = command.env("TERM", "xterm").spawn().unwrap();
        Self { hcz, screen: screen.into(), seen: Vec::new() }
    }

    /// Returns false once hcz has closed the terminal.
    fn read_more(&mut self) -> bool {
        let mut buffer = [0; 4096];
        let length = self.screen.read(&mut buffer).unwrap_or(0);
        self.seen.extend(&buffer[..length]);
        length > 0
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.seen).replace("\r\n", "\n")
    }

    fn finish(mut self, status: i32) -> String {
        drop(self.hcz.stdin.take());
        while self.read_more() {}
        assert_eq!(self.hcz.wait().unwrap().code(), Some(status), "{}", self.text());
        self.text()
    }
}

fn watch(scratch: &Scratch, arguments: &str, status: i32) -> String {
    Terminal::start(scratch.command(arguments), None).finish(status)
}

#[test]
fn compressed_bytes_stay_off_a_terminal() {
    let scratch = Scratch::new();
    let refusals = ["-c --stdout a.txt", "-b --stdout a.txt", "-d", ""];
    insta::assert_snapshot!(refusals.map(|arguments| watch(&scratch, arguments, 2)).concat());
    assert!(!watch(&scratch, "-c -f --stdout a.txt", 0).is_empty());
}

#[test]
fn work_ends_with_a_summary_unless_quiet() {
    let scratch = Scratch::new().with_samples();
    let summary = watch(&scratch, "-c -R texts HuffmanCodebook", 0);
    for part in ["compressed 54 files: 95.60 KiB -> ", ", ratio ", ", codebook "] {
        assert!(summary.lines().last().unwrap().contains(part), "{summary}");
    }
    assert!(
        watch(&scratch, "-b a.txt -D book", 0).contains("built book from 1 file, 69 B: codebook")
    );
    assert_eq!(watch(&scratch, "-t -q -R texts", 0), "");
    scratch.prepare("-c a.txt");
    assert_eq!(watch(&scratch, "-d --stdout a.txt.hcz", 0), TEXT);
}

#[test]
fn compressing_many_small_files_ends_with_a_hint_at_packs() {
    let scratch = Scratch::new().with_samples();
    (0..200).for_each(|number| scratch.write(format!("notes/{number}"), TEXT));
    assert!(watch(&scratch, "-c -R notes HuffmanCodebook", 0).contains("--pack"));
    assert!(!watch(&scratch, "-c -R texts HuffmanCodebook", 0).contains("--pack"));
    scratch.run("-c -R notes HuffmanCodebook").quiet();
    assert!(watch(&scratch, "--pack notes", 0).starts_with("packed 400 files into notes.hcp: "));
    assert!(watch(&scratch, "-t notes.hcp", 0).starts_with("verified 400 files: "));
}

#[test]
fn long_work_shows_its_progress() {
    let scratch = Scratch::new();
    let command = scratch.command("-c -o out -D HuffmanCodebook");
    let mut terminal = Terminal::start(command, Some(Stdio::piped()));
    terminal.hcz.stdin.as_mut().unwrap().write_all(&[b'x'; 2048]).unwrap();
    while !terminal.text().contains("compressing 2.00 KiB") {
        assert!(terminal.read_more(), "{}", terminal.text());
    }
    assert!(terminal.finish(0).contains("compressed 1 file: 2.00 KiB -> "));
}

#[test]
fn the_bar_moves_while_nothing_is_read() {
    let scratch = Scratch::new();
    scratch.write("long", crate::scratch::long_text(1 << 20));
    // Nobody reads the result, so the work stands still as it does during training.
    let (result, pipe) = std::io::pipe().unwrap();
    let mut command = scratch.program("sh");
    command.args(["-c", r#"exec 3<&0; exec "$HCZ" -c --stdout long HuffmanCodebook >&3"#]);
    let mut terminal = Terminal::start(command, Some(pipe.into()));
    let bars = |screen: String| -> Vec<String> {
        let lines = screen.split(['\r', '\x1b']).filter(|line| line.contains(" left"));
        lines.filter_map(|line| Some(line.split_once("compressing")?.0.into())).collect()
    };
    while bars(terminal.text()).len() < 4 {
        assert!(terminal.read_more(), "{}", terminal.text());
    }
    let starts = bars(terminal.text());
    drop(result);
    terminal.finish(0);
    assert_ne!(starts[2], starts[3]);
}

#[test]
fn writing_the_classic_form_comes_with_a_caution() {
    let scratch = Scratch::new();
    for arguments in ["-b --classic -D book a.txt", "-c a.txt book"] {
        let said = watch(&scratch, arguments, 0);
        assert!(said.contains("has no checksum and is larger than its input"), "{said}");
    }
}

#[test]
fn a_search_is_coloured_as_by_grep_unless_told_not_to() {
    let scratch = Scratch::new();
    scratch.write("a", "log, then log\nafter\nother\nlog\n");
    scratch.prepare("-c a HuffmanCodebook");
    scratch.rename("a", "plain/a.hcz");
    let on_terminal = |no_color| {
        let mut command = scratch.command("-g log -n -A 1 a.hcz a.hcz");
        command.env("NO_COLOR", no_color);
        Terminal::start(command, None).finish(0)
    };
    let by_grep = |when| {
        let grep = format!("GREP_COLORS= TERM=xterm grep --color={when} log -n -A 1 a.hcz a.hcz");
        scratch.shell(&format!("cd plain; {grep}")).quiet().text()
    };
    assert_eq!(on_terminal(""), by_grep("always"));
    assert_eq!(on_terminal("1"), by_grep("never"));
}
