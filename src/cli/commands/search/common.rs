//! What the searches of a loose file and of a pack have in common.

use std::io;
use std::path::Path;

use hcz::Pattern;
use hcz::files::escape::{Escaped, shown};
use hcz::files::os::Identity;
use hcz::internal::search::{Fault, LINE_LIMIT, Outcome, Printer, Style};

use super::outlet::{FileOutput, Message};
use crate::cli::args::{Plan, Search};
use crate::cli::report::Problem;

/// The same for all threads.
#[derive(Clone, Copy)]
pub(super) struct Settings<'a> {
    pub(super) plan: &'a Plan,
    pub(super) search: &'a Search,
    pub(super) pattern: &'a Pattern,
    pub(super) style: Style,
    pub(super) on_terminal: bool,
    /// The file that standard output goes to, if it is one.
    pub(super) output: Option<Identity>,
}

impl Settings<'_> {
    /// A program that reads the names needs them exact, and a terminal must not act on them.
    pub(super) fn add_name(&self, name: &[u8], out: &mut Vec<u8>) {
        match self.on_terminal {
            true => out.extend(Escaped(name).to_string().bytes()),
            false => out.extend(name),
        }
    }
}

pub(super) type FilePrinter<'p, 'o, 'a> = Printer<'p, &'p mut FileOutput<'o, 'a>>;

/// Prints what comes at the end of the text called `name`.
pub(super) fn conclude(
    printer: &mut FilePrinter,
    name: &Path,
    outcome: Outcome,
    problem: Option<Problem>,
) -> io::Result<()> {
    if outcome.selected > 0 {
        printer.out.mark_selected();
    }
    printer.summarise(outcome)?;
    if outcome.hid_a_line {
        printer.out.tell(Message::Remark(format!("hcz: {}: binary file matches", shown(name))))?;
    }
    problem.map_or(Ok(()), |problem| printer.out.tell(Message::Error(problem)))
}

pub(super) fn explain(
    fault: Fault,
    name: &Path,
    unreadable: impl FnOnce(hcz::Error) -> Problem,
) -> Option<Problem> {
    let limit = LINE_LIMIT >> 20;
    Some(match fault {
        Fault::Unreadable(error) => unreadable(error),
        Fault::LongLine => Problem::at(name, format!("has a line longer than {limit} MiB"))
            .hint("pipe hcz -d --stdout into grep instead"),
        Fault::LongContext => {
            Problem::at(name, format!("the lines before a match pass {limit} MiB"))
                .hint("ask for fewer with -B")
        }
        Fault::Output(_) => return None,
    })
}
