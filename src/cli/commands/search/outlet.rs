//! Prints what several threads find in the order of the files, in bounded memory.
//!
//! A file whose turn has not come leaves a short output with the sequencer, and frees its thread.
//! With a long output, the thread waits for its turn.

use std::io::{self, Write};
use std::mem;

use hcz::files::output::Stream;
use hcz::internal::ordered::Sequencer;

use crate::cli::args::Search;
use crate::cli::report::{Problem, Reporter};

/// The most that is gathered once a file's turn has come, which is also the size of a write.
const WRITE_SIZE: usize = 64 << 10;

/// The most output that a thread gathers for one file before it waits for that file's turn.
const MOST_GATHERED: usize = 1 << 20;

/// The most memory for finished files whose turn has not come.
const MOST_PARKED: usize = 16 << 20;

/// What a finished file takes besides its text, at most.
const PARKING_OVERHEAD: usize = 512;

pub(super) type Outlet<'a> = Sequencer<'a, Console<'a>, Stop>;

/// Why nothing more is printed.
pub(super) enum Stop {
    /// `-q` has its answer.
    Answered,
    Unwritable(Problem),
}

/// A line for standard error.
pub(super) enum Message {
    Remark(String),
    Error(Problem),
}

/// Standard output and standard error.
pub(super) struct Console<'a> {
    stream: Stream,
    unwritten: Vec<u8>,
    search: &'a Search,
    report: &'a Reporter,
    /// Until something has been found: the separator that the first group of lines goes without.
    first_separator: &'static [u8],
    pub(super) has_selected: bool,
    /// Whether there was an error that `-s` has hidden.
    pub(super) has_failed: bool,
}

impl<'a> Console<'a> {
    pub(super) fn outlet(
        stream: Stream,
        first_separator: &'static [u8],
        search: &'a Search,
        report: &'a Reporter,
    ) -> Outlet<'a> {
        let (unwritten, has_selected, has_failed) = (Vec::new(), false, false);
        let console =
            Self { stream, unwritten, search, report, first_separator, has_selected, has_failed };
        Sequencer::new(console, MOST_PARKED)
    }

    pub(super) fn flush(&mut self) -> Result<(), Stop> {
        let written = self.stream.put(&self.unwritten);
        self.unwritten.clear();
        written.map_err(|error| Stop::Unwritable(error.into()))
    }

    fn write(&mut self, text: &[u8]) -> Result<(), Stop> {
        if self.unwritten.len() + text.len() > WRITE_SIZE {
            self.flush()?;
        }
        if text.len() >= WRITE_SIZE {
            return self.stream.put(text).map_err(|error| Stop::Unwritable(error.into()));
        }
        self.unwritten.extend_from_slice(text);
        Ok(())
    }

    fn print(&mut self, findings: &mut Findings, must_flush: bool) -> Result<(), Stop> {
        let mut text = &findings.text[..];
        if !text.is_empty() {
            text = text.strip_prefix(mem::take(&mut self.first_separator)).unwrap_or(text);
        }
        self.write(text)?;
        findings.text.clear();
        if must_flush || findings.message.is_some() {
            self.flush()?;
        }
        match findings.message.take() {
            Some(Message::Remark(remark)) => {
                self.first_separator = b"";
                self.report.say(remark);
            }
            Some(Message::Error(_)) if self.search.hides_errors => self.has_failed = true,
            Some(Message::Error(problem)) => self.report.error(&problem),
            None => {}
        }
        self.has_selected |= findings.has_selected;
        if self.has_selected && self.search.is_silent { Err(Stop::Answered) } else { Ok(()) }
    }
}

/// What one file has yet to print.
#[derive(Default)]
struct Findings {
    text: Vec<u8>,
    /// It follows the text.
    message: Option<Message>,
    has_selected: bool,
}

/// The output of one file, or of all members of a pack. Its errors mean only that the outlet is closed.
pub(super) struct FileOutput<'o, 'a> {
    outlet: &'o Outlet<'a>,
    ticket: u64,
    findings: Findings,
    most_gathered: usize,
    /// Whether each line is to show as soon as it can.
    is_watched: bool,
}

impl<'o, 'a> FileOutput<'o, 'a> {
    /// For the file that is `ticket` places from the first. Each must be finished.
    pub(super) fn new(outlet: &'o Outlet<'a>, ticket: u64, is_watched: bool) -> Self {
        Self {
            outlet,
            ticket,
            findings: Findings::default(),
            most_gathered: WRITE_SIZE,
            is_watched,
        }
    }

    pub(super) fn mark_selected(&mut self) {
        self.findings.has_selected = true;
    }

    /// Has `message` follow the output so far.
    pub(super) fn tell(&mut self, message: Message) -> io::Result<()> {
        if self.findings.message.is_some() {
            self.flush()?;
        }
        self.findings.message = Some(message);
        Ok(())
    }

    /// Returns whether further files can be printed.
    pub(super) fn finish(self) -> bool {
        let Self { outlet, ticket, mut findings, is_watched, .. } = self;
        let memory = findings.text.capacity() + PARKING_OVERHEAD;
        outlet
            .finish_or_park(ticket, memory, move |console| console.print(&mut findings, is_watched))
    }

    /// Waits for the file's turn, and prints what it has so far and then `more`.
    fn print_with(&mut self, more: &[u8]) -> io::Result<()> {
        self.most_gathered = WRITE_SIZE;
        let print = |console: &mut Console| {
            console.print(&mut self.findings, self.is_watched)?;
            console.write(more)
        };
        match self.outlet.deliver_part(self.ticket, print) {
            true => Ok(()),
            false => Err(io::Error::other("the output is closed")),
        }
    }

    #[cold]
    fn overflow(&mut self) -> io::Result<()> {
        if self.findings.text.len() < MOST_GATHERED && self.outlet.is_early(self.ticket) {
            self.most_gathered = MOST_GATHERED;
            return Ok(());
        }
        self.flush()
    }
}

impl Write for FileOutput<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() > MOST_GATHERED {
            return self.print_with(bytes);
        }
        self.findings.text.extend_from_slice(bytes);
        let is_due = self.is_watched && bytes.ends_with(b"\n");
        if is_due || self.findings.text.len() >= self.most_gathered {
            self.overflow()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.print_with(&[])
    }
}
