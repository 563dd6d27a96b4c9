//! Seeded patterns and options, on a pack with and without an index and on its members as plain
//! text. The tests of the command hold the search of plain text against grep.

use std::fmt::Debug;
use std::io::{self, Write};

use fastrand::Rng;
use hcz::internal::search::{
    Binary, Fault, Goal, Line, Outcome, PackSearch, PackSink, Searcher, Selection, Sink,
};
use hcz::{Member, Pack, PackOptions, Pattern, PatternBuilder};

use super::{book, open};
use crate::fixtures::{Tree, packed};

/// Among them are letters whose other case has another length, or is in ASCII.
const LETTERS: [&str; 16] =
    ["a", "b", "d", "E", "g", "k", "K", "\u{212A}", "s", "ſ", "é", "É", "я", "Я", "水", "_"];

fn word(random: &mut Rng) -> String {
    (0..random.usize(2..8)).map(|_| LETTERS[random.usize(..LETTERS.len())]).collect()
}

/// Lines of about `words_per_line` words, most of which are rare.
fn text(random: &mut Rng, words: &[String], length: usize, words_per_line: usize) -> String {
    let mut text = String::new();
    while text.len() < length {
        let commonness = random.usize(1..=words.len());
        text += &words[random.usize(..commonness)];
        text += if random.usize(..words_per_line) == 0 { "\n" } else { " " };
        text += if random.u8(..40) == 0 { "\n" } else { "" };
    }
    text
}

fn tree(random: &mut Rng, words: &[String]) -> Tree {
    let mut tree = Tree::new();
    for number in 0..40 {
        let length = match number {
            0 | 7 => 110_000,
            _ => random.usize(..[10, 700, 9000][number % 3]),
        };
        let words_per_line = if length < 9000 { [4, 4, 100, 2000][random.usize(..4)] } else { 6 };
        let text = text(random, words, length, words_per_line);
        let units = || "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
        let mut bytes = match number % 10 {
            2 if random.bool() => units().flat_map(u16::to_le_bytes).collect(),
            2 => units().flat_map(u16::to_be_bytes).collect(),
            5 => format!("\u{FEFF}{text}").into(),
            _ => text.into_bytes(),
        };
        if number % 10 == 7 {
            bytes.insert(bytes.len() - random.usize(..=bytes.len() / 4), 0);
        }
        if number % 13 == 1 {
            tree.insert(format!("copy of {number}"), bytes.clone());
        }
        tree.insert(format!("{:02} {number}", random.u8(..99)), bytes);
    }
    tree
}

fn pattern(random: &mut Rng, words: &[String]) -> Pattern {
    let mut word = || words[random.usize(..words.len())].clone();
    let (one, two, three) = (word(), word(), word());
    let (front, back) = one.split_at(one.floor_char_boundary(one.len() / 2));
    let sources = match random.u8(..10) {
        0 => vec![format!("{front}.*{back}|{two}")],
        1 => vec![format!("{front}.?{back}")],
        2 => vec![format!("^{one}|({two})+$")],
        3 => vec![format!("{one} ({two}|[a-k]{{2}})?")],
        4 => vec![one, two, three],
        5 => vec![format!(r"\b{}", one.to_uppercase())],
        6 if random.bool() => vec![front.into()],
        _ => vec![one],
    };
    let builder = PatternBuilder::new().ignore_case(random.bool());
    builder
        .whole_words(random.u8(..4) == 0)
        .whole_lines(random.u8(..12) == 0)
        .build(sources)
        .unwrap()
}

fn selection(random: &mut Rng) -> Selection {
    let mut context = || [0, 0, 0, 1, 3, 200][random.usize(..6)];
    Selection {
        before: context(),
        after: context(),
        goal: *[Goal::Count, Goal::Presence, Goal::Absence]
            .get(random.usize(..8))
            .unwrap_or(&Goal::Lines),
        invert: random.u8(..8) == 0,
        max_count: (random.u8(..5) == 0).then(|| random.u64(..4)),
        numbers_lines: random.bool(),
        binary: [Binary::HideLines, Binary::HideLines, Binary::AsText, Binary::Skip]
            [random.usize(..4)],
    }
}

/// All that a search tells its sink.
#[derive(Default)]
struct Record {
    text: Vec<u8>,
    goal: Goal,
    name: Vec<u8>,
}

impl Record {
    fn lines(&self) -> impl Iterator<Item = impl PartialEq + Debug> {
        self.text.split(|&byte| byte == b'\n').map(String::from_utf8_lossy)
    }
}

impl Sink for Record {
    fn line(&mut self, line: Line) -> io::Result<()> {
        write!(self.text, "{:?} {} {} ", line.number, line.is_selected, line.starts_group)?;
        self.text.write_all(line.text)
    }
}

impl PackSink for Record {
    fn begin(&mut self, member: Member) {
        self.name = member.name().into();
    }

    fn end(&mut self, outcome: Outcome, fault: Option<Fault>) -> io::Result<()> {
        assert!(fault.is_none());
        if outcome.selected > 0 || matches!(self.goal, Goal::Count | Goal::Absence) {
            writeln!(self.text, "{} {outcome:?}", self.name.escape_ascii())?;
        }
        Ok(())
    }

    fn lose_members(&mut self, error: hcz::Error) -> io::Result<()> {
        Err(error.into())
    }
}

fn in_plain_text(tree: &Tree, pattern: &Pattern, selection: Selection) -> Record {
    let (mut searcher, mut record) =
        (Searcher::new(pattern, selection), Record { goal: selection.goal, ..Record::default() });
    for (name, text) in tree {
        record.name = name.clone().into();
        let fault = searcher.search(&mut &text[..], &mut record).err();
        record.end(searcher.outcome(), fault).unwrap();
    }
    record
}

fn in_pack(pack: &Pack, pattern: &Pattern, selection: Selection, threads: usize) -> Record {
    let (mut search, mut record) = (
        PackSearch::new(pack, pattern, selection, |_| true),
        Record { goal: selection.goal, ..Record::default() },
    );
    assert!(search.run(usize::MAX, threads, &mut record).unwrap());
    record
}

#[test]
fn neither_blocks_nor_threads_nor_the_index_change_an_answer() {
    let seeds = std::env::var("HCZ_SEEDS").map_or(4, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let words = Vec::from_iter((0..6000).map(|_| word(random)));
        let tree = tree(random, &words);
        let options = PackOptions::default()
            .with_block_size([1024, 1531, 4096, 1 << 16][seed as usize % 4])
            .with_codebook(book());
        let packs = [false, true].map(|it| open(packed(&tree, options.clone().with_index(it))));
        for round in 0..50 {
            let (pattern, selection) = (pattern(random, &words), selection(random));
            let expected = in_plain_text(&tree, &pattern, selection);
            for pack in &packs {
                let actual = in_pack(pack, &pattern, selection, 1 + round % 3);
                assert!(
                    actual.text == expected.text,
                    "seed {seed}, round {round}, index {}: {pattern:?} {selection:?} gives {:?}",
                    pack.has_index(),
                    actual.lines().zip(expected.lines()).find(|(one, other)| one != other),
                );
            }
        }
    }
}
