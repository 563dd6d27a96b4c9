//! Finds the rows of a codebook file, whatever its dialect and its line ends.

use std::ops::Range;

use super::dialect::DIALECTS;
use super::limits;
use crate::error::quote;
use crate::{Error, Result};

/// What some Windows editors put at the start of a text file.
pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A stretch of the codebook's bytes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Span {
    /// The caller keeps the range under 4 GiB.
    pub(super) fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, len: range.len() as u32 }
    }

    pub(super) fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start as usize..][..self.len as usize]
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub(super) code: Span,
    pub(super) token: Span,
}

impl Row {
    pub(super) fn line(self, file: &[u8]) -> usize {
        line_of(file, self.code.start as usize)
    }
}

/// A codebook's rows, with their tokens still as they are written.
pub(super) struct Layout<'a> {
    pub(super) file: &'a [u8],
    pub(super) first_line: Option<&'a [u8]>,
    pub(super) rows: Vec<Row>,
    pub(super) closing_blank_line: bool,
    /// Whether every line ends in CRLF.
    pub(super) crlf: bool,
}

impl<'a> Layout<'a> {
    pub(super) fn read(file: &'a [u8]) -> Result<Self> {
        refuse_other_encodings(file)?;
        let text = file.strip_prefix(BYTE_ORDER_MARK).unwrap_or(file);
        let (first_line, body) = split_first_line(text).ok_or(Error::NotACodebook)?;
        if file.len() > limits::MAX_BYTES {
            return Err(limits::too_many_bytes());
        }
        // No clean codebook has a CR before every LF, but for the one whose only token is a CR.
        let crlf = memchr::memchr_iter(b'\n', text).all(|at| text[..at].ends_with(b"\r"));
        let first_line = match first_line {
            Some(line) if crlf => line.strip_suffix(b"\r"),
            Some([.., b'\r']) => return Err(mixed_line_ends(1)),
            line => line,
        };
        let mut layout =
            Self { file, first_line, rows: Vec::new(), closing_blank_line: false, crlf };
        layout.read_rows(file.len() - body.len())?;
        Ok(layout)
    }

    pub(super) fn tokens(&self) -> impl Iterator<Item = &'a [u8]> {
        self.rows.iter().map(|row| row.token.of(self.file))
    }

    fn read_rows(&mut self, mut at: usize) -> Result<()> {
        while !only_line_ends(&self.file[at..]) {
            if self.rows.len() == limits::MAX_TOKENS {
                return Err(limits::too_many_tokens());
            }
            let code = self.read_code(at)?;
            let (token, next) = self.read_token(code.clone())?;
            self.rows.push(Row { code: Span::new(code), token: Span::new(token) });
            at = next;
        }
        if !self.crlf && self.file[at..].contains(&b'\r') {
            return Err(mixed_line_ends(line_of(self.file, at)));
        }
        self.closing_blank_line = at < self.file.len();
        Ok(())
    }

    fn read_code(&self, start: usize) -> Result<Range<usize>> {
        let end = start + count_bits(&self.file[start..]);
        let line = || line_of(self.file, start);
        match self.file[end..] {
            [] => Err(Error::CutShort),
            [b'\t', ..] if end > start => Ok(start..end),
            [b'\r', b'\n', ..] if end == start && !self.crlf => Err(mixed_line_ends(line())),
            [b'\r' | b'\n', ..] if end > start => Err(Error::rewritten(format!(
                "line {} has a code and no token, as when trailing whitespace is trimmed",
                line()
            ))),
            [b' ', ..] if end == start => {
                Err(Error::rewritten(format!("line {} starts with a space", line())))
            }
            _ => Err(Error::damaged(format!(
                "line {} is not a code of 0s and 1s, a tab and a token",
                line()
            ))),
        }
    }

    /// Returns the token that follows `code`, and where the next row starts.
    fn read_token(&self, code: Range<usize>) -> Result<(Range<usize>, usize)> {
        let start = code.end + 1;
        let line = || line_of(self.file, start);
        // Only the dialects with no first line write an LF as it is, and none of them an empty token.
        let may_be_empty = self.first_line.is_some();
        let (token, row_len) = match self.file[start..] {
            [b'\n'] | [b'\n', b'\n'] if may_be_empty && self.is_last_code(&code) => (0..0, 1),
            [b'\n', b'0' | b'1', ..] if may_be_empty => (0..0, 1),
            [b'\r', b'\n', b'\r', b'\n'] if may_be_empty && self.crlf => (0..1, 2),
            [b'\n'] if self.is_last_code(&code) => {
                return Err(Error::rewritten(
                    "the last row has no token; it may be cut short, or have lost a CR or, \
                     as a closing blank line, an LF",
                ));
            }
            [] | [b'\n'] => return Err(Error::CutShort),
            [b'\n', b'\n', ..] => (0..1, 2),
            [b'\n', b'\r', b'\n', ..] | [b'\r', b'\n', b'\n', ..] => {
                return Err(mixed_line_ends(line()));
            }
            [b'\n', ..] => return Err(emptied_row(line())),
            [b'\r', b'\n', b'\r', b'\n', ..] if self.crlf => (1..2, 4),
            // Most converters pass over the row of a CR, which seems to end in CRLF already.
            [b'\r', b'\n', ..] => (0..1, 2),
            ref rest => {
                let end = memchr::memchr(b'\n', rest).ok_or_else(|| self.unended_row(code))?;
                (0..end - usize::from(self.crlf), end + 1)
            }
        };
        Ok((start + token.start..start + token.end, start + row_len))
    }

    /// Whether the codes so far leave no room for another, by Kraft's inequality. If such a row is
    /// not whole, an editor is as likely a cause as a cut.
    fn is_last_code(&self, code: &Range<usize>) -> bool {
        let lengths = self.rows.iter().map(|row| row.code.len as i32);
        let lengths = lengths.chain([code.len() as i32]);
        lengths.map(|length| 0.5f64.powi(length)).sum::<f64>() >= 1.0
    }

    fn unended_row(&self, code: Range<usize>) -> Error {
        if !self.is_last_code(&code) {
            return Error::CutShort;
        }
        Error::rewritten(format!(
            "the last row has no line feed, so its token {} may be cut short; \
             if it is whole, add the line feed",
            quote(&self.file[code.end + 1..])
        ))
    }
}

