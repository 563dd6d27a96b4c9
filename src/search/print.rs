//! The look of the output, which is grep's.

use std::io::{self, Write};

use super::pattern::Pattern;
use super::select::{Line, Outcome, Selection, Sink};

// GNU grep's default colours.
const NAME_COLOUR: &[u8] = b"\x1b[35m\x1b[K";
const NUMBER_COLOUR: &[u8] = b"\x1b[32m\x1b[K";
const SEPARATOR_COLOUR: &[u8] = b"\x1b[36m\x1b[K";
const MATCH_COLOUR: &[u8] = b"\x1b[01;31m\x1b[K";
const NO_COLOUR: &[u8] = b"\x1b[m\x1b[K";

#[derive(Debug, Clone, Copy, Default)]
pub struct Style {
    /// What is printed at the end of each text.
    pub summary: Option<TextSummary>,
    pub shows_names: bool,
    /// A NUL follows each name, in place of a separator or line feed.
    pub ends_names_with_nul: bool,
    /// Each match is printed on a line of its own, in place of its line.
    pub only_matches: bool,
    pub separates_groups: bool,
    pub has_colour: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextSummary {
    Count,
    NameIfSelected,
    NameUnlessSelected,
}

impl Style {
    /// What goes before every group of lines. Texts are printed on several threads, so only the one
    /// who joins their output can tell which group is the very first, and take this off it.
    pub fn group_separator(self) -> &'static [u8] {
        match (self.separates_groups, self.has_colour) {
            (false, _) => b"",
            (true, false) => b"--\n",
            (true, true) => b"\x1b[36m\x1b[K--\x1b[m\x1b[K\n",
        }
    }
}

/// Prints the findings in one text after another.
pub struct Printer<'a, W> {
    pub out: W,
    /// That of the current text.
    pub name: Vec<u8>,
    pattern: &'a Pattern,
    selection: Selection,
    pub style: Style,
}

impl<'a, W: Write> Printer<'a, W> {
    pub fn new(out: W, pattern: &'a Pattern, selection: Selection, style: Style) -> Self {
        Self { out, name: Vec::new(), pattern, selection, style }
    }

    /// Prints what stands for the whole text, if anything does.
    pub fn summarise(&mut self, outcome: Outcome) -> io::Result<()> {
        match (self.style.summary, outcome.selected) {
            (Some(TextSummary::Count), count) => {
                self.name_prefix(b":")?;
                self.out.write_all(itoa::Buffer::new().format(count).as_bytes())?;
                self.out.write_all(b"\n")
            }
            (Some(TextSummary::NameIfSelected), 1..)
            | (Some(TextSummary::NameUnlessSelected), 0) => {
                paint(&mut self.out, self.style, NAME_COLOUR, &self.name)?;
                self.out.write_all(if self.style.ends_names_with_nul { b"\0" } else { b"\n" })
            }
            _ => Ok(()),
        }
    }

    fn prefix(&mut self, line: &Line) -> io::Result<()> {
        let separator = if line.is_selected { b":" } else { b"-" };
        self.name_prefix(separator)?;
        if self.selection.numbers_lines {
            let mut digits = itoa::Buffer::new();
            let number = line.number.map_or("?", |number| digits.format(number));
            self.paint(NUMBER_COLOUR, number.as_bytes())?;
            self.paint(SEPARATOR_COLOUR, separator)?;
        }
        Ok(())
    }

    fn name_prefix(&mut self, separator: &[u8]) -> io::Result<()> {
        if !self.style.shows_names {
            return Ok(());
        }
        paint(&mut self.out, self.style, NAME_COLOUR, &self.name)?;
        if self.style.ends_names_with_nul {
            return self.out.write_all(b"\0");
        }
        self.paint(SEPARATOR_COLOUR, separator)
    }

    fn paint(&mut self, colour: &[u8], text: &[u8]) -> io::Result<()> {
        paint(&mut self.out, self.style, colour, text)
    }
}

impl<W: Write> Sink for Printer<'_, W> {
    fn line(&mut self, line: Line) -> io::Result<()> {
        if line.starts_group {
            self.out.write_all(self.style.group_separator())?;
        }
        let text = &line.text[..line.text.len() - 1];
        let should_match = line.is_selected != self.selection.invert;
        let matches = should_match.then(|| self.pattern.matches_in(text)).into_iter().flatten();
        if self.style.only_matches {
            for span in matches {
                self.prefix(&line)?;
                self.paint(MATCH_COLOUR, &text[span])?;
                self.out.write_all(b"\n")?;
            }
            return Ok(());
        }
        self.prefix(&line)?;
        let mut printed = 0;
        if self.style.has_colour {
            for span in matches {
                self.out.write_all(&text[printed..span.start])?;
                printed = span.end;
                self.paint(MATCH_COLOUR, &text[span])?;
            }
        }
        self.out.write_all(&line.text[printed..])
    }
}

fn paint(out: &mut impl Write, style: Style, colour: &[u8], text: &[u8]) -> io::Result<()> {
    if !style.has_colour {
        return out.write_all(text);
    }
    [colour, text, NO_COLOUR].into_iter().try_for_each(|part| out.write_all(part))
}
