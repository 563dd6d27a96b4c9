//! Decodes many short payloads at once.
//!
//! A short payload has one lane, in which each symbol waits for the one before it. Taking turns
//! among eight payloads, a symbol each, lets those waits overlap.

use std::ops::Range;

use super::expand::Cursor;
use super::payload::passage;
use super::section::Section;
use crate::Codebook;
use crate::codebook::Action;
use crate::codebook::window::WINDOW;
use crate::codec::cpu::with_best_instructions;
use crate::codec::layout::MAX_LANES;
use crate::codec::scratch::scratch;

/// The most text in a short payload.
pub(crate) const MAX_SHORT: usize = 4096;
/// Each lane's part of the buffer: a few dozen usual records and then room for the longest. It is
/// no multiple of a page, or the lanes would compete for the same cache sets.
const REGION: usize = 3 * MAX_SHORT + 5 * 64;

/// The symbols of one payload.
#[derive(Clone, Default)]
pub(crate) struct Short {
    /// Where they start. Decoding stops at the end of these bits, or else at `max_length`.
    pub(crate) bits: Range<usize>,
    /// At most `MAX_SHORT`.
    pub(crate) max_length: usize,
}

/// Where the text of a payload is in the buffer, and the bit after its last symbol.
type Outcome = Option<(Range<usize>, usize)>;

#[derive(Clone, Copy)]
struct Lane {
    cursor: Cursor,
    previous: Action,
    payload: usize,
    end_bit: usize,
    max_length: usize,
    /// Where the payload's text starts in the buffer.
    start: usize,
    region_end: usize,
}

#[derive(Default)]
pub(crate) struct ShortDecoder {
    text: Vec<u8>,
    outcomes: Vec<Outcome>,
}

impl ShortDecoder {
    /// Decodes the first of `payloads`, as many as fit the buffer and at least one. Gives for each
    /// its text and the bit after its symbols, or `None` if it is empty or breaks a rule.
    pub(crate) fn decode(
        &mut self,
        book: &Codebook,
        padded: &[u8],
        payloads: &[Short],
    ) -> impl Iterator<Item = Option<(&[u8], usize)>> {
        let section = Section::new(book.model(), book.decoding(), padded, Some((book, passage)));
        self.outcomes.clear();
        let (text, outcomes) = (scratch(&mut self.text, MAX_LANES * REGION), &mut self.outcomes);
        with_best_instructions(
            #[inline(always)]
            || take_turns(section, &mut Queue { payloads, outcomes }, text),
        );
        self.outcomes.iter().map(|it| it.clone().map(|(span, bit)| (&self.text[span], bit)))
    }
}

/// The payloads, of which those that have an outcome have been handed to a lane.
struct Queue<'a> {
    payloads: &'a [Short],
    outcomes: &'a mut Vec<Outcome>,
}

impl Queue<'_> {
    /// A lane for the next payload, if there is one and the region has room for it from `start` on.
    #[inline(always)]
    fn next(&mut self, start: usize, region_end: usize) -> Option<Lane> {
        if start + MAX_SHORT + WINDOW > region_end {
            return None;
        }
        loop {
            let payload = self.outcomes.len();
            let &Short { ref bits, max_length } = self.payloads.get(payload)?;
            self.outcomes.push(None);
            if !bits.is_empty() {
                let (cursor, previous) = (Cursor::new(bits.start), Action::default());
                let end_bit = bits.end;
                return Some(Lane {
                    cursor,
                    previous,
                    payload,
                    end_bit,
                    max_length,
                    start,
                    region_end,
                });
            }
        }
    }
}

#[inline(always)]
fn take_turns(Section { reader, expander }: Section, queue: &mut Queue, text: &mut [u8]) {
    let reader = reader.checked();
    let Some(first) = queue.next(0, REGION) else { return };
    let (mut lanes, mut busy) = ([first; MAX_LANES], 1);
    while busy < MAX_LANES
        && let Some(lane) = queue.next(busy * REGION, (busy + 1) * REGION)
    {
        lanes[busy] = lane;
        busy += 1;
    }
    while busy > 0 {
        let mut actions = [Action::default(); MAX_LANES];
        for (lane, action) in lanes[..busy].iter_mut().zip(&mut actions) {
            *action = reader.one(&mut lane.cursor.bit, lane.previous);
            lane.previous = *action;
        }
        for turn in (0..busy).rev() {
            let lane = &mut lanes[turn];
            let room = &mut text[lane.start..][..MAX_SHORT + WINDOW];
            let is_valid = expander.one(actions[turn], room, &mut lane.cursor).is_ok();
            let Cursor { position, bit, .. } = lane.cursor;
            if is_valid && (bit < lane.end_bit) & (position < lane.max_length) {
                continue;
            }
            let mut end = lane.start;
            if is_valid && position <= lane.max_length {
                end += position;
                queue.outcomes[lane.payload] = Some((lane.start..end, bit));
            }
            lanes[turn] = queue.next(end, lane.region_end).unwrap_or_else(|| {
                busy -= 1;
                lanes[busy]
            });
        }
    }
}
