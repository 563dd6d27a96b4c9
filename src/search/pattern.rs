//! A compiled pattern, which finds matching lines among many at once.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use memchr::{memchr, memrchr};
use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, Look};

use super::syntax;
use crate::{Error, Result};

/// The most memory for a compiled pattern. It allows a list of about 100,000 words in any case.
const NFA_BYTES: usize = 100 << 20;

/// The most that each thread spends on states of the lazy DFA. With the engine's own 2 MiB, a list
/// of thousands of words falls back to a simulation that is hundreds of times slower.
const DFA_CACHE_BYTES: usize = 32 << 20;

/// How to read a [`Pattern`]. The default is a regular expression that may match anywhere in a line.
///
/// ```
/// let pattern = hcz::PatternBuilder::new().ignore_case(true).fixed_strings(true).build(["a.b"])?;
/// assert!(pattern.is_match(b"see A.B") && !pattern.is_match(b"see a-b"));
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct PatternBuilder {
    ignore_case: bool,
    fixed_strings: bool,
    whole_words: bool,
    whole_lines: bool,
}

impl PatternBuilder {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Matches without regard to case, as `grep -i` does.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Takes the patterns as plain text, as `grep -F` does.
    pub fn fixed_strings(self, fixed_strings: bool) -> Self {
        Self { fixed_strings, ..self }
    }

    /// Allows no word character on either side of a match, as `grep -w` does.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Matches only whole lines, as `grep -x` does.
    pub fn whole_lines(self, whole_lines: bool) -> Self {
        Self { whole_lines, ..self }
    }

    /// A pattern that matches where any of `patterns` does, or any line of one.
    ///
    /// Fails with [`Error::BadPattern`] or [`Error::TooLarge`].
    pub fn build(self, patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Pattern> {
        let patterns = Vec::from_iter(patterns);
        let sources = patterns.iter().map(AsRef::as_ref);
        let hir = syntax::parse(sources, self.fixed_strings, self.ignore_case)?;
        let between = |start, hir, end| Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]);
        let hir = match (self.whole_lines, self.whole_words) {
            (true, _) => between(Look::StartLF, hir, Look::EndLF),
            (_, true) => between(Look::WordStartHalfAscii, hir, Look::WordEndHalfAscii),
            _ => hir,
        };
        Ok(Pattern {
            leftmost: compile(&hir, MatchKind::LeftmostFirst)?,
            longest: OnceLock::new(),
            is_lazy: syntax::is_lazy(&hir),
            hir: Arc::new(hir),
            checks_word_edges: self.whole_words && !self.whole_lines,
        })
    }
}

/// What to look for in each line of a text.
///
/// The syntax is that of the `regex` crate, matched against bytes. Bytes of a pattern that are not
/// UTF-8 match themselves. Threads may share a pattern, but are faster with a clone each.
#[derive(Clone)]
pub struct Pattern {
    /// Never matches a line feed, so it can run over many lines at once.
    hir: Arc<Hir>,
    leftmost: Regex,
    /// Finds the longest match from a given start, which POSIX prefers to the first alternative.
    /// Most searches only select lines, and never compile it.
    longest: OnceLock<Option<Regex>>,
    is_lazy: bool,
    /// The regexes know word edges in ASCII only: the engine's Unicode edges are slow, and are never
    /// found beside a byte that is not UTF-8. So other characters are checked afterwards.
    checks_word_edges: bool,
}

impl Pattern {
    /// A regular expression. [`PatternBuilder`] has the options.
    pub fn new(pattern: impl AsRef<[u8]>) -> Result<Self> {
        PatternBuilder::new().build([pattern])
    }

    /// Whether `line`, which is given without its line feed, matches.
    pub fn is_match(&self, line: &[u8]) -> bool {
        self.match_from(line, 0).is_some()
    }

    pub(super) fn hir(&self) -> &Hir {
        &self.hir
    }

    /// The first of `lines` that matches, with its line feed. Every line must end in one.
    pub(super) fn find_line(&self, lines: &[u8]) -> Option<Range<usize>> {
        let mut from = 0;
        while from < lines.len() {
            // Without the last line feed, `^` cannot match an imagined empty line after it.
            let input = Input::new(&lines[..lines.len() - 1]).range(from..).earliest(true);
            let within = self.leftmost.search_half(&input)?.offset();
            let start = memrchr(b'\n', &lines[..within]).map_or(0, |before| before + 1);
            let end = within + memchr(b'\n', &lines[within..])?;
            let line = &lines[start..end];
            if !self.checks_word_edges || line.is_ascii() || self.is_match(line) {
                return Some(start..end + 1);
            }
            from = end + 1;
        }
        None
    }

    /// The matches in `line` that are not empty.
    pub(super) fn matches_in(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut from = 0;
        let all = std::iter::from_fn(move || {
            let mut span = self.match_from(line, from)?;
            if !self.is_lazy {
                span.end = self.longest_end(line, span.start).unwrap_or(span.end);
            }
            from = span.end.max(span.start + 1);
            Some(span)
        });
        all.filter(|span| !span.is_empty())
    }

