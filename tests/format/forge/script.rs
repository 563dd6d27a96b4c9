//! A block spelled out symbol by symbol.

use fastrand::Rng;

use crate::plain::Book;
use crate::plain::codebook::{DISTANCE_GROUPS, PHRASES};
use crate::plain::payload::{bucket, distance_table, lane_count, runs};
use crate::plain::reading::Table;

/// A group, an index in it, and the width of that index.
type Pick = (usize, usize, usize);

struct Step {
    symbol: Pick,
    next_table: usize,
    /// With its distance table.
    distance: Option<(usize, Pick)>,
}

pub struct Script<'a> {
    book: &'a Book,
    steps: Vec<Step>,
    latest_distance: usize,
    pub text: Vec<u8>,
}

impl<'a> Script<'a> {
    pub fn new(book: &'a Book) -> Self {
        Self { book, steps: Vec::new(), latest_distance: 1, text: Vec::new() }
    }

    /// Of exactly `length` bytes with phrases, and else as near below as the tokens happen to get.
    pub fn random(rng: &mut Rng, book: &'a Book, length: usize) -> Self {
        let mut script = Self::new(book);
        let (copy_share, copy_groups) = (rng.f32(), rng.usize(1..=37));
        let mut misses = 0;
        while script.text.len() < length && misses < 20 {
            let (done, room) = (script.text.len(), length - script.text.len());
            let token = rng.usize(..book.tokens.len());
            let copy_length = copy_length(rng.usize(..copy_groups), rng.usize(..));
            if book.kind == PHRASES && done > 0 && copy_length <= room && rng.f32() < copy_share {
                let reach = done.min(1 << rng.u32(..=20));
                let distances = [None, Some(reach), Some(rng.usize(1..=reach))];
                script.copy(copy_length, rng.choice(distances).unwrap());
            } else if book.tokens[token].len() <= room {
                script.token(token);
            } else if book.kind != PHRASES {
                misses += 1;
            }
        }
        script
    }

    /// Uses every token, copy group and distance group of a codebook of phrases. The originals of
    /// two golden files come from here, so it must not change.
    pub fn tour(book: &'a Book) -> Self {
        let mut script = Self::new(book);
        (0..book.tokens.len()).for_each(|token| script.token(token));
        for group in 0..36 {
            script.copy(copy_length(group, 0), Some(200 + group));
            script.copy(copy_length(group, usize::MAX), None);
        }
        (0..8).for_each(|index| script.copy(copy_length(36, index), Some(251 - index)));
        script.copy(1 << 18, None);
        while script.text.len() < 940_000 {
            script.copy(1 << 15, None);
        }
        for group in 0..DISTANCE_GROUPS {
            script.copy(5, Some(1 + bucket(group).1 + group % (1 << bucket(group).0)));
        }
        script
    }

    pub fn token(&mut self, token: usize) {
        let groups = &self.book.token_groups;
        let group = groups.partition_point(|&(_, first)| first <= token) - 1;
        let (index_bits, first) = groups[group];
        self.steps.push(Step {
            symbol: (group, token - first, index_bits),
            next_table: self.book.next_tables[token].into(),
            distance: None,
        });
        self.text.extend(&self.book.tokens[token]);
    }

    /// A new copy if there is a distance, and else a repeat. Bytes from before the text are zeros.
    pub fn copy(&mut self, length: usize, distance: Option<usize>) {
        let book = self.book;
        let (group, index, index_bits) = match length {
            ..2048 => in_bucket(length - 2),
            _ => (36, length.ilog2() as usize - 11, 3),
        };
        let group = group + if distance.is_some() { 37 } else { 0 };
        let table = distance_table(book, self.text.len());
        self.steps.push(Step {
            symbol: (book.token_groups.len() + group, index, index_bits),
            next_table: book.next_tables[book.tokens.len() + group].into(),
            distance: distance.map(|distance| (table, in_bucket(distance - 1))),
        });
        self.latest_distance = distance.unwrap_or(self.latest_distance);
        for _ in 0..length {
            let source = self.text.len().checked_sub(self.latest_distance);
            self.text.push(source.map_or(0, |source| self.text[source]));
        }
    }

    /// The block, stored if coding would not make it smaller.
    pub fn block(&self, offset: usize, last: bool) -> Vec<u8> {
        let coded = self.payload();
        let payload = if coded.len() < self.text.len() { &coded } else { &self.text };
        super::block(&self.text, payload, offset, last)
    }

    pub fn payload(&self) -> Vec<u8> {
        let mut bits = Vec::new();
        match lane_count(self.text.len()) {
            1 => self.write_run(&self.steps, &mut bits, true),
            lanes => self.write_lanes(lanes, &mut bits),
        }
        bits.resize(bits.len().next_multiple_of(8), 0);
        let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| 2 * byte + bit);
        bits.chunks(8).map(byte).collect()
    }

    fn write_lanes(&self, lane_count: usize, bits: &mut Vec<u8>) {
        let mut lanes = vec![Vec::new(); lane_count];
        let mut steps = &self.steps[..];
        for (lane, length) in runs(steps.len(), lane_count) {
            self.write_run(steps.split_off(..length).unwrap(), &mut lanes[lane], false);
        }
        let width = self.text.len().ilog2() as usize + 4;
        write_number(self.steps.len(), width, bits);
        let mut end = (1 + lane_count) * width;
        for lane in &lanes {
            end += lane.len();
            write_number(end, width, bits);
        }
        bits.extend(lanes.concat());
        self.steps.iter().for_each(|step| self.write_distance(step, bits));
    }

    fn write_run(&self, steps: &[Step], bits: &mut Vec<u8>, with_distances: bool) {
        let mut table = 0;
        for step in steps {
            write_pick(&self.book.tables[table], step.symbol, bits);
            table = step.next_table;
            if with_distances {
                self.write_distance(step, bits);
            }
        }
    }

    fn write_distance(&self, step: &Step, bits: &mut Vec<u8>) {
        if let Some((table, pick)) = step.distance {
            write_pick(&self.book.distance_tables[table], pick, bits);
        }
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

fn write_pick(table: &Table, (group, index, index_bits): Pick, bits: &mut Vec<u8>) {
    let rank = table.groups.iter().position(|&other| other == group);
    let (length, code) = table.codes[rank.unwrap()];
    write_number(code, length, bits);
    write_number(index, index_bits, bits);
}

fn write_number(value: usize, width: usize, bits: &mut Vec<u8>) {
    bits.extend((0..width).rev().map(|place| (value >> place & 1) as u8));
}
