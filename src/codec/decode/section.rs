//! Decodes the symbols that share one set of tables: a whole block, or a section of one.

use bytemuck::Zeroable;

use super::expand::{Cursor, Expander, Gaps, PassageSource, wrong_length};
use super::symbols::{Run, SymbolReader};
use crate::codebook::window::WINDOW;
use crate::codebook::{Action, Decoding, Model};
use crate::codec::cpu::with_best_instructions;
use crate::codec::layout::{LaneHeader, MAX_LANES};
use crate::{Error, Result};

#[derive(Zeroable)]
pub(super) struct Workspace {
    runs: [Run; MAX_LANES],
    gaps: Gaps,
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
            expander: Expander::new(model, decoding, padded, passages),
        }
    }

    /// Fills `text`, but for its last window, from the cursor on. With no header there is one lane.
    pub(super) fn decode(
        &self,
        header: Option<LaneHeader>,
        workspace: &mut Option<Box<Workspace>>,
        text: &mut [u8],
        cursor: &mut Cursor,
    ) -> Result<()> {
        if let Some(header) = header {
            let workspace = workspace.get_or_insert_with(bytemuck::zeroed_box);
            match header.lane_count {
                2 => self.lanes::<2>(&header, workspace, text, cursor),
                4 => self.lanes::<4>(&header, workspace, text, cursor),
                _ => self.lanes::<MAX_LANES>(&header, workspace, text, cursor),
            }?;
        } else {
            self.one_lane(usize::MAX, text, cursor)?;
        }
        if cursor.position + WINDOW == text.len() { Ok(()) } else { Err(wrong_length()) }
    }

    /// Decodes until the cursor reaches `end_bit` or the last window of `text`.
    pub(super) fn one_lane(
        &self,
        end_bit: usize,
        text: &mut [u8],
        cursor: &mut Cursor,
    ) -> Result<()> {
        with_best_instructions(
            #[inline(always)]
            move || {
                let (reader, expander) = (self.reader.checked(), self.expander);
                let (mut local, mut action) = (*cursor, Action::default());
                while local.position + WINDOW < text.len() && local.bit < end_bit {
                    action = reader.one(&mut local.bit, action);
                    expander.one(action, text, &mut local)?;
                }
                *cursor = local;
                Ok(())
            },
        )
    }

    fn lanes<const LANES: usize>(
        &self,
        header: &LaneHeader,
        Workspace { runs, gaps }: &mut Workspace,
        text: &mut [u8],
        cursor: &mut Cursor,
    ) -> Result<()> {
        if header.symbol_count > text.len() - WINDOW - cursor.position {
            return Err(Error::damaged("a block has more symbols than bytes"));
        }
        let (mut bits, mut ends) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            bits[lane] = cursor.bit;
            cursor.bit = cursor.bit.saturating_add(header.lengths[lane]);
            ends[lane] = cursor.bit;
        }
        let runs: &mut [_; LANES] = &mut runs.as_chunks_mut().0[0];
        for round in header.rounds() {
            let share = round.len() / LANES;
            with_best_instructions(
                #[inline(always)]
                || self.reader.round(&mut bits, runs, share),
            );
            self.expand(runs.iter().map(|run| &run[..share]), text, gaps, cursor)?;
        }
        let (left_over, mut action) = (&mut runs[0][..header.left_over().len()], Action::default());
        for symbol in &mut *left_over {
            action = self.reader.one(&mut bits[LANES - 1], action);
            *symbol = action;
        }
        self.expand([&*left_over].into_iter(), text, gaps, cursor)?;
        if bits == ends { Ok(()) } else { Err(misplaced_lane()) }
    }

    fn expand<'r>(
        &self,
        runs: impl Iterator<Item = &'r [Action]>,
        text: &mut [u8],
        gaps: &mut Gaps,
        cursor: &mut Cursor,
    ) -> Result<()> {
        with_best_instructions(
            #[inline(always)]
            move || {
                let expander = self.expander;
                for run in runs {
                    expander.run(run, text, gaps, cursor)?;
                }
                Ok(())
            },
        )
    }
}

#[cold]
pub(super) fn misplaced_lane() -> Error {
    Error::damaged("a lane does not end where the header says")
}
