//! Runs hcz under strace, which can fail a system call, or hold the process at one, every time.

use std::fs;
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;

use crate::scratch::{HCZ, Outcome, Scratch, skipped_unless};

/// Whether the test must be skipped, which is then announced.
pub fn lacks_strace() -> bool {
    static WORKS: LazyLock<bool> = LazyLock::new(|| {
        let tried =
            Command::new("strace").args(["-qq", "-e", "inject=sync:error=EIO", "true"]).output();
        tried.is_ok_and(|output| output.status.success())
    });
    skipped_unless(*WORKS, "a working strace")
}

impl Scratch {
    fn under_strace(&self, options: &str, arguments: &str, log: &NamedTempFile) -> Command {
        let mut command = self.program("strace");
        command.args(["-f", "-y", "-qq", "-o"]).arg(log.path()).args(options.split_whitespace());
        command.arg(HCZ).args(arguments.split_whitespace());
        command
    }

    /// Also returns the system calls, one on each line, with the path of each descriptor.
    pub fn trace(&self, options: &str, arguments: &str) -> (Outcome, Vec<String>) {
        let log = NamedTempFile::new().unwrap();
        let output = self.under_strace(options, arguments, &log).output().unwrap();
        let log = fs::read_to_string(log).unwrap();
        let calls = log.lines().filter_map(|line| Some(line.split_once(' ')?.1.trim().to_owned()));
        (output.into(), calls.collect())
    }

    /// Runs hcz with `faults`, which are strace's injections separated by spaces.
    pub fn run_with(&self, faults: &str, arguments: &str) -> Outcome {
        let options: String =
            faults.split(' ').map(|fault| format!("-e inject={fault} ")).collect();
        self.trace(&options, arguments).0
    }

    /// Starts hcz, and returns when it is about to make the `nth` of the `calls` that `filter` lets by.
    pub fn hold(&self, calls: &str, nth: usize, filter: &str, arguments: &str) -> Held {
        let log = NamedTempFile::new().unwrap();
        // With -D, hcz is our child and strace can be ended alone.
        let options = format!(
            "-D {filter} -e signal=none -e trace={calls} -e inject={calls}:delay_enter=600s:when={nth}"
        );
        let mut hcz = self.under_strace(&options, arguments, &log).spawn().unwrap();
        while fs::read_to_string(&log).unwrap().lines().count() < nth {
            assert!(hcz.try_wait().unwrap().is_none(), "hcz ended before {calls}");
            thread::sleep(Duration::from_millis(2));
        }
        Held(hcz)
    }
}

/// hcz, stopped just before a system call.
pub struct Held(Child);

impl Held {
    /// Lets it run to its end.
    pub fn release(self) -> Outcome {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap();
        let tracer = status.lines().find_map(|line| line.strip_prefix("TracerPid:\t")).unwrap();
        if let Some(tracer) = Pid::from_raw(tracer.parse().unwrap()) {
            kill_process(tracer, Signal::KILL).unwrap();
        }
        self.0.wait_with_output().unwrap().into()
    }
}

/// The name of the system call on a line of a trace.
pub fn name_of(call: &str) -> &str {
    call.split('(').next().unwrap()
}

/// The injection of `fault` into the call at `place` in a trace of one thread.
pub fn injection(calls: &[String], place: usize, fault: &str) -> String {
    let name = name_of(&calls[place]);
    let nth = calls[..=place].iter().filter(|call| name_of(call) == name).count();
    format!("{name}:{fault}:when={nth}")
}
