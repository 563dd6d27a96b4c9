//! A coded payload.

use super::codebook::{Book, PASSAGE};
use super::reading::Bits;
use super::{Verdict, own_tables, require};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    One = 1,
    Two = 2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Token(usize),
    Repeat { length: usize },
    NewCopy { length: usize },
}

/// What a payload was made of, so that a test can tell what it has covered.
#[derive(Default)]
pub struct Contents {
    /// Of the last section, if there are any.
    pub lanes: usize,
    /// How many bring their own tables.
    pub sections: usize,
    pub bytes_from_passages: usize,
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

pub fn lanes_in_version_1(block_length: usize) -> usize {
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
    decode_as(Version::Two, payload, length, book, book.passages.len())
}

/// Copies may reach `passage_count` passages: all of the codebook's, or none.
pub fn decode_as(
    version: Version,
    payload: &[u8],
    length: usize,
    book: &Book,
    passage_count: usize,
) -> Verdict<(Vec<u8>, Contents)> {
    let (mut text, mut contents) = Default::default();
    let mut block =
        Block { book, passage_count, end: length, text: &mut text, contents: &mut contents };
    let mut bits = Bits { data: payload, position: 0 };
    match version {
        Version::One => block.symbols(version, lanes_in_version_1(length), &mut bits)?,
        Version::Two => match layout(&mut bits)? {
            Some(lanes) => block.symbols(version, lanes, &mut bits)?,
            None => block.sections(&mut bits)?,
        },
    }
    let spare = 8 * payload.len() - bits.position;
    require(spare < 8, "spare bytes in the payload")?;
    require(bits.number(spare)? == 0, "padding is not zeros")?;
    Ok((text, contents))
}

/// The text of a bare record whose first bit is 0.
pub fn decode_to_end_mark(record: &[u8], book: &Book) -> Verdict<Vec<u8>> {
    let zeros = record[record.len() - 1].trailing_zeros() as usize;
    require(zeros < 8, "no end mark")?;
    let (mut text, mut contents, passage_count) =
        (Vec::new(), Contents::default(), book.passages.len());
    let mut block =
        Block { book, passage_count, end: 4096, text: &mut text, contents: &mut contents };
    let (mut bits, mut table) = (Bits { data: record, position: 1 }, 0);
    let mark = 8 * record.len() - 1 - zeros;
    while bits.position < mark {
        let symbol = block.symbol(&mut bits, &mut table)?;
        block.apply(symbol, &mut bits)?;
    }
    require(bits.position == mark, "symbols pass the end mark")?;
    Ok(text)
}

/// The number of lanes, or `None` for own tables.
fn layout(bits: &mut Bits) -> Verdict<Option<usize>> {
    Ok(match bits.number(1)? {
        0 => Some(1),
        _ => [Some(2), Some(4), Some(8), None][bits.number(2)?],
    })
}

struct Block<'a> {
    book: &'a Book,
    passage_count: usize,
    /// The length of the text at the end of the block or the section.
    end: usize,
    text: &'a mut Vec<u8>,
    contents: &'a mut Contents,
}

impl Block<'_> {
    fn sections(&mut self, bits: &mut Bits) -> Verdict<()> {
        while self.text.len() < self.end {
            let mut length = self.end - self.text.len();
            if bits.number(1)? == 1 {
                let left = std::mem::replace(&mut length, bits.number(20)?);
                require((1..left).contains(&length), "section length")?;
            }
            let (book, end) = (&own_tables::read(bits)?, self.text.len() + length);
            let lanes = layout(bits)?.ok_or("sections within a section")?;
            self.contents.sections += 1;
            Block { book, passage_count: 0, end, text: self.text, contents: self.contents }
                .symbols(Version::Two, lanes, bits)?;
        }
        Ok(())
    }

    fn symbols(&mut self, version: Version, lanes: usize, bits: &mut Bits) -> Verdict<()> {
        self.contents.lanes = lanes;
        match lanes {
            1 => self.one_lane(bits)?,
            _ => self.several_lanes(version, lanes, bits)?,
        }
        require(self.text.len() == self.end, "text is too short")
    }

    fn one_lane(&mut self, bits: &mut Bits) -> Verdict<()> {
        let mut table = 0;
        while self.text.len() < self.end {
            let symbol = self.symbol(bits, &mut table)?;
            self.apply(symbol, bits)?;
        }
        Ok(())
    }

    fn several_lanes(
        &mut self,
        version: Version,
        lane_count: usize,
        bits: &mut Bits,
    ) -> Verdict<()> {
        let width = match version {
            Version::One => self.end.ilog2() as usize + 4,
            Version::Two => bits.number(5)?,
        };
        let symbol_count = bits.number(width)?;
        require(symbol_count <= self.end - self.text.len(), "more symbols than bytes")?;
        let mut bounds = vec![bits.position + lane_count * width];
        for lane in 0..lane_count {
            let start = if version == Version::One { 0 } else { bounds[lane] };
            bounds.push(start + bits.number(width)?);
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
        require(self.text.len() <= self.end, "text is too long")
    }

    fn repeat(&mut self, length: usize) -> Verdict<()> {
        let distance = self.contents.distances.last().copied().unwrap_or(1);
        let before = PASSAGE * self.passage_count;
        let source =
            (before + self.text.len()).checked_sub(distance).ok_or("copy from before the text")?;
        require(self.text.len() + length <= self.end, "text is too long")?;
        if source < before {
            let rest = &self.book.passage(source / PASSAGE)?[source % PASSAGE..];
            self.text.extend(rest.get(..length).ok_or("copy passes its passage")?);
            self.contents.bytes_from_passages += length;
            return Ok(());
        }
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
