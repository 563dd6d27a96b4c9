//! Decodes many short payloads at once.
//!
//! A short payload has one lane, in which each symbol waits for the one before it. Taking turns
//! among eight payloads, a symbol each, lets those waits overlap.

use std::ops::Range;

use super::expand::Expander;
use super::payload::passage;
use super::section::Section;
use super::sources::Cursor;
use crate::Codebook;
use crate::codebook::Action;
use crate::codebook::copies::FIRST_DISTANCE;
use crate::codebook::window::WINDOW;
use crate::codec::cpu::with_best_instructions;
use crate::codec::layout::MAX_LANES;

/// The most text in a short payload.
pub(crate) const MAX_SHORT: usize = 4096;
/// Lanes write to regions of a buffer of this size, so that a mask can stand in for a bounds check.
const BUFFER: usize = 128 << 10;
/// Some dozens of usual records, and then room for the longest. It is no multiple of a page, or the
/// lanes would compete for the same cache sets.
const REGION: usize = BUFFER / MAX_LANES - 5 * 64;

type Buffer = [u8; BUFFER + WINDOW];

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

#[derive(Default)]
pub(crate) struct ShortDecoder {
    text: Option<Box<Buffer>>,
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
        let text = &mut **self.text.get_or_insert_with(bytemuck::zeroed_box);
        self.outcomes.clear();
        let outcomes = std::mem::take(&mut self.outcomes);
        let mut lanes = Lanes { payloads, outcomes, ..Lanes::default() };
        with_best_instructions(
            #[inline(always)]
            || lanes.decode(section, text),
        );
        self.outcomes = lanes.outcomes;
        let text = &*text;
        self.outcomes.iter().map(move |it| it.clone().map(|(span, bit)| (&text[span], bit)))
    }
}

/// The payloads that are being decoded, one in each lane. Positions are in the buffer.
#[derive(Default)]
struct Lanes<'a> {
    /// Those that have an outcome have been handed to a lane.
    payloads: &'a [Short],
    outcomes: Vec<Outcome>,
    /// A bit for each lane that has a payload. The others read on, and their symbols are ignored.
    busy: u8,
    bits: [usize; MAX_LANES],
    latest: [Action; MAX_LANES],
    positions: [usize; MAX_LANES],
    end_bits: [usize; MAX_LANES],
    max_positions: [usize; MAX_LANES],
    starts: [usize; MAX_LANES],
    distances: [usize; MAX_LANES],
    numbers: [usize; MAX_LANES],
}

impl Lanes<'_> {
    #[inline(always)]
    fn decode(&mut self, Section { reader, expander }: Section, text: &mut Buffer) {
        let reader = reader.checked();
        (0..MAX_LANES).for_each(|lane| self.start(lane, lane * REGION));
        while self.busy != 0 {
            reader.one_each(&mut self.bits, &mut self.latest);
            for lane in 0..MAX_LANES {
                let room = &mut text[self.positions[lane] % BUFFER..].as_chunks_mut().0[0];
                match expander.usual_token(self.latest[lane], room) {
                    Some(length) => self.positions[lane] += length,
                    None => self.expand_unusual(lane, &expander, text),
                }
                if self.bits[lane] >= self.end_bits[lane]
                    || self.positions[lane] >= self.max_positions[lane]
                {
                    std::hint::cold_path();
                    self.finish(lane);
                }
            }
        }
    }

    /// Gives `lane` the next payload, if there is one and its region has room for it from `start` on.
    #[inline(always)]
    fn start(&mut self, lane: usize, start: usize) {
        (self.starts[lane], self.positions[lane]) = (start, start);
        (self.latest[lane], self.distances[lane]) = (Action::default(), FIRST_DISTANCE);
        while start + MAX_SHORT + 2 * WINDOW <= (lane + 1) * REGION
            && let Some(Short { bits, max_length }) = self.payloads.get(self.outcomes.len())
        {
            self.numbers[lane] = self.outcomes.len();
            self.outcomes.push(None);
            if !bits.is_empty() {
                (self.bits[lane], self.end_bits[lane]) = (bits.start, bits.end);
                self.max_positions[lane] = start + max_length;
                self.busy |= 1 << lane;
                return;
            }
        }
        (self.bits[lane], self.end_bits[lane]) = (0, 0);
        self.busy &= !(1 << lane);
    }

    /// Notes the outcome of a lane that has stopped, and starts it again.
    #[inline(never)]
    fn finish(&mut self, lane: usize) {
        let (lane, mut end) = (lane % MAX_LANES, self.starts[lane]);
        if self.busy >> lane & 1 == 1 && self.positions[lane] <= self.max_positions[lane] {
            end = self.positions[lane];
            self.outcomes[self.numbers[lane]] = Some((self.starts[lane]..end, self.bits[lane]));
        }
        self.start(lane, end);
    }

    /// A symbol that breaks a rule takes its lane past the end.
    #[inline(never)]
    fn expand_unusual(&mut self, lane: usize, expander: &Expander, text: &mut Buffer) {
        if self.busy >> lane & 1 == 0 {
            return;
        }
        let text = &mut text[self.starts[lane]..][..MAX_SHORT + WINDOW];
        let position = self.positions[lane] - self.starts[lane];
        let mut cursor = Cursor { bit: self.bits[lane], distance: self.distances[lane] };
        let length = expander.any_symbol(self.latest[lane], text, position, &mut cursor);
        (self.bits[lane], self.distances[lane]) = (cursor.bit, cursor.distance);
        self.positions[lane] += length.unwrap_or(MAX_SHORT + 1);
    }
}
