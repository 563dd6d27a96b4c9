//! Reads and validates the fields of a codebook's head, as `docs/format.md` specifies them.

use std::borrow::Cow;
use std::hint::cold_path;
use std::ops::Range;

use super::action::Action;
use super::copies::{self, COPY_GROUPS, COPY_SYMBOLS, LENGTH_SYMBOLS, MAX_DISTANCE_TABLES};
use super::envelope::{CHECKSUM_BYTES, Preamble, ensure};
use super::id::CodebookId;
use super::model::{MAX_INDEX_BITS, MAX_SYMBOLS, MAX_TOKEN_GROUPS, Model};
use super::passages::{MAX_PASSAGES, PASSAGE, Part, Passages, check_of};
use crate::huffman::{Group, MAX_TABLES, is_complete};
use crate::{Error, Result, Tokens};

/// By their number in the file.
pub(super) const KINDS: [Tokens; 4] =
    [Tokens::Phrases, Tokens::Words, Tokens::Lines, Tokens::Bytes];

/// `file` holds at least the head.
pub(super) fn parse(preamble: Preamble, file: Vec<u8>) -> Result<(CodebookId, Model, Passages)> {
    let (fields, id) = preamble.open(&file)?;
    let mut fields = Fields(fields);
    let passages = fields.passages(preamble)?;
    let kind = *KINDS
        .get(usize::from(fields.byte()?))
        .ok_or_else(|| Error::damaged("the kind of tokens is unknown"))?;
    let has_copies = kind == Tokens::Phrases;
    ensure(has_copies || passages.count() == 0, "it has passages but no copies")?;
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
        groups[groups.len() - 1].values().end as usize <= MAX_SYMBOLS,
        "it has too many tokens",
    )?;
    let distance_groups = copies::distance_groups(passages.count() * PASSAGE);
    let code_lengths = fields.code_lengths(table_count, groups.len())?;
    let distance_lengths = fields.code_lengths(distance_table_count, distance_groups.len())?;
    let next_tables = fields.next_tables(table_count, token_count + copy_groups.len())?;
    let (after_tokens, after_copies) = next_tables.split_at(token_count);

    let mut tokens = fields.tokens(after_tokens, preamble.head_length - CHECKSUM_BYTES)?;
    ensure(
        !has_copies || tokens.has_every_byte(&file),
        "a single byte is missing from its tokens",
    )?;
    for (group, &next_table) in copy_groups.iter().zip(after_copies) {
        tokens.actions.extend(group.values().map(|symbol| {
            let place = symbol as usize - token_count;
            let length = copies::length_at(place % LENGTH_SYMBOLS);
            Action::copy(length, place >= LENGTH_SYMBOLS, next_table)
        }));
    }
    tokens.actions.resize(tokens.actions.len().next_power_of_two(), Action::default());
    let model = Model {
        kind,
        byte_cost,
        token_count,
        groups,
        distance_groups,
        code_lengths,
        distance_lengths,
        last_distance_table: distance_table_count.saturating_sub(1),
        actions: tokens.actions,
        indirect: tokens.indirect,
        file,
    };
    Ok((id, model, passages))
}

/// The part of a head that is yet to be read.
#[derive(Clone, Copy)]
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

    /// A little-endian number of `size` bytes.
    fn number(&mut self, size: usize) -> Result<usize> {
        Ok(self.bytes(size)?.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn passages(&mut self, preamble: Preamble) -> Result<Passages> {
        let (mut start, end) = (preamble.head_length as u32, preamble.file_length as u32);
        if !preamble.has_passages {
            return Ok(Passages::new(Vec::new(), Part { extent: end..end, check: check_of(&[]) }));
        }
        let count = self.number(2)?;
        ensure(count <= MAX_PASSAGES, "it has too many passages")?;
        let mut payloads = Vec::with_capacity(count);
        for _ in 0..count {
            let (length, check) = (self.number(2)?, self.number(4)? as u32);
            ensure(
                (1..=PASSAGE).contains(&length),
                "a passage's payload has an impossible length",
            )?;
            payloads.push(Part { extent: start..start + length as u32, check });
            start += length as u32;
        }
        ensure(start <= end, "the passages run past the end")?;
        Ok(Passages::new(payloads, Part { extent: start..end, check: self.number(4)? as u32 }))
    }

    fn groups(&mut self, has_copies: bool) -> Result<Vec<Group>> {
        let count = self.number(2)?;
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

    fn next_tables(&mut self, table_count: usize, count: usize) -> Result<Cow<'a, [u8]>> {
        if table_count == 1 {
            return Ok(vec![0; count].into());
        }
        let next_tables = self.bytes(count)?;
        let highest = next_tables.iter().copied().fold(0, u8::max);
        ensure(usize::from(highest) < table_count, "a symbol names a table that is not there")?;
        Ok(next_tables.into())
    }

    /// Reads the tokens' lengths. All that remains must be their bytes, which end at `end` in the file.
    fn tokens(&mut self, next_tables: &[u8], end: usize) -> Result<TokenList> {
        let (count, mut from_start) = (next_tables.len(), *self);
        let lengths = self.bytes(count)?;
        if memchr::memchr(0, lengths).is_none() {
            let lengths = lengths.iter().map(|&length| usize::from(length));
            return TokenList::new(lengths, next_tables, end - self.0.len()..end);
        }
        let lengths: Vec<u16> =
            (0..count).map(|_| from_start.token_length()).collect::<Result<_>>()?;
        let lengths = lengths.into_iter().map(usize::from);
        TokenList::new(lengths, next_tables, end - from_start.0.len()..end)
    }

    fn token_length(&mut self) -> Result<u16> {
        if let length @ 1.. = self.byte()? {
            return Ok(length.into());
        }
        let length = self.number(2)? as u16;
        ensure(length > u8::MAX.into(), "a short token's length is in the long form")?;
        Ok(length)
    }
}

struct TokenList {
    actions: Vec<Action>,
    indirect: Vec<Range<u32>>,
    /// Where the tokens of one byte are.
    single_bytes: Vec<u32>,
}

impl TokenList {
    /// For tokens that must fill `section` of the file.
    fn new(
        lengths: impl Iterator<Item = usize>,
        next_tables: &[u8],
        section: Range<usize>,
    ) -> Result<Self> {
        let mut actions =
            Vec::with_capacity((next_tables.len() + COPY_SYMBOLS).next_power_of_two());
        let (mut indirect, mut single_bytes, mut end) =
            (Vec::new(), Vec::new(), section.start as u64);
        actions.extend(lengths.zip(next_tables).map(|(length, &next_table)| {
            let start = end as usize;
            end += length as u64;
            if length == 1 {
                cold_path();
                single_bytes.push(start as u32);
            }
            Action::token(start, length, next_table).unwrap_or_else(|| {
                cold_path();
                indirect.push(start as u32..end as u32);
                Action::indirect_token(indirect.len() - 1, next_table)
            })
        }));
        ensure(end == section.end as u64, "the tokens do not fill their section")?;
        Ok(Self { actions, indirect, single_bytes })
    }

    fn has_every_byte(&self, file: &[u8]) -> bool {
        let mut seen = [false; 256];
        self.single_bytes.iter().for_each(|&at| seen[usize::from(file[at as usize])] = true);
        !seen.contains(&false)
    }
}
