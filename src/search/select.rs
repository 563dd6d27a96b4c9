//! Chooses which lines of one text to show: the selected ones and their context.

use std::collections::VecDeque;
use std::io;

use memchr::{memchr, memchr_iter, memrchr_iter};

use crate::Error;

/// The longest line that can be searched, and the most that may be held as leading context.
pub const LINE_LIMIT: usize = 64 << 20;

/// grep's options, but for those that shape the pattern or the look of the output.
#[derive(Debug, Clone, Copy, Default)]
pub struct Selection {
    pub goal: Goal,
    pub invert: bool,
    /// Lines of context.
    pub before: usize,
    pub after: usize,
    /// A text ends after this many selected lines.
    pub max_count: Option<u64>,
    /// Counting lines takes time, so it is done only on request.
    pub numbers_lines: bool,
    pub binary: Binary,
}

/// What a search wants to learn of each text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Goal {
    #[default]
    Lines,
    Count,
    /// Whether any line is selected.
    Presence,
    /// The same, where it is the texts with none that matter.
    Absence,
}

/// What a NUL byte does to the rest of its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Binary {
    /// No more lines are shown, and the next selected one ends the search.
    #[default]
    HideLines,
    /// Nothing.
    AsText,
    /// The text counts as having no selected line.
    Skip,
}

/// A line to show.
pub struct Line<'a> {
    /// With its line feed, which the last line of a text is given if it has none.
    pub text: &'a [u8],
    /// From 1. `None` if not asked for, or if damage hides how many lines came before.
    pub number: Option<u64>,
    /// If not, it is context.
    pub is_selected: bool,
    /// Whether it is the first shown of its text, or follows a line that was not shown.
    pub starts_group: bool,
}

/// Takes the lines that a search shows.
pub trait Sink {
    fn line(&mut self, line: Line) -> io::Result<()>;
}

/// What the search of one text found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Outcome {
    pub selected: u64,
    /// Whether a selected line was hidden because the text is binary.
    pub hid_a_line: bool,
}

/// Why the search of one text is incomplete.
#[derive(Debug)]
pub enum Fault {
    Unreadable(Error),
    /// A line passes [`LINE_LIMIT`].
    LongLine,
    /// The leading context passes [`LINE_LIMIT`].
    LongContext,
    /// The sink failed.
    Output(io::Error),
}

/// Follows one text, whose lines it is given in order and already sorted into selected and not.
#[derive(Default)]
pub(super) struct Selector {
    selection: Selection,
    outcome: Outcome,
    /// How many more lines may be selected.
    selections_left: u64,
    is_binary: bool,
    /// That of the first line that is neither shown nor dropped.
    number: Option<u64>,
    /// The latest lines that were not shown, in case they turn out to precede a selected one.
    held: VecDeque<u8>,
    held_lines: usize,
    /// How many more lines to show after the latest selected one.
    after_left: usize,
    is_after_gap: bool,
}

impl Selector {
    pub(super) fn new(selection: Selection) -> Self {
        let needed =
            if matches!(selection.goal, Goal::Presence | Goal::Absence) { 1 } else { u64::MAX };
        Self {
            selection,
            selections_left: selection.max_count.unwrap_or(u64::MAX).min(needed),
            number: selection.numbers_lines.then_some(1),
            is_after_gap: true,
            ..Self::default()
        }
    }

    pub(super) fn outcome(&self) -> Outcome {
        self.outcome
    }

    pub(super) fn has_seen_enough(&self) -> bool {
        self.selections_left == 0 && self.after_left == 0
    }

    /// A NUL lies ahead.
    pub(super) fn mark_binary(&mut self) {
        (self.is_binary, self.after_left) = (true, 0);
        if self.selection.binary == Binary::Skip {
            (self.outcome.selected, self.selections_left) = (0, 0);
        }
    }

    /// Passes over `count` lines that are neither selected nor context.
    pub(super) fn skip(&mut self, count: u64) {
        self.resume_at(self.number.map(|number| number + self.held_lines as u64 + count));
    }

    /// Goes on after a gap, with the line of that number.
    pub(super) fn resume_at(&mut self, number: Option<u64>) {
        self.held.clear();
        (self.number, self.held_lines, self.after_left, self.is_after_gap) = (number, 0, 0, true);
    }

