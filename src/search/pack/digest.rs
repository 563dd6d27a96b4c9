//! The parallel part of a pack's search: decoding, matching, and dropping the lines that cannot
//! matter. What is left of a job is a short list of steps, to be replayed in order.

use std::borrow::Cow;
use std::ops::Range;

use super::candidates::LineCounter;
use super::plan::{Part, Task};
use crate::pack::read::{Store, TextReader};
use crate::search::encoding::{self, Encoding};
use crate::search::lines::{self, LineCutter};
use crate::search::pattern::Pattern;
use crate::search::select::{Fault, Goal, Selection, count_lines, split_off_last, take_line};
use crate::{Error, Member};

/// Past this many steps, a job leaves its matching to the replay. That bounds the memory where short
/// lines are selected and dropped by turns.
const MOST_STEPS: usize = 1 << 15;

/// The ranges are those of [`Digest::bytes`].
pub(super) enum Step {
    Begin(Member),
    /// The member may be UTF-16, which only a reader that has seen its start can search.
    SearchWhole,
    /// Text that is yet to be matched, such as a part of a line that another job has the rest of.
    Unsearched(Range<usize>),
    Lines {
        bytes: Range<usize>,
        are_selected: bool,
    },
    /// So many lines are neither selected nor context. It is 0 unless lines are numbered.
    Dropped(u64),
    /// So many lines are selected, and not wanted themselves.
    Counted(u64),
    Binary,
    /// Text was skipped or lost, up to the line of this number.
    Gap {
        number: Option<u64>,
        ends_line: bool,
    },
    Failed(Fault),
    End,
    LostMembers(Error),
}

#[derive(Default)]
pub(super) struct Digest {
    pub(super) steps: Vec<Step>,
    pub(super) bytes: Vec<u8>,
    /// The first step that the current window has made.
    window_start: usize,
}

impl Digest {
    pub(super) fn memory(&self) -> usize {
        let name =
            |step: &Step| if let Step::Begin(member) = step { member.name().len() } else { 0 };
        let names: usize = self.steps.iter().map(name).sum();
        self.steps.capacity() * size_of::<Step>() + names + self.bytes.capacity()
    }

    fn keep(&mut self, text: &[u8], step: impl FnOnce(Range<usize>) -> Step) {
        if !text.is_empty() {
            self.bytes.extend_from_slice(text);
            self.steps.push(step(self.bytes.len() - text.len()..self.bytes.len()));
        }
    }

    fn add_lines(
        &mut self,
        lines: &[u8],
        pattern: &Pattern,
        selection: &Selection,
    ) -> Result<(), Fault> {
        let mut runs = lines::runs(pattern, selection.invert, lines);
        let count = match selection.goal {
            Goal::Lines => {
                let mut rest = lines;
                while self.steps.len() < MOST_STEPS
                    && let Some((run, is_selected)) = runs.next()
                {
                    self.add_run(run, is_selected, selection);
                    rest = &rest[run.len()..];
                }
                self.keep(rest, Step::Unsearched);
                0
            }
            Goal::Count => runs.filter(|run| run.1).map(|(run, _)| count_lines(run)).sum(),
            Goal::Presence | Goal::Absence => runs.any(|run| run.1).into(),
        };
        self.steps.extend((count > 0).then_some(Step::Counted(count as u64)));
        Ok(())
    }

    fn add_run(&mut self, run: &[u8], are_selected: bool, selection: &Selection) {
        let lines = |bytes| Step::Lines { bytes, are_selected };
        if are_selected {
            if let Some(Step::Lines { bytes, are_selected: true }) =
                self.steps[self.window_start..].last_mut()
            {
                bytes.end += run.len();
                return self.bytes.extend_from_slice(run);
            }
            return self.keep(run, lines);
        }
        let mut rest = run;
        std::iter::from_fn(|| take_line(&mut rest)).take(selection.after).for_each(drop);
        let (dropped, last) = split_off_last(rest, selection.before);
        self.keep(&run[..run.len() - rest.len()], lines);
        if !dropped.is_empty() {
            let count = if selection.numbers_lines { count_lines(dropped) } else { 0 };
            self.steps.push(Step::Dropped(count as u64));
        }
        self.keep(last, lines);
    }
}

