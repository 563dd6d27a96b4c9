//! Turns the user's pattern into a search for whole lines.

use std::ops::Range;
use std::os::unix::ffi::OsStrExt;

use memchr::{memchr, memrchr};
use regex::bytes::Regex;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
    Look, Repetition,
};

use crate::cli::args::Search;
use crate::cli::report::Problem;

type Result<T> = std::result::Result<T, Problem>;

/// A pattern that never matches across a line's end, so it can run over many lines at once.
///
/// Each thread needs a clone, or they would contend for the engine's scratch space.
#[derive(Clone)]
pub(super) struct Pattern {
    anywhere: Regex,
    whole_word: Option<WholeWord>,
}

/// Word edges slow the engine down, so they are checked only on lines that match without them.
#[derive(Clone)]
struct WholeWord {
    /// Unicode edges are never found next to bytes that are not UTF-8.
    in_ascii_or_raw_bytes: Regex,
    in_unicode: Regex,
}

impl Pattern {
    /// As in grep, each line of the pattern is a pattern of its own, and any of them may match.
    pub(super) fn new(search: &Search) -> Result<Self> {
        let alternatives =
            search.pattern.as_bytes().split(|&byte| byte == b'\n').map(|line| parse(line, search));
        let hir = within_a_line(Hir::alternation(alternatives.collect::<Result<_>>()?));
        let between =
            |start, end| compile(&Hir::concat(vec![Hir::look(start), hir.clone(), Hir::look(end)]));
        let whole_word = if search.whole_words {
            Some(WholeWord {
                in_ascii_or_raw_bytes: between(Look::WordStartHalfAscii, Look::WordEndHalfAscii)?,
                in_unicode: between(Look::WordStartHalfUnicode, Look::WordEndHalfUnicode)?,
            })
        } else {
            None
        };
        Ok(Self { anywhere: compile(&hir)?, whole_word })
    }

    /// The first of `lines` that matches, with its line feed. Every line must end in one.
    pub(super) fn find_line(&self, lines: &[u8]) -> Option<Range<usize>> {
        let mut from = 0;
        while from < lines.len() {
            // Without the last line feed, `^` cannot match an imagined empty line after it.
            let within = self.anywhere.shortest_match_at(&lines[..lines.len() - 1], from)?;
            let start = memrchr(b'\n', &lines[..within]).map_or(0, |before| before + 1);
            let end = within + memchr(b'\n', &lines[within..])?;
            let line = &lines[start..end];
            if self.whole_word.is_none() || self.exact_for(line).is_match(line) {
                return Some(start..end + 1);
            }
            from = end + 1;
        }
        None
    }

    /// The parts of `line` to highlight.
    pub(super) fn matches_in(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        self.exact_for(line)
            .find_iter(line)
            .map(|found| found.range())
            .filter(|span| !span.is_empty())
    }

    fn exact_for(&self, line: &[u8]) -> &Regex {
        match &self.whole_word {
            None => &self.anywhere,
            Some(word) if line.is_ascii() || str::from_utf8(line).is_err() => {
                &word.in_ascii_or_raw_bytes
            }
            Some(word) => &word.in_unicode,
        }
    }
}

fn parse(source: &[u8], search: &Search) -> Result<Hir> {
    let mut text = String::new();
    for chunk in source.utf8_chunks() {
        if search.fixed_string {
            text += &regex::escape(chunk.valid());
        } else {
            text += chunk.valid();
        }
        for byte in chunk.invalid() {
            text += &format!(r"(?-u:\x{byte:02X})");
        }
    }
    let mut parser = ParserBuilder::new().utf8(false).case_insensitive(search.ignore_case).build();
    parser.parse(&text).map_err(|error| {
        let fault = match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        };
        Problem::new(format!("bad pattern: {fault}"))
            .hint("put a backslash before special characters, or use -F")
    })
}

/// The syntax is known to be good by now, so only the engine's limits can fail.
fn compile(hir: &Hir) -> Result<Regex> {
    Regex::new(&hir.to_string()).map_err(|_| {
        Problem::new("the pattern is too large").hint("use fewer repetitions, or search in parts")
    })
}

/// What `hir` means when each line is searched alone: no line feeds, and anchors at every line.
fn within_a_line(hir: Hir) -> Hir {
    let each = |parts: Vec<Hir>| parts.into_iter().map(within_a_line).collect();
    match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) if literal.0.contains(&b'\n') => Hir::fail(),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Class(class) => Hir::class(without_line_feed(class)),
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) => Hir::look(Look::EndLF),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Repetition(repetition) => {
            // The group keeps `(a+)?` from being printed as the lazy `a+?`.
            let sub = Box::new(grouped(within_a_line(*repetition.sub)));
            Hir::repetition(Repetition { sub, ..repetition })
        }
        HirKind::Capture(capture) => within_a_line(*capture.sub),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
    }
}

fn grouped(hir: Hir) -> Hir {
    match hir.kind() {
        HirKind::Repetition(_) => {
            Hir::capture(Capture { index: 1, name: None, sub: Box::new(hir) })
        }
        _ => hir,
    }
}

fn without_line_feed(mut class: Class) -> Class {
    match &mut class {
        Class::Unicode(set) => {
            set.difference(&ClassUnicode::new([ClassUnicodeRange::new('\n', '\n')]))
        }
        Class::Bytes(set) => set.difference(&ClassBytes::new([ClassBytesRange::new(b'\n', b'\n')])),
    }
    class
}