pub(super) fn mixed_line_ends(line: usize) -> Error {
    Error::rewritten(format!(
        "line {line} ends in CRLF and others in LF, so a CR may or may not belong to a token"
    ))
}

pub(super) fn emptied_row(line: usize) -> Error {
    Error::rewritten(format!("line {line} has an empty token, as when CRLF is turned into LF"))
}

fn line_of(file: &[u8], at: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &file[..at]).count()
}

/// The number of `0`s and `1`s at the start of `text`.
pub(super) fn count_bits(text: &[u8]) -> usize {
    let is_bit = |byte: &&u8| matches!(byte, b'0' | b'1');
    text.iter().take_while(is_bit).count()
}

fn only_line_ends(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b'\r' | b'\n'))
}

fn starts_with_row(text: &[u8]) -> bool {
    let bits = count_bits(text);
    bits > 0 && text.get(bits) == Some(&b'\t')
}

/// Splits off the line before the rows, if there is one. `None` means that this is no codebook.
fn split_first_line(text: &[u8]) -> Option<(Option<&[u8]>, &[u8])> {
    if starts_with_row(text) {
        return Some((None, text));
    }
    let end = memchr::memchr(b'\n', text)?;
    let (line, body) = (&text[..end], &text[end + 1..]);
    let fits = if only_line_ends(body) {
        // Some programs write just their first line when there is nothing to count.
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        DIALECTS.iter().any(|d| d.first_line.fits(Some(line)))
    } else {
        // A tab would make it the heading of a table of some other kind.
        starts_with_row(body) && !line.contains(&b'\t')
    };
    fits.then_some((Some(line), body))
}

/// The original bytes of the tokens cannot be told for certain after these changes.
fn refuse_other_encodings(file: &[u8]) -> Result<()> {
    let start = &file[..file.len().min(4096)];
    let has_rows = |text: Vec<u8>| split_first_line(&text).is_some_and(|(_, b)| starts_with_row(b));
    let utf16 = match start {
        [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] => rest,
        [0, ..] | [_, 0, ..] => start,
        _ => &[],
    };
    if has_rows(utf16.iter().copied().filter(|&byte| byte != 0).collect()) {
        return Err(Error::rewritten(
            "it was saved as UTF-16 or UTF-32; convert it back to the encoding of its text",
        ));
    }
    let cr_to_lf = |&byte| if byte == b'\r' { b'\n' } else { byte };
    if start.contains(&b'\r')
        && file.ends_with(b"\r")
        && !file.contains(&b'\n')
        && has_rows(start.iter().map(cr_to_lf).collect())
    {
        return Err(Error::rewritten(
            "its lines end in CR alone, so a CR token cannot be told from an LF token",
        ));
    }
    Ok(())
}
