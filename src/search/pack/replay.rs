//! The part of a pack's search that goes in order: context, numbers, limits and output.

use std::io;
use std::ops::Range;

use super::digest::{Digest, Step};
use crate::pack::read::TextReader;
use crate::search::lines::rest_of_window;
use crate::search::select::{Fault, Outcome, Sink};
use crate::search::text::Searcher;
use crate::{Error, Member, Pack};

/// Takes what a search finds in each member of a pack. An error ends the search.
///
/// Unless the goal is a count or an absence, a member with no selected line may be left out.
pub trait PackSink: Sink {
    fn begin(&mut self, member: Member);
    fn end(&mut self, outcome: Outcome, first_fault: Option<Fault>) -> io::Result<()>;
    /// Damage to the table hides some members.
    fn lose_members(&mut self, error: Error) -> io::Result<()>;
}

pub(super) struct Replayer {
    pack: Pack,
    searcher: Searcher,
    /// How many members have been begun.
    begun: u64,
    /// That of the current member.
    span: Range<u64>,
    fault: Option<Fault>,
    /// Whether the current member's further steps are of no use.
    is_settled: bool,
}

impl Replayer {
    pub(super) fn new(pack: &Pack, searcher: Searcher) -> Self {
        Self { pack: pack.clone(), searcher, begun: 0, span: 0..0, fault: None, is_settled: false }
    }

    /// Returns how many members need no more reading.
    pub(super) fn replay(&mut self, digest: Digest, sink: &mut impl PackSink) -> io::Result<u64> {
        for step in digest.steps {
            match self.perform(step, &digest.bytes, sink) {
                Ok(()) => self.is_settled |= self.searcher.selector.has_seen_enough(),
                Err(Fault::Output(error)) => return Err(error),
                Err(fault) => {
                    self.is_settled |= !matches!(fault, Fault::Unreadable(_));
                    self.fault.get_or_insert(fault);
                }
            }
        }
        Ok(self.begun.saturating_sub(u64::from(!self.is_settled)))
    }

    fn perform(&mut self, step: Step, bytes: &[u8], sink: &mut impl PackSink) -> Result<(), Fault> {
        let searcher = &mut self.searcher;
        match step {
            Step::Begin(member) => {
                searcher.start_text();
                (self.begun, self.span, self.is_settled) = (self.begun + 1, member.span(), false);
                sink.begin(member);
            }
            Step::End => {
                let ended = if self.is_settled { Ok(()) } else { searcher.end_text(sink) };
                let fault = match ended {
                    Err(Fault::Output(error)) => return Err(Fault::Output(error)),
                    ended => self.fault.take().or(ended.err()),
                };
                sink.end(searcher.outcome(), fault).map_err(Fault::Output)?;
            }
            Step::LostMembers(error) => sink.lose_members(error).map_err(Fault::Output)?,
            _ if self.is_settled => {}
            Step::SearchWhole => return self.search_whole(sink),
            Step::Unsearched(range) => searcher.feed_plain(&bytes[range], sink)?,
            Step::Lines { bytes: range, are_selected } => {
                searcher.selector.take(&bytes[range], are_selected, sink)?;
            }
            Step::Dropped(count) => searcher.selector.skip(count),
            Step::Counted(count) => searcher.selector.count(count),
            Step::Binary => searcher.selector.mark_binary(),
            Step::Gap { number, ends_line } => searcher.skip_gap(number, ends_line),
            Step::Failed(fault) => return Err(fault),
        }
        Ok(())
    }

    fn search_whole(&mut self, sink: &mut impl PackSink) -> Result<(), Fault> {
        self.is_settled = true;
        let (mut reader, mut window) = (TextReader::default(), Vec::new());
        let mut start = self.span.start;
        while start < self.span.end && !self.searcher.selector.has_seen_enough() {
            let end = self.span.end.min(start + rest_of_window(start - self.span.start) as u64);
            window.clear();
            let read = reader.each_piece(self.pack.store(), start..end, |piece| {
                window.extend_from_slice(piece);
                Ok(())
            });
            self.searcher.feed(&window, sink)?;
            if let Err(error) = read {
                self.fault.get_or_insert(Fault::Unreadable(error));
                self.searcher.skip_gap(None, false);
            }
            start = end;
        }
        self.searcher.end_text(sink)
    }
}
