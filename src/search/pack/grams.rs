//! Derives from a pattern the grams that any matching line must have.
//!
//! The aim is that of Russ Cox's trigram queries. The method is simpler: walk the pattern from left
//! to right, keeping the few strings that the text matched so far can end in. When they grow too
//! many, or the pattern stops being specific, require that a line contain one of them.

use std::collections::BTreeSet;

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use crate::pack::index::{GRAM_BYTES, Query};

/// Enough for both cases of the four characters that a gram can touch. An OR of many more strings
/// would rule out few blocks.
const MOST_STRINGS: usize = 16;

type Strings = BTreeSet<Vec<u8>>;

pub(super) fn query_for(hir: &Hir) -> Query {
    let mut walk = Walk::after(unknown());
    walk.visit(hir);
    walk.finish().0
}

/// Every text ends in the empty string.
fn unknown() -> Strings {
    [Vec::new()].into()
}

struct Walk {
    required: Vec<Query>,
    /// The text matched so far ends in one of these, once its ASCII letters are in lower case.
    endings: Strings,
}

impl Walk {
    fn after(endings: Strings) -> Self {
        Self { required: Vec::new(), endings }
    }

    fn finish(mut self) -> (Query, Strings) {
        self.require_endings();
        (Query::and(self.required), self.endings)
    }

    fn visit(&mut self, hir: &Hir) {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.append(&[literal.0.to_ascii_lowercase()].into()),
            HirKind::Class(class) => match members(class) {
                Some(members) => self.append(&members),
                None => self.lose_track(),
            },
            HirKind::Capture(capture) => self.visit(&capture.sub),
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.visit(part)),
            HirKind::Alternation(branches) => self.branch(branches),
            HirKind::Repetition(repetition) => self.repeat(repetition),
        }
    }

    fn append(&mut self, strings: &Strings) {
        if self.endings.len() * strings.len() > MOST_STRINGS {
            self.require_endings();
            self.shorten_endings(MOST_STRINGS / strings.len());
        }
        let after = |ending: Vec<u8>| strings.iter().map(move |it| [&ending[..], it].concat());
        self.endings = std::mem::take(&mut self.endings).into_iter().flat_map(after).collect();
    }

    fn branch<'a>(&mut self, branches: impl IntoIterator<Item = &'a Hir>) {
        self.require_endings();
        let before = std::mem::take(&mut self.endings);
        let queries = branches.into_iter().map(|branch| {
            let mut walk = Self::after(before.clone());
            walk.visit(branch);
            let (query, endings) = walk.finish();
            self.endings.extend(endings);
            query
        });
        let any = Query::or(queries);
        self.required.push(any);
        self.shorten_endings(MOST_STRINGS);
    }

    fn repeat(&mut self, repetition: &Repetition) {
        let Repetition { min, max, ref sub, .. } = *repetition;
        if (min, max) == (0, Some(1)) {
            return self.branch([sub, &Hir::empty()]);
        }
        // Further copies add no new gram. Nested ones would take exponential time.
        let copies = min.min(if sub.kind().subs().is_empty() { GRAM_BYTES as u32 + 1 } else { 1 });
        (0..copies).for_each(|_| self.visit(sub));
        if max != Some(copies) {
            self.lose_track();
        }
    }

    fn lose_track(&mut self) {
        self.require_endings();
        self.endings = unknown();
    }

    /// Keeps of the endings only what can begin a later gram.
    fn require_endings(&mut self) {
        self.required.push(Query::or(self.endings.iter().map(|it| Query::containing(it))));
        self.cut_endings_to(GRAM_BYTES - 1);
    }

    fn shorten_endings(&mut self, most: usize) {
        for length in (0..GRAM_BYTES).rev() {
            if self.endings.len() > most {
                self.cut_endings_to(length);
            }
        }
    }

    fn cut_endings_to(&mut self, length: usize) {
        let cut = |ending: &Vec<u8>| ending[ending.len().saturating_sub(length)..].to_vec();
        self.endings = self.endings.iter().map(cut).collect();
    }
}

