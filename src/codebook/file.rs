//! A codebook's file form, as `docs/format.md` specifies it.

use twox_hash::XxHash3_64;

use super::copies::{self, COPY_GROUPS, COPY_SYMBOLS, DISTANCE_GROUPS, MAX_DISTANCE_TABLES};
use super::model::Model;
use super::{Codebook, CodebookId};
use crate::huffman::{Group, MAX_TABLES, is_complete};
use crate::{Error, Result, Tokens};

pub(super) const SIGNATURE: &[u8; 8] = b"\x89HCZBOOK";
const VERSION: u8 = 1;
const KINDS: [Tokens; 4] = [Tokens::Phrases, Tokens::Words, Tokens::Lines, Tokens::Bytes];
const FILE_LENGTH_AT: usize = SIGNATURE.len() + 1;
const CHECKSUM_BYTES: usize = 8;

pub(crate) const MAX_TOKEN_GROUPS: usize = 4096;
/// With a 16-bit code, a symbol takes at most 26 bits.
pub(crate) const MAX_INDEX_BITS: u8 = 10;
pub(crate) const MAX_TOKEN_LENGTH: usize = u16::MAX as usize;

/// A codebook on its way to its file form. The fields mean what they do in [`Model`].
pub(crate) struct Draft<'a> {
    pub(crate) kind: Tokens,
    pub(crate) byte_cost: u8,
    /// For each group of tokens: a power of two.
    pub(crate) group_sizes: Vec<usize>,
    pub(crate) tokens: Vec<&'a [u8]>,
    pub(crate) code_lengths: Vec<u8>,
    pub(crate) distance_lengths: Vec<u8>,
    /// For each token and then each group of copies. Empty if there is one table.
    pub(crate) next_tables: Vec<u8>,
}

impl Draft<'_> {
    pub(crate) fn into_codebook(self) -> Codebook {
        Codebook::from_bytes(self.into_file()).expect("a draft keeps to the format's rules")
    }

    pub(super) fn into_file(self) -> Vec<u8> {
        let group_count =
            self.group_sizes.len() + if self.kind == Tokens::Phrases { COPY_GROUPS } else { 0 };
        let mut file = SIGNATURE.to_vec();
        file.extend([VERSION, 0, 0, 0, 0]);
        file.extend([
            KINDS.iter().take_while(|&&kind| kind != self.kind).count() as u8,
            self.byte_cost,
            (self.code_lengths.len() / group_count) as u8,
            (self.distance_lengths.len() / DISTANCE_GROUPS) as u8,
        ]);
        file.extend((self.group_sizes.len() as u16).to_le_bytes());
        file.extend(self.group_sizes.iter().map(|size| size.ilog2() as u8));
        for lengths in [&self.code_lengths, &self.distance_lengths] {
            file.extend(
                lengths
                    .chunks(2)
                    .map(|pair| (pair[0] - 1) << 4 | pair.get(1).map_or(0, |length| length - 1)),
            );
        }
        file.extend(&self.next_tables);
        for token in &self.tokens {
            match u8::try_from(token.len()) {
                Ok(length) => file.push(length),
                Err(_) => file.extend([0].into_iter().chain((token.len() as u16).to_le_bytes())),
            }
        }
        file.reserve_exact(
            self.tokens.iter().map(|token| token.len()).sum::<usize>() + CHECKSUM_BYTES,
        );
        self.tokens.iter().for_each(|token| file.extend(*token));
        let file_length = (file.len() + CHECKSUM_BYTES) as u32;
        file[FILE_LENGTH_AT..][..4].copy_from_slice(&file_length.to_le_bytes());
        file.extend(XxHash3_64::oneshot(&file).to_le_bytes());
        file
    }
}

fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::damaged(otherwise)) }
}

/// Checks the signature, version, length and checksum. Gives what they enclose, and the id.
fn unwrap_body(file: &[u8]) -> Result<(&[u8], CodebookId)> {
    let Some(rest) = file.strip_prefix(SIGNATURE) else {
        let is_cut = !file.is_empty() && SIGNATURE.starts_with(file);
        return Err(if is_cut { Error::CutShort } else { Error::NotACodebook });
    };
    let (&version, rest) = rest.split_first().ok_or(Error::CutShort)?;
    if version > VERSION {
        return Err(Error::NewerVersion(version));
    }
    ensure(version == VERSION, "the version is 0")?;
    let (&length, rest) = rest.split_first_chunk().ok_or(Error::CutShort)?;
    let length = u32::from_le_bytes(length) as usize;
    ensure(length <= Codebook::MAX_BYTES, "it claims to be larger than a codebook can be")?;
    if file.len() < length {
        return Err(Error::CutShort);
    }
    ensure(file.len() == length, "it is longer than its header says")?;
    let (body, &checksum) = rest.split_last_chunk().ok_or(Error::CutShort)?;
    let checksum = u64::from_le_bytes(checksum);
    ensure(
        checksum == XxHash3_64::oneshot(&file[..length - CHECKSUM_BYTES]),
        "the checksum does not match",
    )?;
    Ok((body, CodebookId(checksum as u32)))
}

