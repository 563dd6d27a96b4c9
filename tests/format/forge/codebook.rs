//! Codebooks of any shape.

use fastrand::Rng;

use crate::agreement::seal;
use crate::plain::codebook::{COPY_GROUPS, DISTANCE_GROUPS, PHRASES};

#[derive(Clone)]
pub struct Parts {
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
        Self::of_shape(rng, 0, index_bits, tables, distance_tables)
    }

    fn of_shape(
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
            kind,
            byte_cost: rng.u8(..),
            index_bits,
            tables: (0..tables).map(|_| random_lengths(rng, groups)).collect(),
            distance_tables: (0..distance_tables)
                .map(|_| random_lengths(rng, DISTANCE_GROUPS))
                .collect(),
            next_tables: (0..next_count).map(|_| rng.u8(..tables)).collect(),
            tokens,
        }
    }

    pub fn file(&self) -> Vec<u8> {
        let mut file = b"\x89HCZBOOK\x01\0\0\0\0".to_vec();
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
fn random_lengths(rng: &mut Rng, count: usize) -> Vec<u8> {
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