    /// Takes `count` selected lines, at least one, that will not be shown.
    pub(super) fn count(&mut self, count: u64) {
        if self.selection.goal == Goal::Lines && self.selections_left > 0 {
            // One hidden line is all that there is to say of a binary text.
            (self.outcome.hid_a_line, self.selections_left) = (true, 1);
        }
        let count = count.min(self.selections_left);
        self.outcome.selected += count;
        self.selections_left -= count;
    }

    /// Takes lines, each with its line feed.
    pub(super) fn take(
        &mut self,
        lines: &[u8],
        are_selected: bool,
        sink: &mut impl Sink,
    ) -> Result<(), Fault> {
        if are_selected { self.select(lines, sink) } else { self.pass_over(lines, sink) }
    }

    fn select(&mut self, mut lines: &[u8], sink: &mut impl Sink) -> Result<(), Fault> {
        if !self.shows_lines() {
            self.count(count_lines(lines) as u64);
            return Ok(());
        }
        while self.selections_left > 0
            && let Some(line) = take_line(&mut lines)
        {
            self.show_held(sink)?;
            self.outcome.selected += 1;
            self.selections_left -= 1;
            self.after_left = self.selection.after;
            self.show(line, true, sink)?;
        }
        // Past the last line that may be selected, any line is context.
        self.pass_over(lines, sink)
    }

    fn pass_over(&mut self, mut lines: &[u8], sink: &mut impl Sink) -> Result<(), Fault> {
        while self.after_left > 0
            && let Some(line) = take_line(&mut lines)
        {
            self.after_left -= 1;
            self.show(line, false, sink)?;
        }
        if !lines.is_empty() && self.shows_lines() && self.selections_left > 0 {
            self.hold_last_of(lines)?;
        }
        Ok(())
    }

    fn shows_lines(&self) -> bool {
        self.selection.goal == Goal::Lines && !self.is_binary
    }

    fn show_held(&mut self, sink: &mut impl Sink) -> Result<(), Fault> {
        let mut held = std::mem::take(&mut self.held);
        let mut lines = &*held.make_contiguous();
        while let Some(line) = take_line(&mut lines) {
            self.show(line, false, sink)?;
        }
        held.clear();
        (self.held, self.held_lines) = (held, 0);
        Ok(())
    }

    fn hold_last_of(&mut self, lines: &[u8]) -> Result<(), Fault> {
        let wanted = self.selection.before;
        let (dropped, kept) = split_off_last(lines, wanted);
        if !dropped.is_empty() {
            self.skip(self.number.map_or(0, |_| count_lines(dropped) as u64));
        }
        self.held_lines += count_lines(kept);
        while self.held_lines > wanted {
            let line_feed = self.held.iter().position(|&byte| byte == b'\n');
            self.held.drain(..line_feed.map_or(0, |at| at + 1));
            self.held_lines -= 1;
            self.is_after_gap = true;
            self.number = self.number.map(|number| number + 1);
        }
        if self.held.len() + kept.len() > LINE_LIMIT + 1 {
            return Err(Fault::LongContext);
        }
        self.held.extend(kept);
        Ok(())
    }

    fn show(&mut self, text: &[u8], is_selected: bool, sink: &mut impl Sink) -> Result<(), Fault> {
        let starts_group = std::mem::take(&mut self.is_after_gap);
        let line = Line { text, number: self.number, is_selected, starts_group };
        self.number = self.number.map(|number| number + 1);
        sink.line(line).map_err(Fault::Output)
    }
}

pub(super) fn take_line<'a>(lines: &mut &'a [u8]) -> Option<&'a [u8]> {
    lines.split_off(..=memchr(b'\n', lines)?)
}

/// Splits whole lines before the last `count` of them.
pub(super) fn split_off_last(lines: &[u8], count: usize) -> (&[u8], &[u8]) {
    lines.split_at(memrchr_iter(b'\n', lines).nth(count).map_or(0, |at| at + 1))
}

pub(super) fn count_lines(lines: &[u8]) -> usize {
    memchr_iter(b'\n', lines).count()
}