/// The part of a body that is yet to be read.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| Error::damaged("a section runs past the end"))
    }

    #[inline]
    fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    fn two_bytes(&mut self) -> Result<usize> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]).into())
    }

    fn groups(&mut self, has_copies: bool) -> Result<Vec<Group>> {
        let count = self.two_bytes()?;
        ensure((1..=MAX_TOKEN_GROUPS).contains(&count), "the number of groups is out of range")?;
        let index_bits = self.bytes(count)?;
        ensure(index_bits.iter().all(|&bits| bits <= MAX_INDEX_BITS), "a group is too large")?;
        let of_copies = copies::copy_index_bits().filter(|_| has_copies);
        Ok(Group::in_a_row(index_bits.iter().copied().chain(of_copies)).collect())
    }

    fn code_lengths(&mut self, table_count: usize, group_count: usize) -> Result<Vec<u8>> {
        let count = table_count * group_count;
        let pairs =
            self.bytes(count.div_ceil(2))?.iter().map(|pair| [(pair >> 4) + 1, (pair & 15) + 1]);
        let mut lengths = pairs.collect::<Vec<_>>().into_flattened();
        ensure(lengths.drain(count..).all(|padding| padding == 1), "padding is not zero")?;
        ensure(
            lengths.chunks(group_count).all(is_complete),
            "a table is not a complete prefix code",
        )?;
        Ok(lengths)
    }

    fn next_tables(
        &mut self,
        table_count: usize,
        token_count: usize,
        copy_groups: &[Group],
    ) -> Result<Vec<u8>> {
        let symbol_count =
            copy_groups.last().map_or(token_count, |group| group.values().end as usize);
        let mut next_tables = vec![0; symbol_count];
        if table_count > 1 {
            next_tables[..token_count].copy_from_slice(self.bytes(token_count)?);
            for group in copy_groups {
                next_tables[group.first as usize..group.values().end as usize].fill(self.byte()?);
            }
            let highest = next_tables.iter().copied().max().unwrap_or(0);
            ensure(usize::from(highest) < table_count, "a symbol names a table that is not there")?;
        }
        Ok(next_tables)
    }

    /// Reads the tokens' lengths. All that remains must be their bytes, which end at `end` in the file.
    fn token_starts(&mut self, token_count: usize, end: usize) -> Result<Vec<u32>> {
        ensure(token_count <= self.0.len(), "a section runs past the end")?;
        let mut starts = Vec::with_capacity(token_count + 1 + COPY_SYMBOLS);
        let mut total = 0u64;
        for _ in 0..token_count {
            starts.push(total as u32);
            total += match self.byte()? {
                0 => self.long_token_length()? as u64,
                length => length.into(),
            };
        }
        starts.push(total as u32);
        ensure(total == self.0.len() as u64, "the tokens do not fill their section")?;
        let first = (end - self.0.len()) as u32;
        starts.iter_mut().for_each(|start| *start += first);
        Ok(starts)
    }

    fn long_token_length(&mut self) -> Result<usize> {
        let length = self.two_bytes()?;
        ensure(length > u8::MAX.into(), "a short token's length is in the long form")?;
        Ok(length)
    }
}

pub(super) fn parse(file: Vec<u8>) -> Result<Model> {
    let (body, id) = unwrap_body(&file)?;
    let mut fields = Fields(body);
    let kind = *KINDS
        .get(usize::from(fields.byte()?))
        .ok_or_else(|| Error::damaged("the kind of tokens is unknown"))?;
    let has_copies = kind == Tokens::Phrases;
    let byte_cost = fields.byte()?;
    let (table_count, distance_table_count) =
        (usize::from(fields.byte()?), usize::from(fields.byte()?));
    let (tables, distance_tables) =
        if has_copies { (1..=MAX_TABLES, 1..=MAX_DISTANCE_TABLES) } else { (1..=1, 0..=0) };
    let counts_fit =
        tables.contains(&table_count) && distance_tables.contains(&distance_table_count);
    ensure(counts_fit, "the number of tables is out of range")?;

    let groups = fields.groups(has_copies)?;
    let (token_groups, copy_groups) =
        groups.split_at(groups.len() - if has_copies { COPY_GROUPS } else { 0 });
    let token_count = token_groups.iter().map(|group| group.values().len()).sum();
    ensure(
        groups[groups.len() - 1].values().end as usize <= Codebook::MAX_TOKENS,
        "it has too many tokens",
    )?;
    let code_lengths = fields.code_lengths(table_count, groups.len())?;
    let distance_lengths = fields.code_lengths(distance_table_count, DISTANCE_GROUPS)?;
    let next_tables = fields.next_tables(table_count, token_count, copy_groups)?;
    let mut starts = fields.token_starts(token_count, file.len() - CHECKSUM_BYTES)?;
    if has_copies {
        ensure(has_every_byte(&file, &starts), "a single byte is missing from its tokens")?;
        for length in copies::copy_lengths() {
            starts.push(starts[starts.len() - 1] + length as u32);
        }
    }
    let (last_distance_table, derived) =
        (distance_table_count.saturating_sub(1), Default::default());
    Ok(Model {
        file,
        id,
        kind,
        byte_cost,
        token_count,
        groups,
        code_lengths,
        distance_lengths,
        last_distance_table,
        next_tables,
        starts,
        derived,
    })
}

fn has_every_byte(file: &[u8], starts: &[u32]) -> bool {
    let mut seen = [false; 256];
    for bounds in starts.windows(2).filter(|bounds| bounds[1] - bounds[0] == 1) {
        seen[usize::from(file[bounds[0] as usize])] = true;
    }
    !seen.contains(&false)
}
