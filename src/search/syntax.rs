//! From patterns as typed to one syntax tree that never matches across a line's end.

use std::collections::BTreeMap;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
    Repetition,
};

use crate::{Error, Result};

/// Each state of the lazy DFA lists the alternatives that could start there, which makes states
/// slow to build from about this many on.
const MANY_ALTERNATIVES: usize = 32;

/// After this many letters, few words of a list are left in a branch of its trie.
const TRIE_DEPTH: usize = 4;

/// Matches where any of `sources` does. As in grep, each line of a source is a pattern of its own.
pub(super) fn parse<'a>(
    sources: impl Iterator<Item = &'a [u8]>,
    is_fixed: bool,
    ignores_case: bool,
) -> Result<Hir> {
    let lines = sources.flat_map(|source| source.split(|&byte| byte == b'\n'));
    let parsed = lines.map(|line| parse_line(line, is_fixed, ignores_case).map(within_a_line));
    let alternatives = parsed.collect::<Result<Vec<_>>>()?;
    // The engine makes its own trie of plain literals.
    let are_literals = alternatives.iter().all(|it| it.properties().is_literal());
    if alternatives.len() < MANY_ALTERNATIVES || are_literals {
        return Ok(Hir::alternation(alternatives));
    }
    Ok(trie(alternatives.into_iter().map(parts_of).collect(), TRIE_DEPTH))
}

/// Whether `hir` has a repetition such as `*?`, which asks for a short match.
pub(super) fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(Repetition { greedy: false, .. }))
        || hir.kind().subs().iter().any(is_lazy)
}

fn parse_line(source: &[u8], is_fixed: bool, ignores_case: bool) -> Result<Hir> {
    let mut text = String::new();
    for chunk in source.utf8_chunks() {
        if is_fixed {
            regex_syntax::escape_into(chunk.valid(), &mut text);
        } else {
            text += chunk.valid();
        }
        for byte in chunk.invalid() {
            text += &format!(r"(?-u:\x{byte:02X})");
        }
    }
    let mut parser = ParserBuilder::new().utf8(false).case_insensitive(ignores_case).build();
    parser.parse(&text).map_err(|error| {
        Error::bad_pattern(match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })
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
            let sub = Box::new(within_a_line(*repetition.sub));
            Hir::repetition(Repetition { sub, ..repetition })
        }
        HirKind::Capture(capture) => within_a_line(*capture.sub),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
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

type Sequence = std::vec::IntoIter<Hir>;

fn parts_of(hir: Hir) -> Sequence {
    let parts = match hir.kind() {
        HirKind::Concat(parts) => parts.clone(),
        _ => vec![hir],
    };
    parts.into_iter()
}

/// The alternation of `sequences`, with their common prefixes shared down to `depth` parts.
fn trie(sequences: Vec<Sequence>, depth: usize) -> Hir {
    if depth == 0 || sequences.len() == 1 {
        return Hir::alternation(
            sequences.into_iter().map(|it| Hir::concat(it.collect())).collect(),
        );
    }
    // By printed form, since `Hir` has neither an order nor a hash.
    let mut branches = BTreeMap::<String, (Hir, Vec<Sequence>)>::new();
    for mut sequence in sequences {
        let first = sequence.next().unwrap_or_else(Hir::empty);
        // A repetition of a repetition prints like a lazy one, so only simple parts are shared.
        let key = match first.kind().subs() {
            [] => first.to_string(),
            _ => format!("\n{}", branches.len()),
        };
        branches.entry(key).or_insert((first, Vec::new())).1.push(sequence);
    }
    let branch = |(first, rests)| Hir::concat(vec![first, trie(rests, depth - 1)]);
    Hir::alternation(branches.into_values().map(branch).collect())
}
