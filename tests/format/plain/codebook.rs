//! A codebook file.

use std::sync::{Arc, OnceLock};

use twox_hash::XxHash3_64;

use super::payload::{self, Version, bucket};
use super::reading::{Bytes, Table};
use super::{CUT_SHORT, Verdict, require};

pub const PHRASES: usize = 0;
pub const COPY_GROUPS: usize = 74;
pub const PASSAGE: usize = 4096;

#[derive(Clone)]
pub struct Book {
    pub id: u32,
    pub kind: usize,
    /// Each token group's index bits and first token.
    pub token_groups: Vec<(usize, usize)>,
    pub tables: Vec<Table>,
    pub distance_tables: Vec<Table>,
    /// For each token, then for each copy group.
    pub next_tables: Vec<u8>,
    pub tokens: Vec<Vec<u8>>,
    pub passages: Arc<Vec<Passage>>,
}

pub struct Passage {
    payload: Vec<u8>,
    text: OnceLock<Verdict<Vec<u8>>>,
}

pub fn part_check(bytes: &[u8]) -> [u8; 4] {
    (XxHash3_64::oneshot(bytes) as u32).to_le_bytes()
}

pub fn distance_groups(passage_count: usize) -> usize {
    let furthest = (1 << 20) + PASSAGE * passage_count;
    (0..).find(|&group| 1 + bucket(group).1 > furthest).unwrap()
}

impl Book {
    pub fn parse(file: &[u8]) -> Verdict<Self> {
        let (id, body, tail) = unwrap(file)?;
        Self::from_body(id, &mut Bytes::new(body), tail).map_err(|fault| match fault {
            CUT_SHORT => "fields overrun the codebook",
            other => other,
        })
    }

    pub fn passage(&self, number: usize) -> Verdict<&[u8]> {
        let Passage { payload, text } = &self.passages[number];
        let text = text.get_or_init(|| match payload.len() {
            PASSAGE => Ok(payload.clone()),
            _ => Ok(payload::decode_as(Version::Two, payload, PASSAGE, self, 0)?.0),
        });
        text.as_deref().map_err(|_| "a passage does not decode")
    }

    fn from_body(id: u32, bytes: &mut Bytes, tail: Tail) -> Verdict<Self> {
        let passages = Arc::new(tail.map_or(Ok(Vec::new()), |tail| passages(bytes, tail))?);
        let kind = bytes.integer(1)?;
        require(kind <= 3, "reserved kind")?;
        require(kind == PHRASES || passages.is_empty(), "passages without phrases")?;
        let _byte_cost = bytes.integer(1)?;
        let (table_counts, distance_table_counts, copy_groups, copy_symbols) = match kind {
            PHRASES => (1..=64, 1..=15, COPY_GROUPS, 2064),
            _ => (1..=1, 0..=0, 0, 0),
        };
        let table_count = bytes.integer(1)?;
        require(table_counts.contains(&table_count), "table count")?;
        let distance_table_count = bytes.integer(1)?;
        require(distance_table_counts.contains(&distance_table_count), "distance table count")?;

        let (token_groups, token_count) = token_groups(bytes)?;
        require(token_count + copy_symbols <= 1 << 21, "symbol count")?;
        let tables = tables_of(bytes, table_count, token_groups.len() + copy_groups)?;
        let distance_tables =
            tables_of(bytes, distance_table_count, distance_groups(passages.len()))?;
        let next_tables = match table_count {
            1 => vec![0; token_count + copy_groups],
            _ => bytes.take(token_count + copy_groups)?.to_vec(),
        };
        require(next_tables.iter().all(|&next| usize::from(next) < table_count), "next table")?;
        let tokens = tokens(bytes, token_count)?;
        require(kind != PHRASES || has_every_byte(&tokens), "a single byte is missing")?;
        Ok(Self { id, kind, token_groups, tables, distance_tables, next_tables, tokens, passages })
    }
}

/// What follows the head. Version 1 has none.
type Tail<'a> = Option<&'a [u8]>;

/// Gives the id, the fields between the lengths and the checksum, and the tail.
fn unwrap(file: &[u8]) -> Verdict<(u32, &[u8], Tail<'_>)> {
    let mut bytes = Bytes::new(file);
    require(bytes.take(8)? == b"\x89HCZBOOK", "signature")?;
    let version = bytes.integer(1)?;
    require((1..=2).contains(&version), "codebook version")?;
    let length = bytes.integer(4)?;
    require(length <= 1 << 26, "file length")?;
    require(length <= file.len(), CUT_SHORT)?;
    require(length == file.len(), "bytes follow the codebook")?;
    let head_length = if version == 1 { length } else { bytes.integer(4)? };
    require(head_length <= length, "head length")?;
    let body = bytes.take(head_length.checked_sub(bytes.position + 8).ok_or(CUT_SHORT)?)?;
    let checksum = XxHash3_64::oneshot(&file[..bytes.position]);
    require(bytes.take(8)? == checksum.to_le_bytes(), "codebook checksum")?;
    Ok((checksum as u32, body, (version == 2).then_some(&file[head_length..])))
}

fn passages(bytes: &mut Bytes, mut tail: &[u8]) -> Verdict<Vec<Passage>> {
    let count = bytes.integer(2)?;
    require(count <= 1024, "passage count")?;
    let mut passages = Vec::new();
    for _ in 0..count {
        let length = bytes.integer(2)?;
        require((1..=PASSAGE).contains(&length), "passage length")?;
        let payload = tail.split_off(..length).ok_or("passages overrun the codebook")?;
        require(bytes.take(4)? == part_check(payload), "passage check")?;
        passages.push(Passage { payload: payload.to_vec(), text: OnceLock::new() });
    }
    require(bytes.take(4)? == part_check(tail), "index check")?;
    Ok(passages)
}

fn token_groups(bytes: &mut Bytes) -> Verdict<(Vec<(usize, usize)>, usize)> {
    let count = bytes.integer(2)?;
    require((1..=4096).contains(&count), "group count")?;
    let (mut groups, mut token_count) = (Vec::new(), 0);
    for _ in 0..count {
        let index_bits = bytes.integer(1)?;
        require(index_bits <= 10, "index bits")?;
        groups.push((index_bits, token_count));
        token_count += 1 << index_bits;
    }
    Ok((groups, token_count))
}

fn tables_of(bytes: &mut Bytes, count: usize, groups: usize) -> Verdict<Vec<Table>> {
    let mut lengths = Vec::new();
    while lengths.len() < count * groups {
        let pair = bytes.integer(1)?;
        lengths.extend([pair / 16 + 1, pair % 16 + 1]);
    }
    if lengths.len() > count * groups {
        require(lengths.pop() == Some(1), "spare bits of a packed field")?;
    }
    lengths.chunks(groups).map(Table::new).collect()
}

fn tokens(bytes: &mut Bytes, count: usize) -> Verdict<Vec<Vec<u8>>> {
    let mut lengths = Vec::new();
    for _ in 0..count {
        let mut length = bytes.integer(1)?;
        if length == 0 {
            length = bytes.integer(2)?;
            require(length >= 256, "short token length in the long form")?;
        }
        lengths.push(length);
    }
    let mut tokens = Vec::new();
    for length in lengths {
        tokens.push(bytes.take(length)?.to_vec());
    }
    require(bytes.left() == 0, "bytes follow the tokens")?;
    Ok(tokens)
}

fn has_every_byte(tokens: &[Vec<u8>]) -> bool {
    let mut present = [false; 256];
    for token in tokens {
        if let [byte] = token[..] {
            present[usize::from(byte)] = true;
        }
    }
    present == [true; 256]
}
