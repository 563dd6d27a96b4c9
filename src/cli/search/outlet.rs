//! Puts the output of several threads in the order of the files, in bounded memory.
//!
//! A file whose turn has not come leaves a short output here and frees its thread. With a long
//! output, or when too much has been left, the thread waits for its turn.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use hcz::files::Observer;
use hcz::files::output::Stream;

use super::Fault;
use super::print::Style;
use crate::cli::report::{Problem, Reporter};

/// The most output that a thread gathers for one file before it waits for that file's turn.
const MOST_GATHERED: usize = 1 << 20;

/// The most that is gathered once the turn has come, which is also the size of a write.
const WRITE_SIZE: usize = 64 << 10;

/// The most memory for the output of finished files whose turn has not come.
const MOST_PARKED: usize = 16 << 20;

/// What one file has yet to print.
#[derive(Default)]
struct Findings {
    text: Vec<u8>,
    /// If an earlier file had a selected line, `--` goes before the text.
    wants_separator: bool,
    has_selected: bool,
    remark: Option<String>,
    error: Option<Problem>,
}

impl Findings {
    fn weight(&self) -> usize {
        const ENTRY_WITH_A_MESSAGE: usize = 512;
        self.text.capacity() + ENTRY_WITH_A_MESSAGE
    }
}

pub(super) struct Outlet<'a> {
    state: Mutex<State>,
    turn_changed: Condvar,
    report: &'a Reporter,
}

struct State {
    /// The ticket of the file that may print, or `None` once printing has failed.
    turn: Option<u64>,
    parked: BTreeMap<u64, Findings>,
    parked_weight: usize,
    /// Waking nobody would still cost a system call for each file.
    waiting_threads: usize,
    has_selected: bool,
    stream: Stream,
    unwritten: Vec<u8>,
    style: Style,
}

impl<'a> Outlet<'a> {
    pub(super) fn new(stream: Stream, style: Style, report: &'a Reporter) -> Self {
        let state = State {
            turn: Some(0),
            parked: BTreeMap::new(),
            parked_weight: 0,
            waiting_threads: 0,
            has_selected: false,
            stream,
            unwritten: Vec::new(),
            style,
        };
        Self { state: Mutex::new(state), turn_changed: Condvar::new(), report }
    }

    /// The output of the file that is `ticket` places from the first. Each must be finished.
    pub(super) fn open(&self, ticket: u64) -> FileOutput<'_> {
        FileOutput {
            outlet: self,
            ticket,
            findings: Findings::default(),
            most_gathered: WRITE_SIZE,
        }
    }

    /// Returns whether any line was selected.
    pub(super) fn finish(&self) -> bool {
        let mut state = self.lock();
        state.attempt(self.report, State::flush);
        // Only output can meet a closed pipe, and it may have done so in mid-file.
        state.has_selected || self.report.should_stop()
    }

    /// While the result lives, a panic on this thread releases the threads that wait for it.
    pub(super) fn close_on_panic(&self) -> impl Drop {
        struct Guard<'g, 'a>(&'g Outlet<'a>);
        impl Drop for Guard<'_, '_> {
            fn drop(&mut self) {
                if thread::panicking() {
                    self.0.lock().turn = None;
                    self.0.turn_changed.notify_all();
                }
            }
        }
        Guard(self)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the turn of `ticket`, for the outlet to close, or for `will_do`.
    fn wait(&self, ticket: u64, will_do: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        while state.turn.is_some_and(|turn| turn != ticket) && !will_do(&state) {
            state.waiting_threads += 1;
            state = self.turn_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting_threads -= 1;
        }
        state
    }

    /// Returns whether the outlet is still open.
    fn release(&self, state: MutexGuard<State>) -> bool {
        if state.waiting_threads > 0 {
            self.turn_changed.notify_all();
        }
        state.turn.is_some()
    }
}

impl State {
    /// Does some printing unless some has failed before.
    fn attempt(&mut self, report: &Reporter, print: impl FnOnce(&mut Self) -> Result<(), Problem>) {
        if self.turn.is_some()
            && let Err(problem) = print(self)
        {
            self.turn = None;
            report.error(&problem);
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        if self.unwritten.len() + bytes.len() > WRITE_SIZE {
            self.flush()?;
        }
        if bytes.len() > WRITE_SIZE / 2 && self.unwritten.is_empty() {
            return Ok(self.stream.put(bytes)?);
        }
        self.unwritten.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Problem> {
        self.stream.put(&self.unwritten)?;
        self.unwritten.clear();
        Ok(())
    }

    fn print_text(&mut self, findings: &mut Findings, more: &[u8]) -> Result<(), Problem> {
        if mem::take(&mut findings.wants_separator) && self.has_selected {
            self.write(&self.style.group_separator().concat())?;
        }
        self.write(&findings.text)?;
        findings.text.clear();
        self.write(more)
    }

    fn print_rest(&mut self, mut findings: Findings, report: &Reporter) -> Result<(), Problem> {
        self.print_text(&mut findings, &[])?;
        self.has_selected |= findings.has_selected;
        if self.style.on_terminal || findings.remark.is_some() || findings.error.is_some() {
            self.flush()?;
        }
        findings.remark.inspect(|remark| report.say(remark));
        findings.error.inspect(|error| report.error(error));
        self.turn = self.turn.map(|turn| turn + 1);
        Ok(())
    }

    fn print_parked(&mut self, report: &Reporter) {
        while let Some(findings) = self.turn.and_then(|turn| self.parked.remove(&turn)) {
            self.parked_weight -= findings.weight();
            self.attempt(report, |state| state.print_rest(findings, report));
        }
    }
}

pub(super) struct FileOutput<'a> {
    outlet: &'a Outlet<'a>,
    ticket: u64,
    findings: Findings,
    most_gathered: usize,
}

impl FileOutput<'_> {
    pub(super) fn mark_selected(&mut self) {
        self.findings.has_selected = true;
    }

    pub(super) fn separate_from_earlier_files(&mut self) {
        self.findings.wants_separator = true;
    }

    /// A line for standard error, which follows the file's output.
    pub(super) fn remark(&mut self, line: String) {
        self.findings.remark = Some(line);
    }

    #[inline]
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.findings.text.len() + bytes.len() > self.most_gathered {
            return self.overflow(bytes);
        }
        self.findings.text.extend_from_slice(bytes);
        Ok(())
    }

    fn overflow(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let gathered = self.findings.text.len() + bytes.len();
        let mut state = self.outlet.wait(self.ticket, |_| gathered <= MOST_GATHERED);
        if state.turn == Some(self.ticket) {
            state.attempt(self.outlet.report, |state| state.print_text(&mut self.findings, bytes));
            self.most_gathered = WRITE_SIZE;
        } else if state.turn.is_some() {
            self.findings.text.extend_from_slice(bytes);
            self.most_gathered = MOST_GATHERED;
        }
        self.outlet.release(state).then_some(()).ok_or(Fault::OutletClosed)
    }

    /// Returns whether further files can be printed.
    pub(super) fn finish(mut self, error: Option<Problem>) -> bool {
        self.findings.error = error;
        let mut state = self.outlet.wait(self.ticket, |state| state.parked_weight < MOST_PARKED);
        state.parked_weight += self.findings.weight();
        state.parked.insert(self.ticket, self.findings);
        state.print_parked(self.outlet.report);
        self.outlet.release(state)
    }
}
