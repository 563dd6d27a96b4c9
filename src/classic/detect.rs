//! Tells which dialect a codebook is in, and reads its tokens accordingly.

use super::dialect::{DIALECTS, Dialect, FirstLine, Reading, Sign, WHITESPACE};
use super::rows::{Layout, Row, Span, emptied_row, mixed_line_ends};
use crate::error::quote;
use crate::{Error, Result};

impl Layout<'_> {
    pub(super) fn dialect(&self) -> Result<&'static Dialect> {
        let mut fitting = self.candidates().filter(|dialect| self.shows_sign(dialect));
        let dialect = fitting.next().ok_or_else(|| {
            Error::unknown_dialect(format!(
                "no known program starts a codebook with the line {}",
                quote(self.first_line.unwrap_or_default())
            ))
        })?;
        self.check_line_ends(dialect)?;
        self.check_rivals(dialect)?;
        Ok(dialect)
    }

    /// Points each row's token at the bytes that it stands for. `byte_values` is where a run of
    /// all 256 bytes, in order, will stand behind the file.
    pub(super) fn into_rows(mut self, dialect: &Dialect, byte_values: usize) -> Result<Vec<Row>> {
        let mut spelt = [false; 256];
        for index in 0..self.rows.len() {
            let row = self.rows[index];
            let written = row.token.of(self.file);
            let refuse = |reason: &str| {
                let (token, line, name) = (quote(written), row.line(self.file), dialect.name);
                Error::unknown_dialect(format!(
                    "it looks like {name}, but {token} on line {line} {reason}"
                ))
            };
            self.rows[index].token = match self.read_as(dialect, written) {
                _ if self.is_empty_row(dialect, row)? => Span::new(0..0),
                Reading::Escape(None) => Span::new(0..0),
                Reading::Escape(Some(byte)) => {
                    if std::mem::replace(&mut spelt[usize::from(byte)], true) {
                        return Err(refuse("is there twice, as an escape and as a word"));
                    }
                    let at = byte_values + usize::from(byte);
                    Span::new(at..at + 1)
                }
                Reading::Literal { .. } if is_word_with(written, b" \t") => {
                    return Err(refuse("holds whitespace and is no escape"));
                }
                Reading::Literal { skip } => {
                    Span { start: row.token.start + skip as u32, len: row.token.len - skip as u32 }
                }
                Reading::Foreign => return Err(refuse("is none of its escapes")),
            };
        }
        Ok(self.rows)
    }

    /// Whether the row stands for no bytes. With CRLF, an empty row looks like that of a CR, and is
    /// taken for one in a dialect that can have one.
    fn is_empty_row(&self, dialect: &Dialect, row: Row) -> Result<bool> {
        let has_no_bare_cr = self.first_line.is_some() && dialect.splits_at_carriage_return();
        match row.token.of(self.file) {
            [] if has_no_bare_cr || dialect.writes_empty_rows => Ok(true),
            [] => Err(emptied_row(row.line(self.file))),
            [b'\r'] => Ok(self.crlf && has_no_bare_cr),
            _ => Ok(false),
        }
    }

    fn candidates(&self) -> impl Iterator<Item = &'static Dialect> {
        let fits = |dialect: &&Dialect| dialect.first_line.fits(self.first_line);
        DIALECTS.iter().filter(fits)
    }

    fn read_as(&self, dialect: &Dialect, written: &[u8]) -> Reading {
        dialect.read(self.first_line.unwrap_or_default(), written)
    }

    fn spells(&self, dialect: &Dialect, written: &[u8], any_of: &[u8]) -> bool {
        matches!(self.read_as(dialect, written), Reading::Escape(Some(b)) if any_of.contains(&b))
    }

    fn has_spelling(&self, dialect: &Dialect, any_of: &[u8]) -> bool {
        self.tokens().any(|token| self.spells(dialect, token, any_of))
    }

    fn has_bare(&self, byte: u8) -> bool {
        self.tokens().any(|token| token == [byte])
    }

    fn shows_sign(&self, dialect: &Dialect) -> bool {
        match dialect.sign {
            Sign::Otherwise => true,
            Sign::OwnSpelling => self.has_spelling(dialect, WHITESPACE),
            // A program that leaves CR in its words also makes a word of a CR that stands alone.
            Sign::BareWhitespace => WHITESPACE.iter().any(|&byte| {
                self.has_bare(byte)
                    && (b" \t\n".contains(&byte)
                        || !self.tokens().any(|token| is_word_with(token, &[byte])))
            }),
            Sign::ClosingBlankLine => self.closing_blank_line && !self.has_bare(b' '),
            Sign::SpaceAndAscendingCodes => {
                self.has_spelling(dialect, b" ")
                    && self.rows.is_sorted_by_key(|row| row.code.of(self.file))
            }
        }
    }

    /// Refuses a CR at the end of a token unless the dialect's program can have put it there.
    fn check_line_ends(&self, dialect: &Dialect) -> Result<()> {
        let words_may_end_in_cr =
            !dialect.splits_at_carriage_return() && self.has_spelling(dialect, b"\n");
        let is_damaged = |row: &&Row| match row.token.of(self.file) {
            [b'\r'] => false,
            [rest @ .., b'\r'] => {
                !words_may_end_in_cr
                    || rest.iter().all(|byte| WHITESPACE.contains(byte))
                    || self.candidates().any(|any| self.spells(any, rest, WHITESPACE))
            }
            _ => false,
        };
        match self.rows.iter().find(is_damaged) {
            Some(row) => Err(mixed_line_ends(row.line(self.file))),
            None => Ok(()),
        }
    }

    /// Refuses a codebook that another dialect explains at least as well.
    fn check_rivals(&self, dialect: &Dialect) -> Result<()> {
        for rival in self.candidates().filter(|rival| rival.name != dialect.name) {
            let reason = if dialect.first_line == FirstLine::Absent {
                // Of the two that use markers, only sentinel writes a closing blank line.
                let both = dialect.name == "sentinel" && self.shows_sign(rival);
                (both && rival.sign == Sign::OwnSpelling && !self.closing_blank_line)
                    .then_some("it has the markers of both")
            } else {
                let by_blank_line = [dialect, rival].map(|d| d.sign == Sign::ClosingBlankLine);
                (by_blank_line.contains(&true) && self.whitespace_suits_only(rival, dialect))
                    .then_some(if self.closing_blank_line {
                        "it has the escapes of the second; if an editor added its closing blank \
                         line, remove that"
                    } else {
                        "it has the escapes of the second; if an editor removed a closing blank \
                         line, put that back"
                    })
            };
            if let Some(reason) = reason {
                return Err(Error::unknown_dialect(format!(
                    "it could be {} or {}: {reason}",
                    dialect.name, rival.name
                )));
            }
        }
        Ok(())
    }

    /// Whether `rival` finds whitespace among several tokens that `dialect` does not, and not the
    /// reverse. Editors add and drop closing blank lines, which must not change a text silently.
    fn whitespace_suits_only(&self, rival: &Dialect, dialect: &Dialect) -> bool {
        let finds_more = |one, other| {
            self.tokens().any(|token| {
                self.spells(one, token, WHITESPACE) && !self.spells(other, token, WHITESPACE)
            })
        };
        self.rows.len() > 1
            && !self.has_bare(b' ')
            && finds_more(rival, dialect)
            && !finds_more(dialect, rival)
    }
}

fn is_word_with(token: &[u8], any_of: &[u8]) -> bool {
    token.len() > 1 && token.iter().any(|byte| any_of.contains(byte))
}
