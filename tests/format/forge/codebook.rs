//! Codebooks of any shape.

use fastrand::Rng;

use super::{LANES, Script};
use crate::agreement::seal;
use crate::plain::codebook::{COPY_GROUPS, PASSAGE, PHRASES, distance_groups};
use crate::plain::{Book, Version};

#[derive(Clone)]
pub struct Parts {
    pub version: Version,
    /// Their payloads.
    pub passages: Vec<Vec<u8>>,
    pub index: Vec<u8>,
    pub kind: u8,
    pub byte_cost: u8,
    pub index_bits: Vec<u8>,
    pub tables: Vec<Vec<u8>>,
    pub distance_tables: Vec<Vec<u8>>,
    pub next_tables: Vec<u8>,
    pub tokens: Vec<Vec<u8>>,
}

impl Parts {
    pub fn random(rng: &mut Rng) -> Self {
        let groups = rng.choice([2, 3, 20, 300]).unwrap();
        let widest = if groups > 20 { 3 } else { rng.u8(..=10) };
        let mut index_bits: Vec<u8> = (0..groups).map(|_| rng.u8(..=widest)).collect();
        if rng.u8(..4) == 0 {
            let kind = rng.u8(1..=3);
            return Self::of_shape(rng, kind, index_bits, 1, 0);
        }
        index_bits.push(8);
        let (tables, distance_tables) = (rng.choice([1, 2, 7, 64]).unwrap(), rng.usize(1..=15));
        let parts = Self::of_shape(rng, 0, index_bits, tables, distance_tables);
        match parts.version {
            Version::One => parts,
            Version::Two => {
                let count = rng.choice([0, 1, 2, 5]).unwrap();
                parts.with_passages(rng, count)
            }
        }
    }

    /// Some are stored and some coded, in any layout. The index is noise, with or without the
    /// start that this release looks for.
    pub fn with_passages(mut self, rng: &mut Rng, count: usize) -> Self {
        self.version = Version::Two;
        self.distance_tables.fill_with(|| random_lengths(rng, distance_groups(count)));
        self.passages = vec![vec![0]; count];
        let book = Book::parse(&self.file()).unwrap();
        self.passages.fill_with(|| {
            let (lanes, sort) = (rng.choice(LANES).unwrap(), rng.u8(..4));
            let mut script = if sort == 0 {
                Script::with_own_tables(lanes)
            } else {
                Script::in_lanes(&book, lanes)
            };
            script.passage_count = 0;
            script.fill(rng, PASSAGE);
            if sort == 1 { script.text } else { script.payload() }
        });
        self.index = rng.choice([&b""[..], b"px01", b"px01"]).unwrap().to_vec();
        self.index.extend((0..rng.choice([0, 3, 4, 50]).unwrap()).map(|_| rng.u8(..)));
        self
    }

    pub fn of_shape(
        rng: &mut Rng,
        kind: u8,
        index_bits: Vec<u8>,
        tables: u8,
        distance_tables: usize,
    ) -> Self {
        let token_count: usize = index_bits.iter().map(|bits| 1 << bits).sum();
        let (single_bytes, copy_groups) = match usize::from(kind) {
            PHRASES => (256, COPY_GROUPS),
            _ => (0, 0),
        };
        let mut tokens: Vec<Vec<u8>> = (0..single_bytes).map(|byte| vec![byte as u8]).collect();
        tokens.resize_with(token_count, || random_token(rng));
        rng.shuffle(&mut tokens);
        let groups = index_bits.len() + copy_groups;
        let next_count = if tables > 1 { token_count + copy_groups } else { 0 };
        Self {
            version: rng.choice([Version::One, Version::Two, Version::Two]).unwrap(),
            passages: Vec::new(),
            index: Vec::new(),
            kind,
            byte_cost: rng.u8(..),
            index_bits,
            tables: (0..tables).map(|_| random_lengths(rng, groups)).collect(),
            distance_tables: (0..distance_tables)
                .map(|_| random_lengths(rng, distance_groups(0)))
                .collect(),
            next_tables: (0..next_count).map(|_| rng.u8(..tables)).collect(),
            tokens,
        }
    }

    pub fn file(&self) -> Vec<u8> {
        let mut file = [&b"\x89HCZBOOK"[..], &[self.version as u8, 0, 0, 0, 0]].concat();
        if self.version == Version::Two {
            file.extend([0; 4]);
            file.extend((self.passages.len() as u16).to_le_bytes());
            for payload in &self.passages {
                file.extend((payload.len() as u16).to_le_bytes());
                file.extend([0; 4]);
            }
            file.extend([0; 4]);
        }
        file.extend([self.kind, self.byte_cost]);
        file.extend([self.tables.len() as u8, self.distance_tables.len() as u8]);
        file.extend((self.index_bits.len() as u16).to_le_bytes());
        file.extend(&self.index_bits);
        for lengths in [self.tables.concat(), self.distance_tables.concat()] {
            let pack = |pair: &[u8]| 16 * (pair[0] - 1) + (pair.get(1).unwrap_or(&1) - 1);
            file.extend(lengths.chunks(2).map(pack));
        }
        file.extend(&self.next_tables);
        for token in &self.tokens {
            match (token.len() as u16).to_le_bytes() {
                [length, 0] => file.push(length),
                [low, high] => file.extend([0, low, high]),
            }
        }
        file.extend(self.tokens.concat());
        file.extend([0; 8]);
        if self.version == Version::Two {
            let head_length = file.len() as u32;
            file[13..17].copy_from_slice(&head_length.to_le_bytes());
            file.extend(self.passages.iter().flatten().chain(&self.index));
        }
        seal(&mut file);
        file
    }
}

/// From few letters, so that tokens share prefixes and some are equal.
fn random_token(rng: &mut Rng) -> Vec<u8> {
    let length = match rng.u8(..100) {
        0 => rng.usize(254..=258),
        1..10 => rng.usize(14..=66),
        _ => rng.usize(1..=10),
    };
    (0..length).map(|_| rng.choice(*b"aab \n\0").unwrap()).collect()
}

/// A complete code, from flat to as lopsided as 16 bits allow.
pub fn random_lengths(rng: &mut Rng, count: usize) -> Vec<u8> {
    let lopsidedness = rng.f32();
    let mut lengths = vec![0];
    while lengths.len() < count {
        let newest = lengths.len() - 1;
        let leaf = if rng.f32() < lopsidedness { newest } else { rng.usize(..=newest) };
        if lengths[leaf] < 16 {
            lengths[leaf] += 1;
            lengths.push(lengths[leaf]);
        }
    }
    rng.shuffle(&mut lengths);
    lengths
}