    /// Some match with the leftmost start at or after `from`.
    fn match_from(&self, line: &[u8], mut from: usize) -> Option<Range<usize>> {
        while from <= line.len() {
            let Range { start, end } = self.leftmost.find(Input::new(line).range(from..))?.range();
            if start == 0 || !self.is_in_word(line, start - 1) {
                if !self.is_in_word(line, end) {
                    return Some(start..end);
                }
                if let Some(end) = self.longest_end(line, start) {
                    return Some(start..end);
                }
            }
            from = start + 1;
            while self.is_in_word(line, from - 1) {
                from += 1;
            }
        }
        None
    }

    /// The end of the longest match that starts at `start`.
    fn longest_end(&self, line: &[u8], start: usize) -> Option<usize> {
        let longest = self.longest.get_or_init(|| compile(&self.hir, MatchKind::All).ok());
        let mut input = Input::new(line).range(start..).anchored(Anchored::Yes);
        loop {
            let end = longest.as_ref()?.search_half(&input)?.offset();
            if !self.is_in_word(line, end) {
                return Some(end);
            }
            input.set_end(end.checked_sub(1).filter(|&end| end >= start)?);
        }
    }

    /// Whether whole words are wanted, and the byte at `at` is part of a word character.
    fn is_in_word(&self, line: &[u8], at: usize) -> bool {
        let covers_it = |start: usize| {
            let bytes = &line[start..line.len().min(start + char::MAX_LEN_UTF8)];
            let first = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
            first
                .is_some_and(|it| start + it.len_utf8() > at && regex_syntax::is_word_character(it))
        };
        let earliest = (at + 1).saturating_sub(char::MAX_LEN_UTF8);
        self.checks_word_edges && at < line.len() && (earliest..=at).any(covers_it)
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Pattern").field(&self.hir.to_string()).finish()
    }
}

/// The syntax is known to be good by now, so only the engine's limits can fail.
fn compile(hir: &Hir, kind: MatchKind) -> Result<Regex> {
    let config = Regex::config()
        .match_kind(kind)
        // Literal searches report the first alternative that matches, not the longest.
        .auto_prefilter(kind == MatchKind::LeftmostFirst)
        .utf8_empty(false)
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(NFA_BYTES))
        .hybrid_cache_capacity(DFA_CACHE_BYTES);
    let built = Regex::builder().configure(config).build_from_hir(hir);
    built.map_err(|_| Error::too_large("the pattern passes the limit on its compiled size"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(builder: PatternBuilder, patterns: &[&str], line: &[u8]) -> Vec<String> {
        let pattern = builder.build(patterns).unwrap();
        let found = pattern.matches_in(line).map(|span| line[span].escape_ascii().to_string());
        let found = Vec::from_iter(found);
        assert_eq!(pattern.find_line(&[line, b"\n"].concat()).is_some(), !found.is_empty());
        found
    }

    #[test]
    fn the_longest_match_wins_unless_a_short_one_is_asked_for() {
        let plain = PatternBuilder::new();
        assert_eq!(matches(plain, &["l", "level"], b"levels l"), ["level", "l"]);
        assert_eq!(matches(plain, &["(a|ab)(c|bcd)?"], b"abcd abc"), ["abcd", "abc"]);
        assert_eq!(matches(plain, &["<.*?>"], b"<a><b>"), ["<a>", "<b>"]);
    }

    #[test]
    fn word_edges_follow_unicode_beside_invalid_bytes() {
        let words = PatternBuilder::new().whole_words(true);
        let line = |text: &str| [b"\xFF", text.as_bytes(), b"\xC3"].concat();
        assert!(matches(words, &["caf"], &line("café écaf")).is_empty());
        assert_eq!(matches(words, &["caf"], &line("caf café—caf")), ["caf", "caf"]);
        assert_eq!(matches(words, &["a b|a"], &line("a bé")), ["a"]);
        assert!(!words.build([""]).unwrap().is_match("é".as_bytes()));
    }

    #[test]
    fn a_long_list_matches_what_its_patterns_match_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut word = |parts: &[&str]| -> String {
            (0..random.usize(3..7)).map(|_| parts[random.usize(..parts.len())]).collect()
        };
        let parts = ["a", "k", "é", "7", "_", "a", "k", "é", "7", "_", "(a+)?", "a+?"];
        let list = Vec::from_iter((0..60).map(|_| word(&parts)));
        let builder = PatternBuilder::new().ignore_case(true).whole_lines(true);
        let all = builder.build(&list).unwrap();
        let each = Vec::from_iter(list.iter().map(|it| builder.build([it]).unwrap()));
        let mut matched = 0;
        for _ in 0..3000 {
            let line = word(&["A", "\u{212A}", "É", "7", "_"]);
            let expected = each.iter().any(|it| it.is_match(line.as_bytes()));
            assert_eq!(all.is_match(line.as_bytes()), expected, "{line}");
            matched += usize::from(expected);
        }
        assert!(matched > 50);
    }
}
