//! Decodes the symbols that share one set of tables: a whole block, or a section of one.

use bytemuck::Zeroable;

use super::chunk::CHUNK;
use super::expand::Expander;
use super::moves::Moves;
use super::output::{Output, wrong_length};
use super::sources::{Cursor, DistanceCodes, PassageSource};
use super::symbols::{Run, SymbolReader};
use crate::codebook::copies::MAX_BLOCK;
use crate::codebook::window::WINDOW;
use crate::codebook::{Action, Decoding, Model};
use crate::codec::cpu::with_best_instructions;
use crate::codec::layout::{LaneHeader, MAX_LANES};
use crate::huffman::VALUE_BITS;
use crate::{Error, Result};

/// No symbols could fill a longer lane. Refusing one keeps every bit's position within 32 bits.
const MAX_LANE_BITS: usize = MAX_BLOCK * VALUE_BITS as usize;

#[derive(Zeroable)]
pub(super) struct Workspace {
    runs: [Run; MAX_LANES],
    moves: Moves,
}

#[derive(Clone, Copy)]
pub(super) struct Section<'a> {
    pub(super) reader: SymbolReader<'a>,
    pub(super) expander: Expander<'a>,
}

impl<'a> Section<'a> {
    #[inline(always)]
    pub(super) fn new(
        model: &'a Model,
        decoding: &'a Decoding,
        padded: &'a [u8],
        passages: Option<PassageSource<'a>>,
    ) -> Self {
        Self {
            reader: SymbolReader::new(model, decoding, padded),
            expander: Expander::new(model, DistanceCodes::new(model, decoding, padded, passages)),
        }
    }

    /// Fills `output` from the cursor on. With no header there is one lane.
    pub(super) fn decode(
        &self,
        header: Option<LaneHeader>,
        workspace: &mut Option<Box<Workspace>>,
        output: &mut Output,
        cursor: &mut Cursor,
    ) -> Result<()> {
        if let Some(header) = header {
            let workspace = workspace.get_or_insert_with(bytemuck::zeroed_box);
            match header.lane_count {
                2 => self.lanes::<2>(&header, workspace, output, cursor),
                4 => self.lanes::<4>(&header, workspace, output, cursor),
                _ => self.lanes::<MAX_LANES>(&header, workspace, output, cursor),
            }?;
        } else {
            let (start, position) = (output.start, output.position());
            output.text.resize(start + output.end + WINDOW, 0);
            let end = self.one_lane(usize::MAX, &mut output.text[start..], position, cursor)?;
            output.text.truncate(start + end);
        }
        if output.position() == output.end { Ok(()) } else { Err(wrong_length()) }
    }

    /// Decodes from `position` in `text`, until the cursor reaches `end_bit` or the text reaches its
    /// last window. Gives the position then.
    pub(super) fn one_lane(
        &self,
        end_bit: usize,
        text: &mut [u8],
        mut position: usize,
        cursor: &mut Cursor,
    ) -> Result<usize> {
        with_best_instructions(
            #[inline(always)]
            move || {
                let (reader, expander) = (self.reader.checked(), self.expander);
                let (mut local, mut action) = (*cursor, Action::default());
                while local.bit < end_bit && position + WINDOW < text.len() {
                    action = reader.one(&mut local.bit, action);
                    let room = &mut text[position..].as_chunks_mut().0[0];
                    position += match expander.usual_token(action, room) {
                        Some(length) => length,
                        None => expander.any_symbol(action, text, position, &mut local)?,
                    };
                }
                *cursor = local;
                Ok(position)
            },
        )
    }

    fn lanes<const LANES: usize>(
        &self,
        header: &LaneHeader,
        Workspace { runs, moves }: &mut Workspace,
        output: &mut Output,
        cursor: &mut Cursor,
    ) -> Result<()> {
        if header.symbol_count > output.room() {
            return Err(Error::damaged("a block has more symbols than bytes"));
        }
        if header.lengths.iter().any(|&length| length > MAX_LANE_BITS) {
            return Err(misplaced_lane());
        }
        let (mut bits, mut ends) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            bits[lane] = cursor.bit;
            cursor.bit += header.lengths[lane];
            ends[lane] = cursor.bit;
        }
        let runs: &mut [_; LANES] = &mut runs.as_chunks_mut().0[0];
        let mut rounds = header.rounds().peekable();
        // The symbols that are left over go with the last round.
        loop {
            let share = rounds.next().map_or(0, |round| round.len() / LANES);
            with_best_instructions(
                #[inline(always)]
                || self.reader.round(&mut bits, runs, share),
            );
            let (is_last, mut lengths) = (rounds.peek().is_none(), [share; LANES]);
            if is_last {
                let mut action = Action::default();
                for symbol in &mut runs[LANES - 1][share..][..header.left_over().len()] {
                    action = self.reader.one(&mut bits[LANES - 1], action);
                    *symbol = action;
                }
                lengths[LANES - 1] += header.left_over().len();
            }
            self.expand(runs, &lengths, output, moves, cursor)?;
            if is_last {
                return if bits == ends { Ok(()) } else { Err(misplaced_lane()) };
            }
        }
    }

    /// Expands the first `lengths[lane]` symbols in the run of each lane.
    fn expand(
        &self,
        runs: &mut [Run],
        lengths: &[usize],
        output: &mut Output,
        moves: &mut Moves,
        cursor: &mut Cursor,
    ) -> Result<()> {
        let runs = runs.iter_mut().zip(lengths).map(|(run, &length)| {
            run[length..][..CHUNK].fill(Action::default());
            run[..length + CHUNK - 1].as_chunks().0
        });
        with_best_instructions(
            #[inline(always)]
            move || self.expander.many(runs, moves, output, cursor),
        )
    }
}

#[cold]
pub(super) fn misplaced_lane() -> Error {
    Error::damaged("a lane does not end where the header says")
}
