//! A member's lines by number: rank and select on line feeds, from the counts in the block table.

use std::ops::{Range, RangeBounds};

use super::pack::{Pack, collect, half_open};
use super::text::TextReader;
use crate::pack::member::Member;
use crate::{Error, Result};

/// The lines of one member, numbered from 0. Reading one decodes only the blocks that it lies in.
///
/// A line ends after a line feed, or with the member. Keep this value for as long as lines are
/// wanted, since making it decodes the member's first and last block. Threads may share it.
#[derive(Debug, Clone)]
pub struct MemberLines {
    pack: Pack,
    span: Range<u64>,
    /// In the pack's text, before the member.
    earlier_line_feeds: u64,
    count: u64,
}

impl Pack {
    /// The lines of `member`.
    pub fn lines(&self, member: &Member) -> Result<MemberLines> {
        let (store, span) = (self.store(), member.span());
        let mut lines = MemberLines { pack: self.clone(), span, earlier_line_feeds: 0, count: 0 };
        if member.size() > 0 {
            self.with_reader(lines.span.start, |reader| {
                let before_first = reader.line_feeds_before(store, lines.span.start)?;
                // The last byte ends a line, whether it is a line feed or not.
                let before_last = reader.line_feeds_before(store, lines.span.end - 1)?;
                lines.earlier_line_feeds = before_first;
                lines.count = before_last.checked_sub(before_first).ok_or_else(miscounted)? + 1;
                Ok::<_, Error>(())
            })?;
        }
        Ok(lines)
    }
}

fn miscounted() -> Error {
    Error::damaged("the table of blocks miscounts the lines")
}

impl MemberLines {
    /// How many lines there are.
    pub fn len(&self) -> u64 {
        self.count
    }

    /// Whether the member is empty.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Line `number` without its line feed, if there is such a line.
    pub fn get(&self, number: u64) -> Result<Option<Vec<u8>>> {
        let mut line = self.read(number..=number)?;
        line.pop_if(|last| *last == b'\n');
        Ok((number < self.count).then_some(line))
    }

    /// The lines `range` with their line feeds, as far as they exist.
    pub fn read(&self, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        self.pack.with_reader(self.span.start, |reader| {
            let span = self.span_of(reader, half_open(range))?;
            collect(reader, self.pack.store(), span)
        })
    }

    /// Which bytes of the member [`read`](Self::read) would give.
    #[doc(hidden)]
    pub fn byte_range(&self, range: impl RangeBounds<u64>) -> Result<Range<u64>> {
        let first = self.span.start;
        let span = self.pack.with_reader(first, |reader| self.span_of(reader, half_open(range)))?;
        Ok(span.start - first..span.end - first)
    }

    fn span_of(&self, reader: &mut TextReader, lines: Range<u64>) -> Result<Range<u64>> {
        let mut start_of = |line: u64| match line {
            0 => Ok(self.span.start),
            _ if line >= self.count => Ok(self.span.end),
            _ => reader.after_line_feed(self.pack.store(), self.earlier_line_feeds + line - 1),
        };
        let span = start_of(lines.start.min(lines.end))?..start_of(lines.end)?;
        let is_sound = [self.span.start, span.start, span.end, self.span.end].is_sorted();
        if is_sound { Ok(span) } else { Err(miscounted()) }
    }
}
