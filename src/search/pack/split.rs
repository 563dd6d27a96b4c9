//! The lines of one share of a pack, for engines that divide a scan among machines.
//!
//! The files are laid end to end in the order of their names, and a share is a range of those
//! bytes. As with Hadoop's input splits, a line belongs to the share that holds its first byte.

use std::io;
use std::ops::Range;

use memchr::memchr;
use memchr::memmem::Finder;

use super::candidates::{Candidates, LineCounter};
use crate::pack::format::block_rows::Block;
use crate::pack::read::TextReader;
use crate::{Member, Members, Pack, Result};

/// Reads the lines that start in a share, and contain a string. The index spares it blocks.
pub struct Split {
    candidates: Candidates,
    finder: Finder<'static>,
    members: Members,
    share: Range<u64>,
    /// The bytes of the members that have been taken from `members`.
    passed: u64,
    /// The member at hand, and where in the pack's text its unread lines may start.
    current: Option<(Member, Range<u64>)>,
    reader: TextReader,
    counter: LineCounter,
    /// A line that crosses blocks.
    joined: Vec<u8>,
}

impl Split {
    /// An empty `string` is in every line.
    pub fn new(pack: &Pack, share: Range<u64>, string: &[u8]) -> Self {
        Self {
            candidates: Candidates::containing(pack, string),
            finder: Finder::new(string).into_owned(),
            members: pack.members(),
            share,
            passed: 0,
            current: None,
            reader: TextReader::default(),
            counter: LineCounter::default(),
            joined: Vec::new(),
        }
    }

    /// Does at most a block's work, and returns false at the end. `take` gets each line's member,
    /// its number from 1, and its bytes without the line feed.
    pub fn advance(&mut self, mut take: impl FnMut(&Member, u64, &[u8])) -> Result<bool> {
        let Some((member, starts)) = self.current.take() else {
            return self.enter_next_member();
        };
        let block = self.candidates.pack.store().block_at(starts.start)?;
        let end = starts.end.min(block.end().offset);
        if self.may_start_a_match(&member, &block, starts.start)? {
            self.read(&member, starts.start..end, &mut take)?;
        }
        self.current = (end < starts.end).then_some((member, end..starts.end));
        Ok(true)
    }

    fn enter_next_member(&mut self) -> Result<bool> {
        let next = if self.passed < self.share.end { self.members.next() } else { None };
        let Some(member) = next.transpose()? else { return Ok(false) };
        let (start, size, before) = (member.span().start, member.size(), self.passed);
        let in_text = |offset: u64| start + offset.saturating_sub(before).min(size);
        let starts = in_text(self.share.start)..in_text(self.share.end);
        self.passed = before.saturating_add(size);
        self.current = (!starts.is_empty()).then_some((member, starts));
        Ok(true)
    }

    /// Whether a line that starts in `block`, from `offset` on, can have a part in a candidate.
    fn may_start_a_match(&mut self, member: &Member, block: &Block, offset: u64) -> Result<bool> {
        if block.line_feeds == 0 && !self.starts_line(member, offset)? {
            return Ok(false);
        }
        let (mut reached, mut goes_on) = (*block, !block.ends_line);
        while !self.candidates.has(&reached) {
            if !goes_on || reached.end().offset >= member.span().end {
                return Ok(false);
            }
            reached = self.candidates.pack.store().block_at(reached.end().offset)?;
            goes_on = reached.line_feeds == 0;
        }
        Ok(true)
    }

    fn starts_line(&mut self, member: &Member, offset: u64) -> Result<bool> {
        if offset == member.span().start {
            return Ok(true);
        }
        let store = self.candidates.pack.store();
        Ok(match store.block_at(offset - 1)? {
            before if before.end().offset == offset => before.ends_line,
            _ => self.reader.start_of(store, offset - 1..offset)? == b"\n",
        })
    }

    /// Reads the lines that start in `starts`, which lies in one block.
    fn read(
        &mut self,
        member: &Member,
        starts: Range<u64>,
        take: &mut impl FnMut(&Member, u64, &[u8]),
    ) -> Result<()> {
        let mut is_ours = self.starts_line(member, starts.start)?;
        let Self { candidates, finder, reader, counter, joined, .. } = self;
        let (store, span) = (candidates.pack.store(), member.span());
        let mut number = counter.line_at(reader, store, span.start, starts.start)? + 1;
        let mut offer = |number, line: &[u8]| {
            if finder.find(line).is_some() {
                take(member, number, line);
            }
        };
        let mut offset = starts.start;
        joined.clear();
        while offset < starts.end || (!joined.is_empty() && offset < span.end) {
            let rest = reader.start_of(store, offset..span.end)?;
            let line_feed = memchr(b'\n', rest);
            let part = &rest[..line_feed.unwrap_or(rest.len())];
            offset += part.len() as u64 + u64::from(line_feed.is_some());
            let is_complete = line_feed.is_some() || offset == span.end;
            if is_ours && is_complete && joined.is_empty() {
                offer(number, part);
            } else if is_ours {
                joined.try_reserve(part.len()).map_err(io::Error::from)?;
                joined.extend_from_slice(part);
                if is_complete {
                    offer(number, joined);
                    joined.clear();
                }
            }
            if is_complete {
                (is_ours, number) = (true, number + 1);
            }
        }
        Ok(())
    }
}
