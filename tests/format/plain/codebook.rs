//! A codebook file.

use twox_hash::XxHash3_64;

use super::reading::{Bytes, Table};
use super::{CUT_SHORT, Verdict, require};

pub const PHRASES: usize = 0;
pub const COPY_GROUPS: usize = 74;
pub const DISTANCE_GROUPS: usize = 76;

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
}

impl Book {
    pub fn parse(file: &[u8]) -> Verdict<Self> {
        let (id, body) = unwrap(file)?;
        Self::from_body(id, &mut Bytes::new(body)).map_err(|fault| match fault {
            CUT_SHORT => "fields overrun the codebook",
            other => other,
        })
    }

    fn from_body(id: u32, bytes: &mut Bytes) -> Verdict<Self> {
        let kind = bytes.integer(1)?;
        require(kind <= 3, "reserved kind")?;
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
        let distance_tables = tables_of(bytes, distance_table_count, DISTANCE_GROUPS)?;
        let next_tables = match table_count {
            1 => vec![0; token_count + copy_groups],
            _ => bytes.take(token_count + copy_groups)?.to_vec(),
        };
        require(next_tables.iter().all(|&next| usize::from(next) < table_count), "next table")?;
        let tokens = tokens(bytes, token_count)?;
        require(kind != PHRASES || has_every_byte(&tokens), "a single byte is missing")?;
        Ok(Self { id, kind, token_groups, tables, distance_tables, next_tables, tokens })
    }
}

/// Gives the id, and the fields between the file length and the checksum.
fn unwrap(file: &[u8]) -> Verdict<(u32, &[u8])> {
    let mut bytes = Bytes::new(file);
    require(bytes.take(8)? == b"\x89HCZBOOK", "signature")?;
    require(bytes.integer(1)? == 1, "codebook version")?;
    let length = bytes.integer(4)?;
    require(length <= 1 << 26, "file length")?;
    require(length <= file.len(), CUT_SHORT)?;
    require(length == file.len(), "bytes follow the codebook")?;
    let body = bytes.take(bytes.left().saturating_sub(8))?;
    let checksum = XxHash3_64::oneshot(&file[..bytes.position]);
    require(bytes.take(8)? == checksum.to_le_bytes(), "codebook checksum")?;
    Ok((checksum as u32, body))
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
