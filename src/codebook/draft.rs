//! Writes a codebook's file.

use super::book::Codebook;
use super::copies::{COPY_GROUPS, distance_group_count};
use super::envelope::{self, CHECKSUM_BYTES, PREAMBLE_BYTES};
use super::head::KINDS;
use super::passages::{PASSAGE, check_of};
use crate::Tokens;

/// A codebook on its way to its file form.
#[derive(Clone, Default)]
pub(crate) struct Draft<'a> {
    pub(crate) kind: Tokens,
    /// What a byte usually costs when tokens spell it, in sixteenths of a bit.
    pub(crate) byte_cost: u8,
    /// For each group of tokens: a power of two.
    pub(crate) group_sizes: Vec<usize>,
    pub(crate) tokens: Vec<&'a [u8]>,
    /// For each table, the code length of each group.
    pub(crate) code_lengths: Vec<u8>,
    /// For each distance table, the code length of each distance group.
    pub(crate) distance_lengths: Vec<u8>,
    /// For each token and then each group of copies. Empty if there is one table.
    pub(crate) next_tables: Vec<u8>,
    /// Each one's payload, or its text.
    pub(crate) passages: Vec<&'a [u8]>,
    pub(crate) passage_index: &'a [u8],
}

impl Draft<'_> {
    pub(crate) fn into_codebook(self) -> Codebook {
        Codebook::from_bytes(self.into_file()).expect("a draft keeps to the format's rules")
    }

    fn into_file(self) -> Vec<u8> {
        let mut file = vec![0; PREAMBLE_BYTES];
        file.extend((self.passages.len() as u16).to_le_bytes());
        for payload in &self.passages {
            file.extend((payload.len() as u16).to_le_bytes());
            file.extend(check_of(payload).to_le_bytes());
        }
        file.extend(check_of(self.passage_index).to_le_bytes());
        self.write_tables(&mut file);
        for token in &self.tokens {
            match u8::try_from(token.len()) {
                Ok(length) => file.push(length),
                Err(_) => file.extend([0].into_iter().chain((token.len() as u16).to_le_bytes())),
            }
        }
        let total = |parts: &[&[u8]]| parts.iter().map(|part| part.len()).sum::<usize>();
        let tail_length = total(&self.passages) + self.passage_index.len();
        file.reserve_exact(total(&self.tokens) + CHECKSUM_BYTES + tail_length);
        self.tokens.iter().for_each(|token| file.extend(*token));
        envelope::seal(&mut file, tail_length);
        self.passages.iter().for_each(|payload| file.extend(*payload));
        file.extend(self.passage_index);
        file
    }

    fn write_tables(&self, file: &mut Vec<u8>) {
        let copy_groups = if self.kind == Tokens::Phrases { COPY_GROUPS } else { 0 };
        let distance_groups = distance_group_count(self.passages.len() * PASSAGE);
        file.extend([
            KINDS.iter().take_while(|&&kind| kind != self.kind).count() as u8,
            self.byte_cost,
            (self.code_lengths.len() / (self.group_sizes.len() + copy_groups)) as u8,
            (self.distance_lengths.len() / distance_groups) as u8,
        ]);
        file.extend((self.group_sizes.len() as u16).to_le_bytes());
        file.extend(self.group_sizes.iter().map(|size| size.ilog2() as u8));
        let pack = |pair: &[u8]| (pair[0] - 1) << 4 | pair.get(1).map_or(0, |length| length - 1);
        file.extend(self.code_lengths.chunks(2).map(pack));
        file.extend(self.distance_lengths.chunks(2).map(pack));
        file.extend(&self.next_tables);
    }
}
