//! Cuts the search of a pack into jobs for the threads.

use std::ops::Range;

use super::candidates::Candidates;
use crate::pack::format::block_rows::Block;
use crate::search::lines::rest_of_window;
use crate::search::select::{Binary, Goal, Selection};
use crate::{Error, Member, MemberKind, Members, Result};

/// Long enough that threads seldom meet, and that a block which two jobs share is little waste.
const MOST_JOB_TEXT: u64 = 2 << 20;
/// A shorter job is not worth another thread.
const LEAST_JOB_TEXT: u64 = 128 << 10;
/// A small search is cut into this many jobs for each thread, so that all end at about one time.
const JOBS_PER_THREAD: u64 = 8;
/// A job goes on for this many blocks in search of a place to end between two.
const BLOCKS_BEFORE_SHARING: u64 = 4;
/// Bounds the memory of a job whose members are empty or skipped.
const MOST_TASKS: usize = 4096;

pub(super) enum Task {
    Begin(Member),
    Read(Part),
    /// The text before this part, which is read next, was skipped.
    Resume {
        part: Part,
        at_line_start: bool,
    },
    /// The rest of the member cannot be found.
    Fail(Error),
    End,
    /// Some members cannot be listed.
    LostMembers(Error),
}

/// A stretch of a member that lies within one block and one [window](rest_of_window).
#[derive(Clone)]
pub(super) struct Part {
    pub(super) block: Block,
    /// Both are ranges of the pack's text.
    pub(super) span: Range<u64>,
    pub(super) member: Range<u64>,
    /// Whether it is the first that is read of its window.
    pub(super) opens_window: bool,
}

pub(super) type MemberFilter<'a> = Box<dyn Fn(&Member) -> bool + Send + Sync + 'a>;

pub(super) struct Planner<'a> {
    members: Members,
    filter: MemberFilter<'a>,
    candidates: Candidates,
    /// About how much text all jobs have.
    text_length: u64,
    /// Whether a NUL changes what becomes of the earlier lines of its window, so that one job must
    /// have the whole window.
    keeps_windows_whole: bool,
    /// Whether a member is reported even if it cannot have a selected line.
    reports_all: bool,
    /// How many members have been begun.
    begun: u64,
    current: Option<Progress>,
    /// The latest block that was looked up.
    block: Option<Block>,
    /// The latest stretch of text that was found to be in no candidate block.
    gap: Range<u64>,
    gap_ends_line: bool,
}

/// How far the tasks of a member have come, in offsets of the pack's text.
#[derive(Clone)]
struct Progress {
    member: Range<u64>,
    offset: u64,
    /// The end of the window of the latest part.
    window_end: u64,
    /// After a skipped block: whether that ended a line.
    skipped: Option<bool>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        candidates: Candidates,
        filter: MemberFilter<'a>,
        selection: Selection,
    ) -> Self {
        Self {
            members: candidates.pack.members(),
            filter,
            text_length: candidates.text_length(),
            candidates,
            keeps_windows_whole: match selection.binary {
                Binary::HideLines => selection.goal == Goal::Lines,
                Binary::AsText => false,
                Binary::Skip => true,
            },
            reports_all: matches!(selection.goal, Goal::Count | Goal::Absence),
            begun: 0,
            current: None,
            block: None,
            gap: 0..0,
            gap_ends_line: false,
        }
    }

    /// The next job, which is empty at the end. The first `settled` members need no more reading.
    pub(super) fn next_job(&mut self, threads: usize, settled: u64) -> Vec<Task> {
        if let Some(progress) = self.current.as_mut().filter(|_| self.begun == settled) {
            progress.offset = progress.member.end;
        }
        let share = self.text_length / (threads as u64 * JOBS_PER_THREAD);
        let enough = share.clamp(LEAST_JOB_TEXT, MOST_JOB_TEXT);
        let (mut job, mut text) = (Vec::new(), 0);
        loop {
            let Some(mut progress) = self.current.clone() else {
                if job.len() >= MOST_TASKS || !self.begin_member(&mut job) {
                    return job;
                }
                continue;
            };
            match self.next_part(&mut progress) {
                Ok(Some(part)) if self.ends_job(&part, text, enough) => return job,
                Ok(Some(part)) => {
                    text += part.span.end - part.span.start;
                    let resume = |at_line_start| Task::Resume { part: part.clone(), at_line_start };
                    job.extend(progress.skipped.take().map(resume));
                    job.push(Task::Read(part));
                    self.current = Some(progress);
                }
                ending => {
                    job.extend(ending.err().map(Task::Fail));
                    job.push(Task::End);
                    self.current = None;
                }
            }
        }
    }

    /// Returns false after the last.
    fn begin_member(&mut self, job: &mut Vec<Task>) -> bool {
        match self.members.next() {
            Some(Ok(member)) if self.takes(&member) => {
                let (span, offset) = (member.span(), member.span().start);
                self.current =
                    Some(Progress { member: span, offset, window_end: offset, skipped: None });
                self.begun += 1;
                job.push(Task::Begin(member));
            }
            Some(Ok(_)) => {}
            Some(Err(error)) => job.push(Task::LostMembers(error)),
            None => return false,
        }
        true
    }

    fn takes(&self, member: &Member) -> bool {
        let is_in_gap = self.gap.start <= member.span().start && member.span().end <= self.gap.end;
        member.kind() == MemberKind::File
            && (self.reports_all || !is_in_gap)
            && (self.filter)(member)
    }

    /// Moves `progress` past the member's next part that is in a candidate block.
    fn next_part(&mut self, progress: &mut Progress) -> Result<Option<Part>> {
        while progress.offset < progress.member.end {
            let start = progress.offset;
            if self.gap.contains(&start) {
                progress.offset = self.gap.end.min(progress.member.end);
                progress.skipped = Some(self.gap_ends_line);
                continue;
            }
            let block = match self.block.filter(|block| block.span().contains(&start)) {
                Some(block) => block,
                None => *self.block.insert(self.candidates.pack.store().block_at(start)?),
            };
            if !self.candidates.has(&block) {
                let last = self.candidates.end_of_gap(block);
                (self.gap, self.gap_ends_line) =
                    (block.start.offset..last.end().offset, last.ends_line);
                continue;
            }
            let opens_window = start >= progress.window_end;
            progress.window_end = start + rest_of_window(start - progress.member.start) as u64;
            progress.offset = block.end().offset.min(progress.member.end).min(progress.window_end);
            let (span, member) = (start..progress.offset, progress.member.clone());
            return Ok(Some(Part { block, span, member, opens_window }));
        }
        Ok(None)
    }

    /// Whether a job that has so much `text` should leave `part` to the next.
    fn ends_job(&self, part: &Part, text: u64, enough: u64) -> bool {
        // Both jobs decode a block that they share, so a job would rather end with one.
        let least = match part.span.start == part.block.start.offset {
            true => enough,
            false => enough + BLOCKS_BEFORE_SHARING * part.block.length,
        };
        text >= least && (part.opens_window || !self.keeps_windows_whole)
    }
}