/// One thread's means to digest one job after another.
pub(super) struct Digester {
    pattern: Pattern,
    selection: Selection,
    reader: TextReader,
    counter: LineCounter,
    cutter: LineCutter,
    /// Whether this job has the start of the current line.
    has_line_start: bool,
    digest: Digest,
}

impl Digester {
    pub(super) fn new(pattern: &Pattern, selection: Selection) -> Self {
        Self {
            pattern: pattern.clone(),
            selection,
            reader: TextReader::default(),
            counter: LineCounter::default(),
            cutter: LineCutter::default(),
            has_line_start: false,
            digest: Digest::default(),
        }
    }

    pub(super) fn digest(&mut self, store: &Store, job: Vec<Task>) -> Digest {
        self.has_line_start = false;
        for task in job {
            let done = self.perform(store, task);
            self.digest.steps.extend(done.err().map(Step::Failed));
        }
        self.digest.keep(&self.cutter.unfinished, Step::Unsearched);
        self.cutter.unfinished.clear();
        std::mem::take(&mut self.digest)
    }

    fn perform(&mut self, store: &Store, task: Task) -> Result<(), Fault> {
        let step = match task {
            Task::Begin(member) => Step::Begin(member),
            Task::Read(part) => return self.read(store, &part),
            Task::Resume { part, at_line_start } => {
                return self.skip_to(store, &part, part.span.start, at_line_start);
            }
            Task::Fail(error) => {
                self.cutter.unfinished.clear();
                self.digest.steps.push(Step::Gap { number: None, ends_line: false });
                Step::Failed(Fault::Unreadable(error))
            }
            Task::End => {
                let Self { cutter, digest, pattern, selection, .. } = self;
                cutter.finish(|line| digest.add_lines(line, pattern, selection))?;
                Step::End
            }
            Task::LostMembers(error) => Step::LostMembers(error),
        };
        self.digest.steps.push(step);
        Ok(())
    }

    fn read(&mut self, store: &Store, part: &Part) -> Result<(), Fault> {
        let Self { reader, cutter, digest, pattern, selection, .. } = self;
        if part.opens_window {
            digest.window_start = digest.steps.len();
        }
        let block = match reader.block(store, &part.block) {
            Ok(block) => block,
            Err(error) => {
                digest.steps.push(Step::Failed(Fault::Unreadable(error)));
                let end = part.block.end().offset.min(part.member.end);
                return self.skip_to(store, part, end, part.block.ends_line);
            }
        };
        let in_block = |offset| (offset - part.block.start.offset) as usize;
        let mut text = &block[in_block(part.span.start)..in_block(part.span.end)];
        if part.span.start == part.member.start {
            self.has_line_start = true;
            match encoding::detect(text) {
                Some((Encoding::Bytes, mark_length)) => text = &text[mark_length..],
                _ => {
                    digest.steps.push(Step::SearchWhole);
                    // The NULs of UTF-16 must not be seen first.
                    digest.window_start = digest.steps.len();
                }
            }
        }
        let text = lines::with_nuls_ending_lines(text, selection.binary);
        if let Cow::Owned(_) = text {
            digest.steps.insert(digest.window_start, Step::Binary);
        }
        let mut text = &*text;
        if !self.has_line_start {
            let end_of_line = take_line(&mut text);
            self.has_line_start = end_of_line.is_some();
            digest.keep(end_of_line.unwrap_or_else(|| std::mem::take(&mut text)), Step::Unsearched);
        }
        cutter.feed(text, |lines| digest.add_lines(lines, pattern, selection))
    }

    /// Leaves a gap in the member of `part`, up to `offset`.
    fn skip_to(
        &mut self,
        store: &Store,
        part: &Part,
        offset: u64,
        ends_line: bool,
    ) -> Result<(), Fault> {
        self.cutter.unfinished.clear();
        self.has_line_start = ends_line;
        let is_wanted = self.selection.numbers_lines && offset < part.member.end;
        let line = is_wanted
            .then(|| self.counter.line_at(&mut self.reader, store, part.member.start, offset));
        let line = line.transpose();
        let number = line.as_ref().ok().and_then(|line| Some((*line)? + 1));
        self.digest.steps.push(Step::Gap { number, ends_line });
        line.map(drop).map_err(Fault::Unreadable)
    }
}
