//! The columns of a pack's pages, and the rows of its three tables.

use super::{Verdict, require};

/// A position and a size.
pub type Extent = (u64, u64);

pub struct Columns<'a>(pub &'a [u8]);

fn after_step(value: u64, step: u64) -> u64 {
    match step % 2 {
        0 => value.wrapping_add(step / 2),
        _ => value.wrapping_sub(step / 2 + 1),
    }
}

fn end_of(start: u64, length: u64) -> Verdict<u64> {
    start.checked_add(length).filter(|&end| end < 1 << 63).ok_or("end past 2^63")
}

impl Columns<'_> {
    fn byte(&mut self) -> Verdict<u8> {
        self.0.split_off_first().copied().ok_or("fields run out")
    }

    pub fn number(&mut self) -> Verdict<u64> {
        let mut value = 0u128;
        for place in 0..10 {
            let byte = self.byte()?;
            value += u128::from(byte % 128) << (7 * place);
            if byte < 128 {
                require(byte != 0 || place == 0, "number ends in 0")?;
                return value.try_into().map_err(|_| "number past 2^64");
            }
        }
        Err("number of over 10 bytes")
    }

    pub fn numbers(&mut self, count: usize) -> Verdict<Vec<u64>> {
        (0..count).map(|_| self.number()).collect()
    }

    fn string(&mut self) -> Verdict<Vec<u8>> {
        let mut string = Vec::new();
        while let byte @ 1.. = self.byte()? {
            string.push(byte);
        }
        Ok(string)
    }

    fn differences(&mut self, count: usize) -> Verdict<Vec<u64>> {
        let mut values: Vec<u64> = Vec::new();
        for step in self.numbers(count)? {
            values.push(after_step(values.last().copied().unwrap_or(0), step));
        }
        Ok(values)
    }

    fn starts(&mut self, lengths: &[u64]) -> Verdict<Vec<u64>> {
        let (mut starts, mut end) = (Vec::new(), 0);
        for &length in lengths {
            let start = end_of(end, self.number()?)?;
            end = end_of(start, length)?;
            starts.push(start);
        }
        Ok(starts)
    }

    pub fn extents(&mut self, count: usize) -> Verdict<Vec<Extent>> {
        let sizes = self.numbers(count)?;
        Ok(self.starts(&sizes)?.into_iter().zip(sizes).collect())
    }
}

pub trait Row: PartialEq + Sized {
    fn read(columns: &mut Columns, count: usize) -> Verdict<Vec<Self>>;
    fn precedes(&self, other: &Self) -> bool;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MemberRow {
    pub name: Vec<u8>,
    pub kind: u64,
    pub mode: Option<u32>,
    /// Seconds and nanoseconds.
    pub time: Option<(i64, u32)>,
    pub target: Option<Vec<u8>>,
    pub size: u64,
    pub offset: u64,
}

impl Row for MemberRow {
    fn read(columns: &mut Columns, count: usize) -> Verdict<Vec<Self>> {
        let (mut rows, mut name) = (Vec::new(), Vec::new());
        for dropped in columns.numbers(count)? {
            name.truncate(name.len().checked_sub(dropped as usize).ok_or("drops too much")?);
            name.extend(columns.string()?);
            require(name.len() <= 4096, "name's length")?;
            let is_plain = |part: &[u8]| !matches!(part, b"" | b"." | b"..");
            require(name.split(|&byte| byte == b'/').all(is_plain), "unsafe name")?;
            rows.push(Self { name: name.clone(), ..Self::default() });
        }
        for (row, flags) in rows.iter_mut().zip(columns.numbers(count)?) {
            let (has_time, has_mode, mode) = (flags / 4 % 2 == 1, flags / 8 % 2 == 1, flags / 16);
            row.kind = flags % 4;
            require(row.kind < 3 && mode < 1 << 12 && (has_mode || mode == 0), "member's flags")?;
            (row.mode, row.time) = (has_mode.then_some(mode as u32), has_time.then_some((0, 0)));
        }
        for link in rows.iter_mut().filter(|row| row.kind == 2) {
            let target = link.target.insert(columns.string()?);
            require((1..=4096).contains(&target.len()), "target's length")?;
        }
        let name_bytes = |row: &Self| row.name.len() + row.target.as_ref().map_or(0, Vec::len);
        require(rows.iter().map(name_bytes).sum::<usize>() <= 1 << 18, "names in a page")?;
        for file in rows.iter_mut().filter(|row| row.kind == 0) {
            file.size = columns.number()?;
        }
        let mut furthest = 0;
        for file in rows.iter_mut().filter(|row| row.size > 0) {
            file.offset = after_step(furthest, columns.number()?);
            furthest = furthest.max(end_of(file.offset, file.size)?);
        }
        let times: Vec<_> = rows.iter_mut().filter_map(|row| row.time.as_mut()).collect();
        let (seconds, nanos) =
            (columns.differences(times.len())?, columns.differences(times.len())?);
        for (at, time) in times.into_iter().enumerate() {
            require(nanos[at] < 1_000_000_000, "nanoseconds")?;
            *time = (seconds[at] as i64, nanos[at] as u32);
        }
        Ok(rows)
    }

    fn precedes(&self, other: &Self) -> bool {
        self.name < other.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockRow {
    pub length: u64,
    pub line_feeds: u64,
    pub ends_line: bool,
    /// The blocks, bytes and line feeds before it.
    pub starts: [u64; 3],
    pub extent: Extent,
    pub book: Extent,
}

impl Row for BlockRow {
    fn read(columns: &mut Columns, count: usize) -> Verdict<Vec<Self>> {
        let (lengths, lines) = (columns.numbers(count)?, columns.numbers(count)?);
        let line_feeds: Vec<u64> = lines.iter().map(|lines| lines / 2).collect();
        for at in 0..count {
            require((1..=1 << 20).contains(&lengths[at]), "block length")?;
            require(lines[at] != 1 && line_feeds[at] <= lengths[at], "impossible line feeds")?;
        }
        let starts = [
            columns.starts(&vec![1; count])?,
            columns.starts(&lengths)?,
            columns.starts(&line_feeds)?,
        ];
        let extents = columns.extents(count)?;
        let books = (columns.differences(count)?, columns.differences(count)?);
        let row = |at: usize| Self {
            length: lengths[at],
            line_feeds: line_feeds[at],
            ends_line: lines[at] % 2 == 1,
            starts: starts.each_ref().map(|column| column[at]),
            extent: extents[at],
            book: (books.0[at], books.1[at]),
        };
        Ok((0..count).map(row).collect())
    }

    fn precedes(&self, other: &Self) -> bool {
        self.starts[0] < other.starts[0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PieceRow {
    pub first: u64,
    pub count: u64,
    pub extent: Extent,
}

impl Row for PieceRow {
    fn read(columns: &mut Columns, count: usize) -> Verdict<Vec<Self>> {
        let counts = columns.numbers(count)?;
        require(!counts.contains(&0), "empty piece")?;
        let (firsts, extents) = (columns.starts(&counts)?, columns.extents(count)?);
        let row = |at: usize| Self { first: firsts[at], count: counts[at], extent: extents[at] };
        Ok((0..count).map(row).collect())
    }

    fn precedes(&self, other: &Self) -> bool {
        self.first < other.first
    }
}
