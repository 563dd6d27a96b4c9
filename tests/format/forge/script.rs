//! A block spelled out symbol by symbol.

use std::sync::LazyLock;

use fastrand::Rng;

use super::section::{Pick, Section, Step, bytes_of, write_number, write_own_lengths};
use crate::plain::codebook::{PASSAGE, PHRASES};
use crate::plain::payload::{bucket, distance_table, lanes_in_version_1};
use crate::plain::{Book, Version, own_tables};

pub const LANES: [usize; 4] = [1, 2, 4, 8];

/// The tokens and groups of all own tables.
static OWN_ALPHABET: LazyLock<Book> = LazyLock::new(|| {
    let lengths = [vec![8; 182], vec![9; 148], vec![6; 52], vec![7; 24]];
    own_tables::book(&lengths.concat()).unwrap()
});

#[derive(Clone)]
pub struct Script<'a> {
    book: &'a Book,
    pub version: Version,
    /// How many passages random copies reach.
    pub passage_count: usize,
    /// Just one, unless the block has its own tables.
    sections: Vec<Section>,
    has_own_tables: bool,
    latest_distance: usize,
    pub text: Vec<u8>,
}

impl<'a> Script<'a> {
    /// For version 2, in one lane.
    pub fn new(book: &'a Book) -> Self {
        Self::in_lanes(book, 1)
    }

    pub fn in_lanes(book: &'a Book, lanes: usize) -> Self {
        Self {
            book,
            version: Version::Two,
            passage_count: book.passages.len(),
            sections: vec![Section { start: 0, lanes, steps: Vec::new() }],
            has_own_tables: false,
            latest_distance: 1,
            text: Vec::new(),
        }
    }

    /// Its first section has `lanes` lanes.
    pub fn with_own_tables(lanes: usize) -> Self {
        Self { has_own_tables: true, ..Self::in_lanes(&OWN_ALPHABET, lanes) }
    }

    pub fn next_section(&mut self, lanes: usize) {
        self.sections.push(Section { start: self.text.len(), lanes, steps: Vec::new() });
    }

    /// In any version and layout.
    pub fn random(rng: &mut Rng, book: &'a Book, length: usize) -> Self {
        let (lanes, sort) = (rng.choice(LANES).unwrap(), rng.u8(..4));
        let mut script =
            if sort == 0 { Self::with_own_tables(lanes) } else { Self::in_lanes(book, lanes) };
        while sort == 0 && length - script.text.len() >= 2 && rng.bool() {
            let end = rng.usize(script.text.len() + 1..length);
            script.fill(rng, end);
            script.next_section(rng.choice(LANES).unwrap());
        }
        script.fill(rng, length);
        if sort == 1 {
            script.version = Version::One;
        }
        script
    }

    /// Up to exactly `length` bytes with phrases, and else as near below as the tokens happen to get.
    pub fn fill(&mut self, rng: &mut Rng, length: usize) {
        let book = self.book;
        let (copy_share, copy_groups) = (rng.f32(), rng.usize(1..=37));
        let tokens = if self.has_own_tables { 1 << rng.u8(..=8) } else { book.tokens.len() };
        let mut misses = 0;
        while self.text.len() < length && misses < 20 {
            let (token, room) = (rng.usize(..tokens), length - self.text.len());
            let copy_length = copy_length(rng.usize(..copy_groups), rng.usize(..));
            if book.kind == PHRASES && copy_length <= room && rng.f32() < copy_share {
                self.try_random_copy(rng, copy_length);
            } else if book.tokens[token].len() <= room {
                self.token(token);
            } else if book.kind != PHRASES {
                misses += 1;
            }
        }
    }

    fn try_random_copy(&mut self, rng: &mut Rng, length: usize) {
        let done = self.text.len();
        let reach = done.clamp(1, 1 << rng.u32(..=20));
        let mut distances = vec![None, Some(reach), Some(rng.usize(1..=reach))];
        if self.passage_count > 0 && length <= PASSAGE {
            let start = done + PASSAGE * rng.usize(1..=self.passage_count);
            let offsets = [0, PASSAGE - length, rng.usize(..=PASSAGE - length)];
            distances.push(Some(start - rng.choice(offsets).unwrap()));
        }
        let distance = rng.choice(distances).unwrap();
        let is_valid = match distance.unwrap_or(self.latest_distance).saturating_sub(done) {
            0 => true,
            back => {
                let passage = self.passage_count.checked_sub(back.div_ceil(PASSAGE));
                passage.is_some_and(|it| self.book.passage(it).is_ok())
                    && length <= (back - 1) % PASSAGE + 1
            }
        };
        if is_valid {
            self.copy(length, distance);
        }
    }

