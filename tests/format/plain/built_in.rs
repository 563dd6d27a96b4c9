//! The built-in codebook, read from the document's own tables.

use std::sync::LazyLock;

use super::codebook::{Book, COPY_GROUPS, PHRASES};
use super::reading::Table;

const DOCUMENT: &str = include_str!("../../../docs/format.md");

pub fn book() -> &'static Book {
    static BOOK: LazyLock<Book> = LazyLock::new(from_document);
    &BOOK
}

fn from_document() -> Book {
    let (_, section) = DOCUMENT.split_once("## The built-in codebook").unwrap();
    let (section, _) = section.split_once("\n## ").unwrap();
    let (mut token_groups, mut tokens, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    for row in section.lines().filter(|line| line.ends_with("` |")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let bytes = listed_bytes(cells[3]);
        lengths.push(cells[2].parse().unwrap());
        token_groups.push((bytes.len().ilog2() as usize, tokens.len()));
        tokens.extend(bytes.into_iter().map(|byte| vec![byte]));
    }
    let lists: Vec<Vec<usize>> = section.split("```text").skip(1).map(leading_numbers).collect();
    let [repeats, new_copies, distances] = &lists[..] else {
        panic!("the document should have three lists of code lengths");
    };
    lengths.extend(repeats.iter().chain(new_copies));
    Book {
        id: 0,
        kind: PHRASES,
        token_groups,
        tables: vec![Table::new(&lengths).unwrap()],
        distance_tables: vec![Table::new(distances).unwrap()],
        next_tables: vec![0; tokens.len() + COPY_GROUPS],
        tokens,
        passages: Default::default(),
    }
}

fn listed_bytes(cell: &str) -> Vec<u8> {
    let byte = |word: &str| u8::from_str_radix(word.trim_matches('`'), 16).unwrap();
    match cell.split_once(" to ") {
        Some((first, last)) => (byte(first)..=byte(last)).collect(),
        None => cell.split(' ').map(byte).collect(),
    }
}

fn leading_numbers(text: &str) -> Vec<usize> {
    text.split_whitespace().map_while(|word| word.parse().ok()).collect()
}