/// The strings that `class` matches, if they are few.
fn members(class: &Class) -> Option<Strings> {
    let all: Box<dyn Iterator<Item = Vec<u8>>> = match class {
        Class::Unicode(set) => Box::new(
            set.iter().flat_map(|it| it.start()..=it.end()).map(|it| it.to_string().into()),
        ),
        Class::Bytes(set) => {
            Box::new(set.iter().flat_map(|it| it.start()..=it.end()).map(|it| vec![it]))
        }
    };
    let first = Vec::from_iter(all.take(MOST_STRINGS + 1));
    (first.len() <= MOST_STRINGS).then(|| first.iter().map(|it| it.to_ascii_lowercase()).collect())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::pack::index::Gram;
    use crate::search::{Pattern, syntax};

    fn admits(query: &Query, line: &str) -> bool {
        match query {
            Query::Has(gram) => Gram::at_each_byte(line.as_bytes()).any(|it| it == Some(*gram)),
            Query::And(parts) => parts.iter().all(|part| admits(part, line)),
            Query::Or(parts) => parts.iter().any(|part| admits(part, line)),
        }
    }

    #[test]
    fn a_query_rules_out_lines_that_lack_a_part_of_the_pattern() {
        let cases = [
            ("water level", "water level", "water  level"),
            ("(?i)water.*LEVEL|gauge", "Water: level", "water gaug"),
            ("(?i)kiss", "\u{212A}i\u{17F}S", "kis"),
            ("(?i)привет", "ПриВЕТ", "привес"),
            ("colou?r", "color", "colon"),
            ("gr[ae]y|(red|blue)ish", "redish", "groy red ish"),
            (r"\bid_\d+_0{4,}", "id_7_00000", "id_7_000"),
            (r"water|a\nb", "water", "ab"),
        ];
        for (pattern, matching, other) in cases {
            let query = query_for(Pattern::new(pattern).unwrap().hir());
            assert!(admits(&query, matching) && !admits(&query, other), "{pattern}");
        }
        for pattern in ["", "abc", r"\w+", "water|x", "(water)*", "ion.[a-c]"] {
            assert_eq!(query_for(Pattern::new(pattern).unwrap().hir()), Query::ANYTHING);
        }
    }

    /// A pattern, and a string that it matches.
    fn example(random: &mut Rng, depth: u32) -> (String, String) {
        const LEAVES: [(&str, &str); 10] = [
            ("a", "a"),
            ("Bc", "Bc"),
            ("defg", "defg"),
            ("(?i:k)", "\u{212A}"),
            ("(?i:és)", "Éſ"),
            ("水", "水"),
            ("[x-zQ]", "Q"),
            (r"\d", "7"),
            (".", "é"),
            (r"(?-u:[\x41-\x44])", "C"),
        ];
        if depth == 0 {
            let (pattern, text) = LEAVES[random.usize(..LEAVES.len())];
            return (pattern.into(), text.into());
        }
        let [(one, its), (other, others)] = [(); 2].map(|()| example(random, depth - 1));
        let (min, extra) = (random.usize(..7), random.usize(..2));
        match random.u8(..9) {
            0 => (format!("({one}|{other})"), if random.bool() { its } else { others }),
            1 => (format!("({one})?"), its.repeat(extra)),
            2 => (format!("({one})+"), its.repeat(1 + extra)),
            3 if depth < 3 => {
                (format!("({one}){{{min},{}}}", min + extra), its.repeat(min + extra))
            }
            _ => (one + &other, its + &others),
        }
    }

    #[test]
    fn a_query_admits_every_match() {
        let (mut random, mut specific) = (Rng::with_seed(1), 0);
        for round in 0..2000 {
            let (source, line) = example(&mut random, 1 + round % 4);
            let hir = syntax::parse([source.as_bytes()].into_iter(), false, false);
            let query = query_for(&hir.unwrap());
            assert!(admits(&query, &line), "{source} on {line}");
            specific += usize::from(!admits(&query, ""));
        }
        assert!(specific > 500, "{specific}");
    }
}
