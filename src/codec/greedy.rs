//! The fast parser: at each step the longest token, or the one copy that a hash table suggests.

use super::recent::Recent;
use super::{Parse, Text};
use crate::codebook::Model;
use crate::codebook::copies::fit_length;
use crate::codebook::window::{WINDOW, common_prefix};

const TABLE_BITS: u32 = 14;
/// Copies are looked up by this many bytes. Shorter ones seldom beat tokens.
const KEY_BYTES: u32 = 5;
/// A copy gives up at most this many bytes to end on a word edge, where the best tokens start.
const MAX_TRIM: usize = 4;

#[derive(Default)]
pub(super) struct Greedy {
    recent: Recent,
}

impl Greedy {
    pub(super) fn parse(&mut self, model: &Model, text: &Text, parse: &mut Parse) {
        let index = model.phrase_index();
        let mut recent = self.recent.for_block(text.len(), TABLE_BITS);
        let mut position = 0;
        while position < text.len() {
            let window = text.window(position);
            let earlier = recent.replace(text.word(position) << (64 - 8 * KEY_BYTES), position);
            let matched = common_prefix(text.window(earlier), window);
            let (token, token_length) = index.longest(
                model,
                window,
                text.edges(position),
                text.lengths_that_fit(position),
            );
            if matched > token_length + 1 && position > 0 {
                let length = trimmed(
                    text,
                    position,
                    if matched < WINDOW {
                        matched.min(text.len() - position)
                    } else {
                        text.match_length(earlier, position, WINDOW)
                    },
                );
                if length > token_length
                    && is_worth_copying(
                        model,
                        parse,
                        position,
                        position - earlier,
                        length,
                        token,
                        token_length,
                    )
                {
                    position = take_copy(model, text, parse, position, position - earlier, length);
                    continue;
                }
            }
            parse.symbols.push(token);
            position += token_length;
        }
    }
}

#[inline(always)]
fn is_worth_copying(
    model: &Model,
    parse: &Parse,
    position: usize,
    distance: usize,
    length: usize,
    token: u32,
    token_length: usize,
) -> bool {
    let encoding = model.encoding();
    let table = parse
        .symbols
        .last()
        .map_or(0, |&last| encoding.next_table(last));
    let copy_cost = encoding
        .symbol(table, model.first_new_copy() + fit_length(length).1)
        .count
        + encoding
            .distance(model.distance_table(position), distance)
            .count;
    (length - token_length) * usize::from(model.byte_cost)
        + 16 * encoding.symbol(table, token).count as usize
        > 16 * copy_cost as usize
}

#[inline(always)]
fn trimmed(text: &Text, position: usize, length: usize) -> usize {
    let shortest = length.saturating_sub(MAX_TRIM);
    let edges = text.edges(position + shortest) & ((2 << (length - shortest)) - 1);
    std::hint::select_unpredictable(edges == 0, length, shortest + (edges | 1).ilog2() as usize)
}

/// Lets the copy swallow the symbols before it that it also covers. Gives the position after it.
#[inline(always)]
fn take_copy(
    model: &Model,
    text: &Text,
    parse: &mut Parse,
    position: usize,
    distance: usize,
    length: usize,
) -> usize {
    let mut start = position;
    while let Some(&last) = parse.symbols.last() {
        let covered = model.length(last);
        if start < covered + distance
            || common_prefix(
                text.window(start - covered - distance),
                text.window(start - covered),
            ) < covered
        {
            break;
        }
        parse.pop(model);
        start -= covered;
    }
    start + parse.push_copy(model, start, distance, position - start + length)
}
