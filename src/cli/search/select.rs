//! Chooses which lines of one file to print: the selected ones and their context.

use std::collections::VecDeque;

use memchr::{memchr, memchr_iter, memrchr_iter};

use super::Fault;
use super::lines::LINE_LIMIT;
use super::pattern::Pattern;
use super::print::{LineNumber, Printer, Role};
use crate::cli::args::Search;

pub(super) struct Selector<'a, 'o> {
    search: &'a Search,
    pattern: &'a Pattern,
    printer: Printer<'a, 'o>,
    selected: u64,
    is_binary: bool,
    has_seen_enough: bool,
    /// That of the first line that is neither printed nor passed over.
    number: LineNumber,
    /// The latest lines that were not printed, in case they turn out to precede a selected one.
    held: VecDeque<u8>,
    held_lines: usize,
    /// How many more lines to print after the latest selected one.
    after_left: usize,
    /// Whether the next line printed starts a new group.
    is_after_gap: bool,
}

impl<'a, 'o> Selector<'a, 'o> {
    pub(super) fn new(search: &'a Search, pattern: &'a Pattern, printer: Printer<'a, 'o>) -> Self {
        Self {
            search,
            pattern,
            printer,
            selected: 0,
            is_binary: false,
            has_seen_enough: false,
            number: if search.line_numbers { LineNumber::Known(1) } else { LineNumber::Hidden },
            held: VecDeque::new(),
            held_lines: 0,
            after_left: 0,
            is_after_gap: true,
        }
    }

    pub(super) fn has_seen_enough(&self) -> bool {
        self.has_seen_enough
    }

    /// From here on, lines are not printed.
    pub(super) fn mark_binary(&mut self) {
        self.is_binary = true;
    }

    /// Some unknown number of lines is missing before the next.
    pub(super) fn skip_gap(&mut self) {
        self.held.clear();
        (self.held_lines, self.after_left, self.is_after_gap) = (0, 0, true);
        if self.search.line_numbers {
            self.number = LineNumber::Unknown;
        }
    }

    /// Takes the next whole lines, each with its line feed.
    pub(super) fn take(&mut self, mut lines: &[u8]) -> Result<(), Fault> {
        while !lines.is_empty() && !self.has_seen_enough {
            let found = self.pattern.find_line(lines).unwrap_or(lines.len()..lines.len());
            let (others, matching) = (&lines[..found.start], &lines[found.clone()]);
            if self.search.invert {
                self.select(others)?;
                self.pass_over(matching)?;
            } else {
                self.pass_over(others)?;
                self.select(matching)?;
            }
            lines = &lines[found.end..];
        }
        Ok(())
    }

    /// Prints what stands for the whole file, if anything does.
    pub(super) fn finish(mut self) -> Result<(), Fault> {
        if self.selected > 0 {
            self.printer.mark_selected();
        }
        match (self.search.names_only, self.search.count) {
            (true, _) if self.selected > 0 => self.printer.name(),
            (false, true) => self.printer.count(self.selected),
            (false, false) if self.has_seen_enough => {
                self.printer.binary_match();
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn prints_lines(&self) -> bool {
        !(self.search.count || self.search.names_only || self.is_binary)
    }

    fn select(&mut self, mut lines: &[u8]) -> Result<(), Fault> {
        if lines.is_empty() {
            return Ok(());
        }
        if !self.prints_lines() {
            self.selected += count_lines(lines) as u64;
            self.has_seen_enough = self.search.names_only || !self.search.count;
            return Ok(());
        }
        self.print_what_precedes()?;
        while let Some(line) = take_line(&mut lines) {
            self.selected += 1;
            self.print(line, Role::Selected)?;
        }
        self.after_left = self.search.after.unwrap_or(0);
        Ok(())
    }

    fn print_what_precedes(&mut self) -> Result<(), Fault> {
        let has_context = self.search.before.is_some() || self.search.after.is_some();
        if std::mem::take(&mut self.is_after_gap) && has_context {
            self.printer.start_group()?;
        }
        let mut held = std::mem::take(&mut self.held);
        let mut lines = &*held.make_contiguous();
        while let Some(line) = take_line(&mut lines) {
            self.print(line, Role::Context)?;
        }
        held.clear();
        (self.held, self.held_lines) = (held, 0);
        Ok(())
    }

    fn pass_over(&mut self, mut lines: &[u8]) -> Result<(), Fault> {
        if !self.prints_lines() {
            return Ok(());
        }
        while self.after_left > 0
            && let Some(line) = take_line(&mut lines)
        {
            self.after_left -= 1;
            self.print(line, Role::Context)?;
        }
        if !lines.is_empty() {
            self.hold_last_of(lines)?;
        }
        Ok(())
    }

    fn hold_last_of(&mut self, lines: &[u8]) -> Result<(), Fault> {
        let wanted = self.search.before.unwrap_or(0);
        let first_kept = memrchr_iter(b'\n', lines).nth(wanted).map_or(0, |at| at + 1);
        let (dropped, kept) = lines.split_at(first_kept);
        self.is_after_gap |= !dropped.is_empty();
        self.number.advance(|| count_lines(dropped));

        self.held_lines += count_lines(kept);
        while self.held_lines > wanted {
            let line_feed = self.held.iter().position(|&byte| byte == b'\n');
            self.held.drain(..line_feed.map_or(0, |at| at + 1));
            self.held_lines -= 1;
            self.is_after_gap = true;
            self.number.advance(|| 1);
        }
        if self.held.len() + kept.len() > LINE_LIMIT + 1 {
            return Err(Fault::LongContext);
        }
        self.held.extend(kept);
        Ok(())
    }

    fn print(&mut self, line: &[u8], role: Role) -> Result<(), Fault> {
        let matches = (role == Role::Selected) != self.search.invert;
        self.printer.line(line, self.number, role, matches.then_some(self.pattern))?;
        self.number.advance(|| 1);
        Ok(())
    }
}

fn take_line<'a>(lines: &mut &'a [u8]) -> Option<&'a [u8]> {
    lines.split_off(..=memchr(b'\n', lines)?)
}

fn count_lines(lines: &[u8]) -> usize {
    memchr_iter(b'\n', lines).count()
}
