//! The look of the output, which is grep's.

use std::borrow::Cow;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use hcz::files::escape::shown;

use super::Fault;
use super::outlet::FileOutput;
use super::pattern::Pattern;

const NAME_COLOUR: &[u8] = b"\x1b[35m\x1b[K";
const NUMBER_COLOUR: &[u8] = b"\x1b[32m\x1b[K";
const SEPARATOR_COLOUR: &[u8] = b"\x1b[36m\x1b[K";
const MATCH_COLOUR: &[u8] = b"\x1b[01;31m\x1b[K";
const NO_COLOUR: &[u8] = b"\x1b[m\x1b[K";

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) shows_names: bool,
    pub(super) on_terminal: bool,
    pub(super) has_colour: bool,
}

impl Style {
    /// The line between groups of lines, in parts.
    pub(super) fn group_separator(self) -> [&'static [u8]; 4] {
        if self.has_colour {
            [SEPARATOR_COLOUR, b"--", NO_COLOUR, b"\n"]
        } else {
            [b"", b"--", b"", b"\n"]
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Selected,
    Context,
}

#[derive(Clone, Copy)]
pub(super) enum LineNumber {
    Hidden,
    Known(u64),
    /// Damage has hidden how many lines came before.
    Unknown,
}

impl LineNumber {
    /// Counting takes time, so `lines` is called only if the count will be shown.
    pub(super) fn advance(&mut self, lines: impl FnOnce() -> usize) {
        if let Self::Known(number) = self {
            *number += lines() as u64;
        }
    }
}

/// Prints for one file.
pub(super) struct Printer<'a, 'o> {
    output: &'a mut FileOutput<'o>,
    path: &'a Path,
    name: Cow<'a, [u8]>,
    style: Style,
    has_group: bool,
}

impl<'a, 'o> Printer<'a, 'o> {
    pub(super) fn new(output: &'a mut FileOutput<'o>, path: &'a Path, style: Style) -> Self {
        // A program that reads the names needs them exact, and a terminal must not act on them.
        let name = if style.on_terminal {
            Cow::Owned(shown(path).to_string().into_bytes())
        } else {
            Cow::Borrowed(path.as_os_str().as_bytes())
        };
        Self { output, path, name, style, has_group: false }
    }

    pub(super) fn mark_selected(&mut self) {
        self.output.mark_selected();
    }

    pub(super) fn start_group(&mut self) -> Result<(), Fault> {
        if !std::mem::replace(&mut self.has_group, true) {
            self.output.separate_from_earlier_files();
            return Ok(());
        }
        self.style.group_separator().into_iter().try_for_each(|part| self.output.write(part))
    }

    /// Prints `line`, which ends in a line feed, with the matches of `pattern` in colour.
    pub(super) fn line(
        &mut self,
        line: &[u8],
        number: LineNumber,
        role: Role,
        pattern: Option<&Pattern>,
    ) -> Result<(), Fault> {
        let separator = if role == Role::Selected { b":" } else { b"-" };
        self.name_prefix(separator)?;
        match number {
            LineNumber::Hidden => {}
            LineNumber::Known(number) => {
                self.number_prefix(itoa::Buffer::new().format(number), separator)?
            }
            LineNumber::Unknown => self.number_prefix("?", separator)?,
        }
        let mut printed = 0;
        if let Some(pattern) = pattern.filter(|_| self.style.has_colour) {
            for span in pattern.matches_in(&line[..line.len() - 1]) {
                self.output.write(&line[printed..span.start])?;
                printed = span.end;
                paint(self.output, self.style, MATCH_COLOUR, &line[span])?;
            }
        }
        self.output.write(&line[printed..])
    }

    pub(super) fn name(&mut self) -> Result<(), Fault> {
        paint(self.output, self.style, NAME_COLOUR, &self.name)?;
        self.output.write(b"\n")
    }

    pub(super) fn count(&mut self, count: u64) -> Result<(), Fault> {
        self.name_prefix(b":")?;
        self.output.write(itoa::Buffer::new().format(count).as_bytes())?;
        self.output.write(b"\n")
    }

    pub(super) fn binary_match(&mut self) {
        self.output.remark(format!("hcz: {}: binary file matches", shown(self.path)));
    }

    fn name_prefix(&mut self, separator: &[u8]) -> Result<(), Fault> {
        if !self.style.shows_names {
            return Ok(());
        }
        paint(self.output, self.style, NAME_COLOUR, &self.name)?;
        paint(self.output, self.style, SEPARATOR_COLOUR, separator)
    }

    fn number_prefix(&mut self, number: &str, separator: &[u8]) -> Result<(), Fault> {
        paint(self.output, self.style, NUMBER_COLOUR, number.as_bytes())?;
        paint(self.output, self.style, SEPARATOR_COLOUR, separator)
    }
}

fn paint(output: &mut FileOutput, style: Style, colour: &[u8], text: &[u8]) -> Result<(), Fault> {
    if !style.has_colour {
        return output.write(text);
    }
    [colour, text, NO_COLOUR].into_iter().try_for_each(|part| output.write(part))
}