    /// Uses every token, copy group and distance group of a codebook of phrases without passages.
    /// The originals of golden files come from here, so it must not change.
    pub fn tour(mut self) -> Self {
        (0..self.book.tokens.len()).for_each(|token| self.token(token));
        for group in 0..36 {
            self.copy(copy_length(group, 0), Some(200 + group));
            self.copy(copy_length(group, usize::MAX), None);
        }
        (0..8).for_each(|index| self.copy(copy_length(36, index), Some(251 - index)));
        self.copy(1 << 18, None);
        while self.text.len() < 940_000 {
            self.copy(1 << 15, None);
        }
        for group in 0..76 {
            self.copy(5, Some(1 + bucket(group).1 + group % (1 << bucket(group).0)));
        }
        self
    }

    pub fn token(&mut self, token: usize) {
        let groups = &self.book.token_groups;
        let group = groups.partition_point(|&(_, first)| first <= token) - 1;
        let (index_bits, first) = groups[group];
        self.push(Step {
            symbol: (group, token - first, index_bits),
            next_table: self.book.next_tables[token].into(),
            distance: None,
        });
        self.text.extend(&self.book.tokens[token]);
    }

    /// Adds `text` a byte at a time.
    pub fn spell(&mut self, text: &[u8]) {
        for byte in text.chunks(1) {
            self.token(self.book.tokens.iter().position(|token| token == byte).unwrap());
        }
    }

    /// A new copy if there is a distance, and else a repeat. Bytes from nowhere are zeros.
    pub fn copy(&mut self, length: usize, distance: Option<usize>) {
        let book = self.book;
        let (group, index, index_bits) = match length {
            ..2048 => in_bucket(length - 2),
            _ => (36, length.ilog2() as usize - 11, 3),
        };
        let group = group + if distance.is_some() { 37 } else { 0 };
        let table = distance_table(book, self.text.len());
        self.push(Step {
            symbol: (book.token_groups.len() + group, index, index_bits),
            next_table: book.next_tables[book.tokens.len() + group].into(),
            distance: distance.map(|distance| (table, in_bucket(distance - 1))),
        });
        self.latest_distance = distance.unwrap_or(self.latest_distance);
        let before = PASSAGE * book.passages.len();
        for _ in 0..length {
            self.text.push(match (before + self.text.len()).checked_sub(self.latest_distance) {
                Some(source) if source >= before => self.text[source - before],
                Some(source) => book.passage(source / PASSAGE).map_or(0, |it| it[source % PASSAGE]),
                None => 0,
            });
        }
    }

    fn push(&mut self, step: Step) {
        self.sections.last_mut().unwrap().steps.push(step);
    }

    /// The block, stored if coding would not make it smaller.
    pub fn block(&mut self, offset: usize, last: bool) -> Vec<u8> {
        let payload = self.payload();
        super::block(&self.text, &payload, offset, last)
    }

    /// The text itself if coding would not make it smaller.
    pub fn payload(&mut self) -> Vec<u8> {
        let coded = bytes_of(&self.bits());
        if coded.len() < self.text.len() { coded } else { self.text.clone() }
    }

    /// A bare record: with an end mark if the script allows that, and else as one block.
    pub fn bare(&mut self) -> Vec<u8> {
        self.version = Version::Two;
        self.sections[0].lanes =
            self.sections[0].lanes.max(1 + usize::from(self.text.len() > 4096));
        match self.bits() {
            _ if self.text.is_empty() => Vec::new(),
            bits if bits[0] == 0 => bytes_of(&[bits, vec![1]].concat()),
            _ => [vec![0x81], super::bare_block(self.text.len(), &self.payload())].concat(),
        }
    }

    pub fn bits(&mut self) -> Vec<u8> {
        let mut bits = Vec::new();
        if self.version == Version::One {
            self.sections[0].lanes = lanes_in_version_1(self.text.len());
        }
        if !self.has_own_tables {
            self.sections[0].write(self.version, self.book, self.text.len(), &mut bits);
            return bits;
        }
        bits.extend([1, 1, 1]);
        for (number, section) in self.sections.iter().enumerate() {
            let end = self.sections.get(number + 1).map(|next| next.start);
            let length = end.unwrap_or(self.text.len()) - section.start;
            bits.push(end.is_some().into());
            write_number(length, if end.is_some() { 20 } else { 0 }, &mut bits);
            let lengths = section.own_lengths();
            write_own_lengths(&lengths, &mut bits);
            section.write(Version::Two, &own_tables::book(&lengths).unwrap(), length, &mut bits);
        }
        bits
    }

    /// A frame of this one block, which names `book`.
    pub fn frame(&mut self, book: &Book) -> Vec<u8> {
        [super::named_header(self.version, book), self.block(0, true)].concat()
    }
}

/// `index` is cut to the group's width.
fn copy_length(group: usize, index: usize) -> usize {
    let (index_bits, first) = bucket(group);
    match group {
        36 => 2048 << (index % 8),
        _ => 2 + first + index % (1 << index_bits),
    }
}

fn in_bucket(value: usize) -> Pick {
    let group = (0..).find(|group| bucket(group + 1).1 > value).unwrap();
    let (index_bits, first) = bucket(group);
    (group, value - first, index_bits)
}
