//! The search of a pack.

use std::io::{self, Write};

use hcz::Member;
use hcz::files::FileInput;
use hcz::files::os::{bytes_of, path_of};
use hcz::files::pack::{PackFile, Selection};
use hcz::files::walk::Globs;
use hcz::internal::search::{Fault, Line, Outcome, PackSearch, PackSink, Sink};

use super::common::{FilePrinter, Settings, conclude, explain};
use super::outlet::Message;
use crate::cli::report::Result;

/// A pack takes all threads. It first waits for its turn, so only one does at a time.
pub(super) fn search(
    input: &mut FileInput,
    settings: &Settings,
    mut printer: FilePrinter,
) -> Result<()> {
    let Settings { plan, search, pattern, .. } = *settings;
    if printer.out.flush().is_err() {
        return Ok(());
    }
    let file = PackFile::of_input(input)?;
    printer.style.shows_names = search.shows_names.unwrap_or(true);
    match plan.has_several_inputs() {
        true => printer.name.push(b':'),
        false => printer.name.clear(),
    }
    // In a walk, the globs have chosen the pack itself.
    let globs =
        if input.source().entry.was_walked() { Globs::default() } else { plan.globs.clone() };
    let members = Selection::new(plan.packs.member.iter().map(bytes_of), globs);
    let mut sink =
        PackPrinter { prefix: printer.name.len(), printer, settings, file: &file, member: None };
    let mut search =
        PackSearch::new(&file.pack, pattern, search.selection, |it| members.takes(it.name()));
    // This fails only if the outlet is closed, which keeps the reason itself.
    let _ = search.run(usize::MAX, plan.threads(), &mut sink).and_then(|_| {
        members
            .missing(&file)
            .try_for_each(|error| sink.printer.out.tell(Message::Error(error.into())))
    });
    Ok(())
}

struct PackPrinter<'p, 'o, 'a> {
    printer: FilePrinter<'p, 'o, 'a>,
    /// How much of the printer's name is the pack's.
    prefix: usize,
    settings: &'p Settings<'p>,
    file: &'p PackFile,
    member: Option<Member>,
}

impl Sink for PackPrinter<'_, '_, '_> {
    fn line(&mut self, line: Line) -> io::Result<()> {
        self.printer.line(line)
    }
}

impl PackSink for PackPrinter<'_, '_, '_> {
    fn begin(&mut self, member: Member) {
        self.printer.name.truncate(self.prefix);
        self.settings.add_name(member.name(), &mut self.printer.name);
        self.member = Some(member);
    }

    fn end(&mut self, outcome: Outcome, first_fault: Option<Fault>) -> io::Result<()> {
        let Some(member) = &self.member else { return Ok(()) };
        let has_message = first_fault.is_some() || outcome.hid_a_line;
        let name = match self.prefix > 0 && has_message {
            true => &[bytes_of(&self.file.path), b":", member.name()].concat(),
            false => member.name(),
        };
        let unreadable = |error| self.file.explain_in(member, error).into();
        let problem = first_fault.and_then(|fault| explain(fault, path_of(name), unreadable));
        conclude(&mut self.printer, path_of(name), outcome, problem)?;
        // A message must come before the next member's lines.
        let is_answer = outcome.selected > 0 && self.settings.search.is_silent;
        if has_message || is_answer { self.printer.out.flush() } else { Ok(()) }
    }

    fn lose_members(&mut self, error: hcz::Error) -> io::Result<()> {
        self.printer.out.tell(Message::Error(self.file.explain(error).into()))?;
        self.printer.out.flush()
    }
}
