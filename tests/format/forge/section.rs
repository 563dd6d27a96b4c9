//! Writes the symbols that share one set of tables as bits, one to a byte.

use fastrand::Rng;

use super::codebook::random_lengths;
use crate::plain::own_tables::{GROUPS, LENGTHS};
use crate::plain::payload::runs;
use crate::plain::reading::Table;
use crate::plain::{Book, Version};

/// A group, an index in it, and the width of that index.
pub type Pick = (usize, usize, usize);

#[derive(Clone)]
pub struct Step {
    pub symbol: Pick,
    pub next_table: usize,
    /// With its distance table.
    pub distance: Option<(usize, Pick)>,
}

#[derive(Clone)]
pub struct Section {
    /// In the block's text.
    pub start: usize,
    pub lanes: usize,
    pub steps: Vec<Step>,
}

impl Section {
    /// `length` is that of the section's text.
    pub fn write(&self, version: Version, book: &Book, length: usize, bits: &mut Vec<u8>) {
        match (version, self.lanes) {
            (Version::One, _) => {}
            (_, 1) => bits.push(0),
            (_, lanes) => write_number(3 + lanes.ilog2() as usize, 3, bits),
        }
        if self.lanes == 1 {
            return write_run(book, &self.steps, bits, true);
        }
        let (mut lanes, mut steps) = (vec![Vec::new(); self.lanes], &self.steps[..]);
        for (lane, length) in runs(steps.len(), self.lanes) {
            write_run(book, steps.split_off(..length).unwrap(), &mut lanes[lane], false);
        }
        let mut fields = Vec::from_iter(lanes.iter().map(Vec::len));
        let width = match version {
            Version::One => length.ilog2() as usize + 4,
            // From as narrow as it can be to as wide.
            Version::Two => {
                (fields.iter().max().unwrap() | 1 | self.steps.len()).ilog2() as usize
                    + [1, 1, 2, 31][length % 4]
            }
        }
        .min(31);
        if version == Version::One {
            let mut end = (1 + self.lanes) * width;
            for field in &mut fields {
                end += *field;
                *field = end;
            }
        } else {
            write_number(width, 5, bits);
        }
        write_number(self.steps.len(), width, bits);
        fields.into_iter().for_each(|field| write_number(field, width, bits));
        bits.extend(lanes.concat());
        self.steps.iter().for_each(|step| write_distance(book, step, bits));
    }

    /// Code lengths for own tables that have every group in use, and perhaps others.
    pub fn own_lengths(&self) -> Vec<usize> {
        let rng = &mut Rng::with_seed((self.start + self.steps.len()) as u64);
        let idle_share = rng.choice([0.0, 0.1, 1.0]).unwrap();
        let mut lengths = Vec::from_iter((0..LENGTHS).map(|_| usize::from(rng.f32() < idle_share)));
        for step in &self.steps {
            lengths[step.symbol.0] = 1;
            step.distance.iter().for_each(|(_, pick)| lengths[GROUPS + pick.0] = 1);
        }
        let (symbols, distances) = lengths.split_at_mut(GROUPS);
        for table in [symbols, distances] {
            while table.iter().sum::<usize>() < 2 {
                table[rng.usize(..table.len())] = 1;
            }
            let code = random_lengths(rng, table.iter().sum());
            let used = table.iter_mut().filter(|length| **length > 0);
            used.zip(code).for_each(|(length, chosen)| *length = chosen.into());
        }
        lengths
    }
}

pub fn write_own_lengths(lengths: &[usize], bits: &mut Vec<u8>) {
    let mut latest = 4;
    if lengths[0] > 0 {
        write_gamma(1, bits);
    }
    for run in lengths.chunk_by(|one, other| (*one == 0) == (*other == 0)) {
        write_gamma(run.len() + usize::from(run[0] == 0), bits);
        for &length in run.iter().filter(|&&length| length > 0) {
            let falls = usize::from(length < latest);
            write_number(2 + falls, length.abs_diff(latest) - falls + 2, bits);
            latest = length;
        }
    }
}

pub fn write_gamma(number: usize, bits: &mut Vec<u8>) {
    write_number(number, 2 * number.ilog2() as usize + 1, bits);
}

fn write_run(book: &Book, steps: &[Step], bits: &mut Vec<u8>, with_distances: bool) {
    let mut table = 0;
    for step in steps {
        write_pick(&book.tables[table], step.symbol, bits);
        table = step.next_table;
        if with_distances {
            write_distance(book, step, bits);
        }
    }
}

fn write_distance(book: &Book, step: &Step, bits: &mut Vec<u8>) {
    if let Some((table, pick)) = step.distance {
        write_pick(&book.distance_tables[table], pick, bits);
    }
}

fn write_pick(table: &Table, (group, index, index_bits): Pick, bits: &mut Vec<u8>) {
    let rank = table.groups.iter().position(|&other| other == group);
    let (length, code) = table.codes[rank.unwrap()];
    write_number(code, length, bits);
    write_number(index, index_bits, bits);
}

pub fn write_number(value: usize, width: usize, bits: &mut Vec<u8>) {
    bits.extend((0..width).rev().map(|place| (value >> place & 1) as u8));
}

/// Pads the last byte with zeros.
pub fn bytes_of(bits: &[u8]) -> Vec<u8> {
    let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| 2 * byte + bit) << (8 - bits.len());
    bits.chunks(8).map(byte).collect()
}
