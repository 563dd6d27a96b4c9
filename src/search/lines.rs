//! Turns text that arrives in pieces into runs of whole lines, selected or not.

use std::borrow::Cow;

use memchr::{memchr, memrchr};

use super::pattern::Pattern;
use super::select::{Binary, Fault, LINE_LIMIT};

/// GNU grep reads this much at a time, and calls a text binary from the start of the first read that
/// has a NUL. Cutting a text into windows of this size hides the same lines.
const WINDOW: u64 = 96 << 10;

/// How far it is from `offset` in a text to the start of the next window.
pub(super) fn rest_of_window(offset: u64) -> usize {
    (WINDOW - offset % WINDOW) as usize
}

/// `piece` as it is searched, which is a copy only if it is binary. As in grep, a NUL then also ends
/// a line, which keeps the lines of binary data short.
pub(super) fn with_nuls_ending_lines(piece: &[u8], binary: Binary) -> Cow<'_, [u8]> {
    if binary == Binary::AsText || memchr(0, piece).is_none() {
        return Cow::Borrowed(piece);
    }
    piece.iter().map(|&byte| if byte == 0 { b'\n' } else { byte }).collect()
}

/// Splits whole `lines` into runs that are selected, which come with `true`, and runs that are not.
pub(super) fn runs<'a>(
    pattern: &Pattern,
    invert: bool,
    mut lines: &'a [u8],
) -> impl Iterator<Item = (&'a [u8], bool)> {
    let mut matching: &[u8] = &[];
    std::iter::from_fn(move || {
        if matching.is_empty() {
            let found = pattern.find_line(lines).unwrap_or(lines.len()..lines.len());
            let others = &lines[..found.start];
            (matching, lines) = (&lines[found.clone()], &lines[found.end..]);
            if !others.is_empty() {
                return Some((others, invert));
            }
        }
        Some((std::mem::take(&mut matching), !invert)).filter(|(run, _)| !run.is_empty())
    })
}

/// Cuts a text that comes in pieces of any length into whole lines.
#[derive(Default)]
pub(super) struct LineCutter {
    /// The start of a line that the pieces so far have not ended.
    pub(super) unfinished: Vec<u8>,
}

impl LineCutter {
    /// Gives `take` the lines that `piece` completes.
    pub(super) fn feed(
        &mut self,
        mut piece: &[u8],
        mut take: impl FnMut(&[u8]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if !self.unfinished.is_empty()
            && let Some(line_feed) = memchr(b'\n', piece)
        {
            self.keep(&piece[..line_feed])?;
            self.finish(&mut take)?;
            piece = &piece[line_feed + 1..];
        }
        let (lines, rest) = piece.split_at(memrchr(b'\n', piece).map_or(0, |at| at + 1));
        take(lines)?;
        self.keep(rest)
    }

    /// Gives `take` the unfinished line, with a line feed.
    pub(super) fn finish(
        &mut self,
        take: impl FnOnce(&[u8]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if !self.unfinished.is_empty() {
            self.unfinished.push(b'\n');
            take(&self.unfinished)?;
            self.unfinished.clear();
        }
        Ok(())
    }

    fn keep(&mut self, part: &[u8]) -> Result<(), Fault> {
        if self.unfinished.len() + part.len() > LINE_LIMIT {
            return Err(Fault::LongLine);
        }
        self.unfinished.extend_from_slice(part);
        Ok(())
    }
}
