//! Everything that goes to standard error, and the exit status that follows from it.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::hash::BuildHasher;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use hcz::files::pool::lock;
use hcz::files::{Error, Notice, Observer};
use indicatif::ProgressBar;

use super::problem::{Kind, Problem};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    /// Some path failed or, for `-g`, nothing matched.
    Failed = 1,
    /// Wrong usage or, for `-g`, any error.
    Trouble = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// For each level and shared cause: the first problem, and how many more there have been.
type Held = BTreeMap<(&'static str, String), (Problem, u64)>;

/// Shared by all threads of a run.
pub struct Reporter {
    verbosity: Verbosity,
    on_terminal: bool,
    /// Hashes of the messages so far. `-b -c` meets each path twice, and once is enough to hear.
    said: Mutex<HashSet<u64>>,
    held: Mutex<Held>,
    status: Mutex<Status>,
    pipe_closed: AtomicBool,
    bytes_read: Arc<AtomicU64>,
    /// Set once the work has gone on long enough to need one.
    pub bar: OnceLock<ProgressBar>,
}

impl Reporter {
    pub fn new(verbosity: Verbosity) -> Self {
        Self {
            verbosity,
            on_terminal: verbosity != Verbosity::Quiet && io::stderr().is_terminal(),
            said: Mutex::default(),
            held: Mutex::default(),
            status: Mutex::new(Status::Done),
            pipe_closed: AtomicBool::new(false),
            bytes_read: Arc::default(),
            bar: OnceLock::new(),
        }
    }

    /// Whether a person is there to see progress, and has not asked for quiet.
    pub fn is_watched(&self) -> bool {
        self.on_terminal
    }

    pub fn warn(&self, problem: &Problem) {
        if self.verbosity != Verbosity::Quiet {
            self.tell("warning", problem);
        }
    }

    /// A warning that work was left undone. It sets the exit status, so even `-q` shows it.
    pub fn skip(&self, problem: &Problem) {
        self.worsen_status(Status::Failed);
        self.tell("warning", problem);
    }

    pub fn error(&self, problem: &Problem) {
        match problem.kind() {
            Kind::ClosedPipe => return self.pipe_closed.store(true, Relaxed),
            Kind::Failure => self.worsen_status(Status::Failed),
            Kind::Usage => self.worsen_status(Status::Trouble),
        }
        self.tell("error", problem);
    }

    /// The line for one file that `-v` asks for.
    pub fn detail(&self, line: impl FnOnce() -> String) {
        if self.verbosity == Verbosity::Verbose {
            self.say(line());
        }
    }

    pub fn say(&self, line: impl Display) {
        // If standard error itself fails, there is nowhere left to complain.
        let write = || drop(io::stderr().write_all(format!("{line}\n").as_bytes()));
        match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Tells the problems that were held back to be counted.
    pub fn finish(&self) {
        for ((level, _), (first, others)) in std::mem::take(&mut *lock(&self.held)) {
            self.say(format!("hcz: {level}: {}", first.and_others(others)));
        }
    }

    fn tell(&self, level: &'static str, problem: &Problem) {
        match problem.shared_cause().filter(|_| self.verbosity != Verbosity::Verbose) {
            None => self.say_once(format!("hcz: {level}: {problem}")),
            Some(cause) => {
                let mut held = lock(&self.held);
                let entry = held.entry((level, cause.into()));
                entry
                    .and_modify(|(_, others)| *others += 1)
                    .or_insert_with(|| (problem.clone(), 0));
            }
        }
    }

    fn say_once(&self, line: String) {
        let mut said = lock(&self.said);
        let hash = said.hasher().hash_one(&line);
        if said.insert(hash) {
            self.say(line);
        }
    }

    fn worsen_status(&self, worse: Status) {
        let mut status = lock(&self.status);
        *status = worse.max(*status);
    }

    pub fn status(&self) -> Status {
        *lock(&self.status)
    }

    /// The meter, for work that cannot borrow it.
    pub fn shared_meter(&self) -> Arc<AtomicU64> {
        self.bytes_read.clone()
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }
}

impl Observer for Reporter {
    fn failed(&self, error: Error) {
        self.error(&error.into());
    }

    fn noticed(&self, notice: Notice) {
        self.warn(&notice.into());
    }

    /// Whether the reader of the output has gone, so that further work is wasted.
    fn should_stop(&self) -> bool {
        self.pipe_closed.load(Relaxed)
    }

    fn meter(&self) -> Option<&AtomicU64> {
        self.on_terminal.then_some(&self.bytes_read)
    }
}
