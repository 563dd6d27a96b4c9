//! The search of one text, which arrives in pieces and may have gaps.

use std::borrow::Cow;

use super::encoding::{self, Encoding};
use super::lines::{self, LineCutter};
use super::pattern::Pattern;
use super::select::{Fault, Outcome, Selection, Selector, Sink, take_line};

/// One thread's means to search one text after another.
///
/// Each search returns its first fault, and [`outcome`](Self::outcome) then tells what it found.
pub struct Searcher {
    pattern: Pattern,
    selection: Selection,
    pub(super) selector: Selector,
    cutter: LineCutter,
    /// The current line began in a gap, so what remains of it is no line of the text.
    is_mid_lost_line: bool,
    /// `None` until enough of the text has come to tell.
    encoding: Option<Encoding>,
    /// What has come of a byte-order mark or of a UTF-16 character.
    undecoded: Vec<u8>,
    /// How much has been fed.
    pub(super) offset: u64,
}

impl Searcher {
    pub fn new(pattern: &Pattern, selection: Selection) -> Self {
        Self {
            pattern: pattern.clone(),
            selection,
            selector: Selector::new(selection),
            cutter: LineCutter::default(),
            is_mid_lost_line: false,
            encoding: None,
            undecoded: Vec::new(),
            offset: 0,
        }
    }

    pub fn outcome(&self) -> Outcome {
        self.selector.outcome()
    }

    pub(super) fn start_text(&mut self) {
        self.selector = Selector::new(self.selection);
        self.cutter.unfinished.clear();
        self.undecoded.clear();
        (self.is_mid_lost_line, self.encoding, self.offset) = (false, None, 0);
    }

    /// Searches the lines that the next bytes of the text complete.
    pub(super) fn feed(&mut self, mut text: &[u8], sink: &mut impl Sink) -> Result<(), Fault> {
        while !text.is_empty() && !self.selector.has_seen_enough() {
            let piece;
            (piece, text) = text.split_at(lines::rest_of_window(self.offset).min(text.len()));
            self.offset += piece.len() as u64;
            self.decode(piece, sink)?;
        }
        Ok(())
    }

    /// Like `feed`, for text whose encoding and NULs have been dealt with.
    pub(super) fn feed_plain(
        &mut self,
        mut piece: &[u8],
        sink: &mut impl Sink,
    ) -> Result<(), Fault> {
        if self.is_mid_lost_line {
            if take_line(&mut piece).is_none() {
                return Ok(());
            }
            self.is_mid_lost_line = false;
            self.selector.skip(1);
        }
        let Self { pattern, selection, selector, cutter, .. } = self;
        cutter.feed(piece, |lines| search(lines, pattern, selection.invert, selector, sink))
    }

    /// Searches a last line that has no line feed.
    pub(super) fn end_text(&mut self, sink: &mut impl Sink) -> Result<(), Fault> {
        let mut rest = std::mem::take(&mut self.undecoded);
        if let Some(Encoding::Utf16 { is_big_endian }) = self.encoding {
            rest = encoding::take_utf8(&mut rest, is_big_endian, true).into();
        }
        self.feed_plain(&rest, sink)?;
        let Self { pattern, selection, selector, cutter, .. } = self;
        cutter.finish(|line| search(line, pattern, selection.invert, selector, sink))
    }

    /// Passes over a stretch of the text, up to the line of that `number` if it is known. A line
    /// that lies partly in the stretch is not searched.
    pub(super) fn skip_gap(&mut self, number: Option<u64>, ends_line: bool) {
        self.selector.resume_at(number);
        self.cutter.unfinished.clear();
        self.undecoded.clear();
        self.is_mid_lost_line = !ends_line;
        self.encoding.get_or_insert(Encoding::Bytes);
    }

    fn decode(&mut self, piece: &[u8], sink: &mut impl Sink) -> Result<(), Fault> {
        match self.encoding {
            Some(Encoding::Bytes) => self.feed_decoded(piece, sink),
            Some(Encoding::Utf16 { is_big_endian }) => {
                self.undecoded.extend_from_slice(piece);
                let utf8 = encoding::take_utf8(&mut self.undecoded, is_big_endian, false);
                self.feed_decoded(utf8.as_bytes(), sink)
            }
            None if !self.undecoded.is_empty() => {
                let start = [&std::mem::take(&mut self.undecoded), piece].concat();
                self.decode(&start, sink)
            }
            None => {
                let Some((encoding, mark_length)) = encoding::detect(piece) else {
                    self.undecoded = piece.into();
                    return Ok(());
                };
                self.encoding = Some(encoding);
                self.decode(&piece[mark_length..], sink)
            }
        }
    }

    fn feed_decoded(&mut self, piece: &[u8], sink: &mut impl Sink) -> Result<(), Fault> {
        let piece = lines::with_nuls_ending_lines(piece, self.selection.binary);
        if let Cow::Owned(_) = piece {
            self.selector.mark_binary();
        }
        self.feed_plain(&piece, sink)
    }
}

fn search(
    lines: &[u8],
    pattern: &Pattern,
    invert: bool,
    selector: &mut Selector,
    sink: &mut impl Sink,
) -> Result<(), Fault> {
    let mut runs = lines::runs(pattern, invert, lines);
    while !selector.has_seen_enough()
        && let Some((run, is_selected)) = runs.next()
    {
        selector.take(run, is_selected, sink)?;
    }
    Ok(())
}
