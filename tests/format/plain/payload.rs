//! A coded payload.

use super::codebook::Book;
use super::reading::Bits;
use super::{Verdict, require};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Token(usize),
    Repeat { length: usize },
    NewCopy { length: usize },
}

/// What a payload was made of, so that a test can tell what it has covered.
#[derive(Default)]
pub struct Contents {
    pub lanes: usize,
    pub symbols: Vec<Symbol>,
    pub distances: Vec<usize>,
    /// Bit `n` is set if table `n` coded a symbol.
    pub tables_used: u64,
}

/// The index bits and the first value.
pub fn bucket(number: usize) -> (usize, usize) {
    if number < 4 {
        return (0, number);
    }
    let index_bits = number / 4 - 1;
    (index_bits, (4 + number % 4) << index_bits)
}

pub fn lane_count(block_length: usize) -> usize {
    match block_length {
        ..512 => 1,
        512..4096 => 4,
        _ => 8,
    }
}

pub fn distance_table(book: &Book, text_before: usize) -> usize {
    (text_before.max(32).ilog2() as usize - 5).min(book.distance_tables.len() - 1)
}

/// The lane and the length of each run, in the order of the symbols.
pub fn runs(symbol_count: usize, lanes: usize) -> Vec<(usize, usize)> {
    let rest = symbol_count % (2 * lanes);
    let mut runs = Vec::new();
    let mut left = symbol_count - rest;
    while left > 0 {
        let round = left.min(2048 * lanes);
        runs.extend((0..lanes).map(|lane| (lane, round / lanes)));
        left -= round;
    }
    runs.push((lanes - 1, rest));
    runs
}

pub fn decode(payload: &[u8], length: usize, book: &Book) -> Verdict<(Vec<u8>, Contents)> {
    let contents = Contents { lanes: lane_count(length), ..Contents::default() };
    let mut block = Block { book, length, text: Vec::new(), contents };
    let mut bits = Bits { data: payload, position: 0 };
    match block.contents.lanes {
        1 => block.one_lane(&mut bits)?,
        lanes => block.several_lanes(&mut bits, lanes)?,
    }
    require(block.text.len() == length, "text is too short")?;
    let spare = 8 * payload.len() - bits.position;
    require(spare < 8, "spare bytes in the payload")?;
    require(bits.number(spare)? == 0, "padding is not zeros")?;
    Ok((block.text, block.contents))
}

struct Block<'a> {
    book: &'a Book,
    length: usize,
    text: Vec<u8>,
    contents: Contents,
}

impl Block<'_> {
    fn one_lane(&mut self, bits: &mut Bits) -> Verdict<()> {
        let mut table = 0;
        while self.text.len() < self.length {
            let symbol = self.symbol(bits, &mut table)?;
            self.apply(symbol, bits)?;
        }
        Ok(())
    }

    fn several_lanes(&mut self, bits: &mut Bits, lane_count: usize) -> Verdict<()> {
        let width = self.length.ilog2() as usize + 4;
        let symbol_count = bits.number(width)?;
        require(symbol_count <= self.length, "more symbols than bytes")?;
        let mut bounds = vec![(1 + lane_count) * width];
        for _ in 0..lane_count {
            bounds.push(bits.number(width)?);
        }
        let lane_at = |&position| Bits { data: bits.data, position };
        let mut lanes: Vec<Bits> = bounds[..lane_count].iter().map(lane_at).collect();

        let mut symbols = Vec::new();
        for (lane, run_length) in runs(symbol_count, lane_count) {
            let mut table = 0;
            for _ in 0..run_length {
                symbols.push(self.symbol(&mut lanes[lane], &mut table)?);
            }
        }
        for (lane, &end) in lanes.iter().zip(&bounds[1..]) {
            require(lane.position == end, "lane end")?;
        }
        bits.position = bounds[lane_count];
        symbols.into_iter().try_for_each(|symbol| self.apply(symbol, bits))
    }

    /// Reads a symbol, and moves `table` on to its next table.
    fn symbol(&mut self, bits: &mut Bits, table: &mut usize) -> Verdict<Symbol> {
        let book = self.book;
        self.contents.tables_used |= 1 << *table;
        let group = bits.group(&book.tables[*table])?;
        if let Some(&(index_bits, first)) = book.token_groups.get(group) {
            let token = first + bits.number(index_bits)?;
            *table = book.next_tables[token].into();
            return Ok(Symbol::Token(token));
        }
        let copy_group = group - book.token_groups.len();
        *table = book.next_tables[book.tokens.len() + copy_group].into();
        let length = match copy_group % 37 {
            36 => 2048 << bits.number(3)?,
            number => 2 + value_in_bucket(number, bits)?,
        };
        Ok(match copy_group {
            ..37 => Symbol::Repeat { length },
            _ => Symbol::NewCopy { length },
        })
    }

    fn apply(&mut self, symbol: Symbol, distances: &mut Bits) -> Verdict<()> {
        self.contents.symbols.push(symbol);
        match symbol {
            Symbol::Token(token) => self.text.extend(&self.book.tokens[token]),
            Symbol::Repeat { length } => self.repeat(length)?,
            Symbol::NewCopy { length } => {
                let table = distance_table(self.book, self.text.len());
                let group = distances.group(&self.book.distance_tables[table])?;
                self.contents.distances.push(1 + value_in_bucket(group, distances)?);
                self.repeat(length)?;
            }
        }
        require(self.text.len() <= self.length, "text is too long")
    }

    fn repeat(&mut self, length: usize) -> Verdict<()> {
        let distance = self.contents.distances.last().copied().unwrap_or(1);
        require(distance <= self.text.len(), "copy from before the text")?;
        require(self.text.len() + length <= self.length, "text is too long")?;
        for _ in 0..length {
            self.text.push(self.text[self.text.len() - distance]);
        }
        Ok(())
    }
}

fn value_in_bucket(number: usize, bits: &mut Bits) -> Verdict<usize> {
    let (index_bits, first) = bucket(number);
    Ok(first + bits.number(index_bits)?)
}
