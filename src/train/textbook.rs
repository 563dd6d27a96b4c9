//! Textbook Huffman coding: count every token, and give each its optimal code.

use std::cmp::Reverse;

use super::groups::power_of_two_runs;
use crate::codebook::{Draft, MAX_TOKEN_LENGTH};
use crate::huffman::{MAX_CODE_LENGTH, limited_code_lengths, optimal_code_lengths};
use crate::tokenizer::{self, Counted, TokenCounter};
use crate::{Codebook, Tokens};

/// Codes for bytes that the text lacks may make it larger by one part in this many.
const UNSEEN_BYTES_TOLERANCE: u64 = 200;

/// An amount of tokens longer than a byte.
#[derive(Clone, Copy)]
struct Amount {
    tokens: usize,
    bytes: usize,
}

pub(super) struct TokenCounts {
    kind: Tokens,
    /// What the codebook may hold.
    limit: Amount,
    /// When counting reaches this, the least used tokens are forgotten.
    counting_limit: Amount,
    /// The part of `limit` that tokens seen only once may reach into.
    limit_for_singles: Amount,
    /// More text will follow than was counted.
    is_partial: bool,
    /// Single bytes, as tokens and as the spelling of tokens that were left out.
    byte_uses: [u64; 256],
    counter: TokenCounter,
    has_left_out: bool,
}

impl TokenCounts {
    pub(super) fn for_collection(kind: Tokens) -> Self {
        // Three quarters of a codebook's file, which leaves room for the tokens' lengths.
        let limit =
            Amount { tokens: Codebook::MAX_TOKENS - 256, bytes: Codebook::MAX_BYTES / 4 * 3 };
        Self {
            kind,
            limit,
            counting_limit: Amount { tokens: table_capacity(1 << 22), bytes: 2 * limit.bytes },
            limit_for_singles: limit,
            is_partial: false,
            byte_uses: [0; 256],
            counter: TokenCounter::default(),
            has_left_out: false,
        }
    }

    /// Compression has less memory to spare than building has.
    pub(super) fn for_embedding(kind: Tokens, is_whole_input: bool) -> Self {
        Self {
            limit: Amount { tokens: 1 << 19, bytes: 8 << 20 },
            counting_limit: Amount { tokens: table_capacity(1 << 20), bytes: 16 << 20 },
            // They would cost more in the codebook than they save.
            limit_for_singles: Amount { tokens: 0, bytes: 0 },
            is_partial: !is_whole_input,
            ..Self::for_collection(kind)
        }
    }

    pub(super) fn add(&mut self, block: &[u8]) {
        for token in tokenizer::split(self.kind, block) {
            match token.len() {
                1 => spell(&mut self.byte_uses, token, 1),
                ..=MAX_TOKEN_LENGTH => self.count(token),
                _ => {
                    spell(&mut self.byte_uses, token, 1);
                    self.has_left_out = true;
                }
            }
        }
    }

    fn count(&mut self, token: &[u8]) {
        if self.counter.count_known(token) {
            return;
        }
        self.counter.insert(token, 1);
        if self.held().tokens >= self.counting_limit.tokens
            || self.held().bytes >= self.counting_limit.bytes
        {
            // Forgetting more than it must makes this rare.
            self.keep_most_used(Amount {
                tokens: self.limit.tokens / 2,
                bytes: self.limit.bytes / 2,
            });
        }
    }

    fn held(&self) -> Amount {
        Amount { tokens: self.counter.tokens().len(), bytes: self.counter.arena().len() }
    }

    pub(super) fn leaves_out_tokens(&self) -> bool {
        self.has_left_out
            || self.held().tokens > self.limit.tokens
            || self.held().bytes > self.limit.bytes
    }

    /// Keeps the most used tokens within `limit`; those seen once must be within `for_singles`.
    fn keep_most_used(&mut self, for_singles: Amount) {
        let tokens = self.counter.tokens();
        let mut by_uses: Vec<u32> = (0..tokens.len() as u32).collect();
        by_uses.sort_by_key(|&place| Reverse(tokens[place as usize].uses));
        let (mut is_kept, mut bytes) = (vec![true; tokens.len()], 0);
        for (rank, place) in by_uses.into_iter().enumerate() {
            let token = tokens[place as usize];
            bytes += token.length as usize;
            let limit = if token.uses == 1 { for_singles } else { self.limit };
            if rank >= limit.tokens || bytes > limit.bytes {
                spell(&mut self.byte_uses, token.bytes(self.counter.arena()), token.uses);
                (is_kept[place as usize], self.has_left_out) = (false, true);
            }
        }
        if is_kept.contains(&false) {
            self.counter.retain(|place| is_kept[place]);
        }
    }

    pub(super) fn into_codebook(mut self) -> Codebook {
        self.keep_most_used(self.limit_for_singles);
        let (mut arena, mut counted) = self.counter.into_parts();
        for (byte, uses) in (0..=u8::MAX).zip(self.byte_uses) {
            counted.push(Counted { uses, start: arena.len() as u32, length: 1 });
            arena.push(byte);
        }
        counted.shrink_to_fit();
        counted.sort_unstable_by_key(|token| (Reverse(token.uses), token.start));

        let seen = &counted[..counted.partition_point(|token| token.uses > 0)];
        let uses: Vec<u64> = seen.iter().map(|token| token.uses).collect();
        let mut lengths = optimal_code_lengths(uses.iter().copied());
        lengths.sort_unstable();
        let can_spell_all = self.is_partial || can_afford_unseen_bytes(&uses, &lengths);
        let tokens = if can_spell_all { &counted[..] } else { seen };
        let groups = groups(tokens, &lengths);
        let weights: Vec<u64> =
            groups.iter().map(|group| group.iter().map(|token| token.uses).sum()).collect();
        Draft {
            kind: self.kind,
            group_sizes: groups.iter().map(|group| group.len()).collect(),
            tokens: tokens.iter().map(|token| token.bytes(&arena)).collect(),
            code_lengths: limited_code_lengths(&weights, MAX_CODE_LENGTH),
            ..Draft::default()
        }
        .into_codebook()
    }
}

/// How many entries a hash table of `slots` holds before it doubles.
fn table_capacity(slots: usize) -> usize {
    slots / 8 * 7
}

/// A code for the unseen bytes makes the rarest token's code one bit longer. In a very small
/// alphabet that is too dear, and a block with such a byte is stored instead.
fn can_afford_unseen_bytes(uses: &[u64], lengths: &[u8]) -> bool {
    let bits: u64 = uses.iter().zip(lengths).map(|(uses, &length)| uses * u64::from(length)).sum();
    uses.len() == 1 || uses[uses.len() - 1] <= bits.div_ceil(UNSEEN_BYTES_TOLERANCE)
}

fn spell(byte_uses: &mut [u64; 256], token: &[u8], uses: u64) {
    token.iter().for_each(|&byte| byte_uses[usize::from(byte)] += uses);
}

/// Tokens whose optimal codes are equally long can share a group at no cost. `lengths` are those of
/// the tokens that were seen, which come first.
fn groups<'a>(mut tokens: &'a [Counted], lengths: &[u8]) -> Vec<&'a [Counted]> {
    // The rarest token stands alone: it is the one to make room for the unseen, and a code needs two groups.
    let equal_runs = lengths[..lengths.len() - 1].chunk_by(u8::eq).map(<[u8]>::len);
    let run_lengths = equal_runs.chain([1, tokens.len() - lengths.len()]);
    run_lengths
        .filter_map(|length| tokens.split_off(..length))
        .flat_map(power_of_two_runs)
        .collect()
}
