//! Integers, bits and prefix codes.

use super::{CUT_SHORT, Verdict, require};

pub struct Bytes<'a> {
    data: &'a [u8],
    pub position: usize,
}

impl<'a> Bytes<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, position: 0 }
    }

    pub fn left(&self) -> usize {
        self.data.len() - self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.data[self.position..]
    }

    pub fn take(&mut self, count: usize) -> Verdict<&'a [u8]> {
        require(count <= self.left(), CUT_SHORT)?;
        self.position += count;
        Ok(&self.data[self.position - count..self.position])
    }

    pub fn integer(&mut self, size: usize) -> Verdict<usize> {
        let highest_first = self.take(size)?.iter().rev();
        Ok(highest_first.fold(0, |value, &byte| value * 256 + usize::from(byte)))
    }

    pub fn varint(&mut self) -> Verdict<usize> {
        let mut value = 0;
        for place in 0..4 {
            let byte = self.integer(1)?;
            value += (byte % 128) << (7 * place);
            if byte < 128 {
                require(byte != 0 || place == 0, "varint ends in 0")?;
                return Ok(value);
            }
        }
        Err("varint of over 4 bytes")
    }
}

pub struct Bits<'a> {
    pub data: &'a [u8],
    pub position: usize,
}

impl Bits<'_> {
    pub fn number(&mut self, width: usize) -> Verdict<usize> {
        let mut value = 0;
        for _ in 0..width {
            let byte = self.data.get(self.position / 8).ok_or("payload runs out")?;
            value = 2 * value + usize::from(byte >> (7 - self.position % 8) & 1);
            self.position += 1;
        }
        Ok(value)
    }

    pub fn group(&mut self, table: &Table) -> Verdict<usize> {
        let mut code = (0, 0);
        loop {
            code = (code.0 + 1, 2 * code.1 + self.number(1)?);
            if let Ok(rank) = table.codes.binary_search(&code) {
                return Ok(table.groups[rank]);
            }
        }
    }
}

#[derive(Clone)]
pub struct Table {
    /// Sorted by code length, then by number.
    pub groups: Vec<usize>,
    /// The length and value of the code of each of `groups`.
    pub codes: Vec<(usize, usize)>,
}

impl Table {
    /// A group of length 0 has no code.
    pub fn new(lengths: &[usize]) -> Verdict<Self> {
        let mut groups: Vec<usize> = (0..lengths.len()).filter(|&it| lengths[it] > 0).collect();
        let sum: usize = groups.iter().map(|&group| 1 << (16 - lengths[group])).sum();
        require(sum == 1 << 16, "table is not complete")?;
        groups.sort_by_key(|&group| (lengths[group], group));
        let mut codes: Vec<(usize, usize)> = Vec::new();
        for &group in &groups {
            let length = lengths[group];
            let value = match codes.last() {
                None => 0,
                Some(&(length_before, before)) => (before + 1) << (length - length_before),
            };
            codes.push((length, value));
        }
        Ok(Self { groups, codes })
    }
}
