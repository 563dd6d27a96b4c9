//! Turns text that arrives in pieces into runs of whole lines.

use std::io::BufRead;

use memchr::{memchr, memrchr};

use super::Fault;
use super::select::Selector;

/// The longest line that can be searched, and the most that `-B` may hold.
pub(super) const LINE_LIMIT: usize = 64 << 20;

/// GNU grep looks for a NUL this far ahead of what it prints, so doing the same calls the same
/// files binary.
const PIECE: usize = 96 << 10;

#[derive(Default)]
pub(super) struct LineCutter {
    /// The start of a line that the pieces so far have not ended.
    unfinished: Vec<u8>,
    /// The current line began in a damaged block, so what remains of it is no line of the original.
    is_mid_lost_line: bool,
}

impl LineCutter {
    /// Gives `selector` the lines of `text` until they end or it has seen enough.
    pub(super) fn read(
        &mut self,
        text: &mut impl BufRead,
        selector: &mut Selector,
    ) -> Result<(), Fault> {
        while !selector.has_seen_enough() {
            let ahead = text.fill_buf().map_err(|error| Fault::Unreadable(error.into()))?;
            let length = ahead.len();
            if length == 0 {
                return self.finish(selector);
            }
            self.feed(ahead, selector)?;
            text.consume(length);
        }
        Ok(())
    }

    /// Gives `selector` the lines that `text` completes.
    pub(super) fn feed(&mut self, text: &[u8], selector: &mut Selector) -> Result<(), Fault> {
        for piece in text.chunks(PIECE) {
            if selector.has_seen_enough() {
                break;
            }
            self.feed_piece(piece, selector)?;
        }
        Ok(())
    }

    /// Gives `selector` a last line that has no line feed.
    pub(super) fn finish(&mut self, selector: &mut Selector) -> Result<(), Fault> {
        if self.unfinished.is_empty() {
            return Ok(());
        }
        self.end_line(selector)
    }

    /// Forgets the line that runs into a gap in the text, and the one that runs out of it.
    pub(super) fn skip_gap(&mut self) {
        self.unfinished.clear();
        self.is_mid_lost_line = true;
    }

    fn feed_piece(&mut self, piece: &[u8], selector: &mut Selector) -> Result<(), Fault> {
        if memchr(0, piece).is_none() {
            return self.cut(piece, selector);
        }
        selector.mark_binary();
        // As in grep, a NUL also ends a line, which keeps the lines of binary data short.
        let as_lines: Vec<u8> =
            piece.iter().map(|&byte| if byte == 0 { b'\n' } else { byte }).collect();
        self.cut(&as_lines, selector)
    }

    fn cut(&mut self, mut piece: &[u8], selector: &mut Selector) -> Result<(), Fault> {
        if self.is_mid_lost_line || !self.unfinished.is_empty() {
            let Some(line_feed) = memchr(b'\n', piece) else {
                return self.keep(piece);
            };
            self.keep(&piece[..line_feed])?;
            self.end_line(selector)?;
            piece = &piece[line_feed + 1..];
        }
        let (lines, rest) = piece.split_at(memrchr(b'\n', piece).map_or(0, |at| at + 1));
        selector.take(lines)?;
        self.keep(rest)
    }

    fn keep(&mut self, part: &[u8]) -> Result<(), Fault> {
        if self.unfinished.len() + part.len() > LINE_LIMIT {
            return Err(Fault::LongLine);
        }
        if !self.is_mid_lost_line {
            self.unfinished.extend_from_slice(part);
        }
        Ok(())
    }

    fn end_line(&mut self, selector: &mut Selector) -> Result<(), Fault> {
        if !std::mem::take(&mut self.is_mid_lost_line) {
            self.unfinished.push(b'\n');
            selector.take(&self.unfinished)?;
            self.unfinished.clear();
        }
        Ok(())
    }
}
