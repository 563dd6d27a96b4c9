//! Textbook Huffman coding: count every token, and give each its optimal code.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::groups::power_of_two_runs;
use crate::codebook::{Draft, MAX_TOKEN_LENGTH};
use crate::huffman::{MAX_CODE_LENGTH, limited_code_lengths, optimal_code_lengths};
use crate::{Codebook, Tokens, tokenizer};

/// Codes for bytes that the text lacks may make it larger by one part in this many.
const UNSEEN_BYTES_TOLERANCE: u64 = 200;

/// An amount of tokens longer than a byte.
#[derive(Clone, Copy)]
struct Room {
    tokens: usize,
    bytes: usize,
}

#[derive(Clone, Copy)]
struct Counted {
    uses: u64,
    start: u32,
    length: u32,
}

impl Counted {
    fn bytes(self, arena: &[u8]) -> &[u8] {
        &arena[self.start as usize..][..self.length as usize]
    }
}

pub(super) struct TokenCounts {
    kind: Tokens,
    /// What the codebook may hold.
    room: Room,
    /// How far counting may pass that before the least used tokens are forgotten.
    counting_room: Room,
    /// The part of `room` that tokens seen only once may reach into.
    room_for_singles: Room,
    /// More text will follow than was counted.
    is_partial: bool,
    /// Single bytes, as tokens and as the spelling of tokens that were left out.
    byte_uses: [u64; 256],
    arena: Vec<u8>,
    /// In the order in which they were first seen.
    counted: Vec<Counted>,
    places: HashTable<u32>,
    hasher: DefaultHashBuilder,
    has_left_out: bool,
}

impl TokenCounts {
    pub(super) fn for_collection(kind: Tokens) -> Self {
        let room = Room { tokens: Codebook::MAX_TOKENS - 256, bytes: 48 << 20 };
        Self {
            kind,
            room,
            counting_room: Room { tokens: 7 << 19, bytes: 96 << 20 },
            room_for_singles: room,
            is_partial: false,
            byte_uses: [0; 256],
            arena: Vec::new(),
            counted: Vec::new(),
            places: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            has_left_out: false,
        }
    }

    /// Compression has less memory to spare than building has.
    pub(super) fn for_embedding(kind: Tokens, is_whole_input: bool) -> Self {
        Self {
            room: Room { tokens: 1 << 19, bytes: 8 << 20 },
            counting_room: Room { tokens: 7 << 17, bytes: 16 << 20 },
            // They would cost more in the codebook than they save.
            room_for_singles: Room { tokens: 0, bytes: 0 },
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
        let hash = self.hasher.hash_one(token);
        let bytes = |place: u32| self.counted[place as usize].bytes(&self.arena);
        if let Some(&place) = self.places.find(hash, |&place| bytes(place) == token) {
            self.counted[place as usize].uses += 1;
            return;
        }
        self.places.insert_unique(hash, self.counted.len() as u32, |&place| {
            self.hasher.hash_one(bytes(place))
        });
        self.counted.push(Counted {
            uses: 1,
            start: self.arena.len() as u32,
            length: token.len() as u32,
        });
        self.arena.extend(token);
        if self.fills(self.counting_room) {
            // Forgetting more than it must makes this rare.
            self.keep_most_used(Room { tokens: self.room.tokens / 2, bytes: self.room.bytes / 2 });
            self.index();
        }
    }

    fn fills(&self, room: Room) -> bool {
        self.counted.len() >= room.tokens || self.arena.len() >= room.bytes
    }

    pub(super) fn leaves_out_tokens(&self) -> bool {
        self.has_left_out
            || self.counted.len() > self.room.tokens
            || self.arena.len() > self.room.bytes
    }

    /// Keeps the most used tokens that there is room for; those seen once must fit in `for_singles`.
    fn keep_most_used(&mut self, for_singles: Room) {
        let mut by_uses: Vec<u32> = (0..self.counted.len() as u32).collect();
        by_uses.sort_by_key(|&place| Reverse(self.counted[place as usize].uses));
        let mut bytes = 0;
        for (rank, place) in by_uses.into_iter().enumerate() {
            let token = &mut self.counted[place as usize];
            bytes += token.length as usize;
            let room = if token.uses == 1 { for_singles } else { self.room };
            if rank >= room.tokens || bytes > room.bytes {
                spell(
                    &mut self.byte_uses,
                    token.bytes(&self.arena),
                    std::mem::take(&mut token.uses),
                );
                self.has_left_out = true;
            }
        }
        self.counted.retain(|token| token.uses > 0);
        let mut end = 0;
        for token in &mut self.counted {
            self.arena.copy_within(
                token.start as usize..(token.start + token.length) as usize,
                end as usize,
            );
            token.start = end;
            end += token.length;
        }
        self.arena.truncate(end as usize);
    }

    fn index(&mut self) {
        self.places.clear();
        let hash =
            |&place: &u32| self.hasher.hash_one(self.counted[place as usize].bytes(&self.arena));
        for place in 0..self.counted.len() as u32 {
            self.places.insert_unique(hash(&place), place, hash);
        }
    }

    pub(super) fn into_codebook(mut self) -> Codebook {
        self.places = HashTable::new();
        self.keep_most_used(self.room_for_singles);
        let Self { mut arena, mut counted, .. } = self;
        for (byte, uses) in (0..=u8::MAX).zip(self.byte_uses) {
            counted.push(Counted { uses, start: arena.len() as u32, length: 1 });
            arena.push(byte);
        }
        counted.shrink_to_fit();
        counted.sort_unstable_by_key(|token| (Reverse(token.uses), token.start));

        let seen = &counted[..counted.partition_point(|token| token.uses > 0)];
        let uses: Vec<u64> = seen.iter().map(|token| token.uses).collect();
        let mut lengths = optimal_code_lengths(&uses);
        lengths.sort_unstable();
        let can_spell_all = self.is_partial || can_afford_unseen_bytes(&uses, &lengths);
        let tokens = if can_spell_all { &counted[..] } else { seen };
        let groups = groups(tokens, &lengths);
        let weights: Vec<u64> =
            groups.iter().map(|group| group.iter().map(|token| token.uses).sum()).collect();
        Draft {
            kind: self.kind,
            byte_cost: 0,
            group_sizes: groups.iter().map(|group| group.len()).collect(),
            tokens: tokens.iter().map(|token| token.bytes(&arena)).collect(),
            code_lengths: limited_code_lengths(&weights, MAX_CODE_LENGTH),
            distance_lengths: Vec::new(),
            next_tables: Vec::new(),
        }
        .into_codebook()
    }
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
