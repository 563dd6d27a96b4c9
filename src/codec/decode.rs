//! Reads a payload's symbols.

use bytemuck::Zeroable;

use super::expand::{Copier, Expander, Gaps, Output};
use super::lanes::{LaneHeader, MAX_LANES, MAX_RUN, lane_count};
use super::scratch;
use crate::codebook::window::WINDOW;
use crate::codebook::{Action, Model};
use crate::huffman::{BorrowedTables, PEEK_PADDING, Step, peek_bits};
use crate::{Codebook, Error, Result};

/// The buffers that decoding reuses from block to block.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    padded: Vec<u8>,
    workspace: Option<Box<Workspace>>,
    text: Vec<u8>,
    length: usize,
}

/// A cache line longer than it must be, or all lanes would compete for the same few cache sets.
type Run = [Action; MAX_RUN + 16];

#[derive(Zeroable)]
struct Workspace {
    runs: [Run; MAX_LANES],
    gaps: Gaps,
}

impl BlockDecoder {
    /// The `length` bytes that `payload` stands for.
    pub(crate) fn decode(
        &mut self,
        book: &Codebook,
        payload: &[u8],
        length: usize,
    ) -> Result<&[u8]> {
        self.length = 0;
        // Lanes start all over the payload, so copying it in order also gets it cached far sooner.
        self.padded.clear();
        self.padded.extend_from_slice(payload);
        self.padded.extend_from_slice(&PEEK_PADDING);
        let (model, padded) = (book.model(), &self.padded[..]);
        let text = scratch(&mut self.text, length + WINDOW);
        let end = match lane_count(length) {
            1 => decode_in_order(model, padded, text),
            4 => decode_lanes::<4>(
                model,
                padded,
                self.workspace.get_or_insert_with(bytemuck::zeroed_box),
                text,
            ),
            _ => decode_lanes::<8>(
                model,
                padded,
                self.workspace.get_or_insert_with(bytemuck::zeroed_box),
                text,
            ),
        }?;
        if end.div_ceil(8) != payload.len() || peek_bits(padded, end) != 0 {
            return Err(Error::damaged("a block's bits do not end with its payload"));
        }
        self.length = length;
        Ok(self.decoded())
    }

    /// What the last call of `decode` gave.
    pub(crate) fn decoded(&self) -> &[u8] {
        &self.text[..self.length]
    }
}

/// Gives the bit after the last one read.
fn decode_in_order(model: &Model, padded: &[u8], text: &mut [u8]) -> Result<usize> {
    let (reader, length) = (SymbolReader::new(model, padded), text.len() - WINDOW);
    let mut copier = Copier::new(model, padded);
    let mut output = Output::new(model, text);
    let (mut bit, mut action) = (0, Action::default());
    while output.position < length {
        action = reader.one(&mut bit, action);
        if action.is_copy() {
            copier.fill(output.text, output.position, action, &mut bit)?;
            output.position += action.copy_length();
        } else {
            output.push(action)?;
        }
    }
    output.finish()?;
    Ok(bit)
}

/// Gives the bit after the last one read.
fn decode_lanes<const LANES: usize>(
    model: &Model,
    padded: &[u8],
    work: &mut Workspace,
    text: &mut [u8],
) -> Result<usize> {
    let length = text.len() - WINDOW;
    let header = LaneHeader::<LANES>::read(padded, length);
    if header.symbol_count > length {
        return Err(Error::damaged("a block has more symbols than bytes"));
    }
    let reader = SymbolReader::new(model, padded);
    let mut expander = Expander::new(model, padded, header.ends[LANES - 1], text, &mut work.gaps);
    let mut bits = header.starts(length);
    let runs: &mut [_; LANES] = &mut work.runs.as_chunks_mut().0[0];
    for round in header.rounds() {
        let share = round.len() / LANES;
        reader.round(&mut bits, runs, share);
        for run in &*runs {
            expander.expand(&run[..share])?;
        }
    }
    let (left_over, mut action) = (&mut runs[0][..header.left_over().len()], Action::default());
    left_over.fill_with(|| {
        action = reader.one(&mut bits[LANES - 1], action);
        action
    });
    expander.expand(left_over)?;
    if bits != header.ends {
        return Err(Error::damaged("a lane does not end where the header says"));
    }
    expander.finish()
}

#[derive(Clone, Copy)]
struct SymbolReader<'a> {
    padded: &'a [u8],
    tables: BorrowedTables<'a>,
    actions: &'a [Action],
}

impl<'a> SymbolReader<'a> {
    #[inline(always)]
    fn new(model: &'a Model, padded: &'a [u8]) -> Self {
        let decoding = model.decoding();
        Self { padded, tables: decoding.symbols.borrowed(), actions: &decoding.actions }
    }

    /// Reads the symbol at `bit`, and moves that on.
    #[inline(always)]
    fn one(self, bit: &mut usize, previous: Action) -> Action {
        let word = peek_bits(self.padded, *bit);
        let step = self.tables.step(previous.next_table(), word);
        *bit += step.bit_count();
        self.actions[step.value(word) as usize]
    }

    /// Reads a run of `share` symbols, an even number, in each lane.
    ///
    /// Each stage runs over all lanes before the next begins. Lane by lane, the instructions that
    /// wait for a load would fill the processor's queue, and the loads would not overlap.
    #[inline(never)]
    fn round<const LANES: usize>(
        self,
        bits: &mut [usize; LANES],
        runs: &mut [Run; LANES],
        share: usize,
    ) {
        let Self { padded, tables, actions } = self;
        let mut words = [0; LANES];
        runs.iter_mut().for_each(|run| run[MAX_RUN - 1] = Action::default());
        for index in 0..share.min(MAX_RUN) {
            // One word holds two symbols.
            if index % 2 == 0 {
                for lane in 0..LANES {
                    words[lane] = peek_bits(padded, bits[lane]);
                }
            }
            let mut steps = [Step::default(); LANES];
            for lane in 0..LANES {
                let previous = runs[lane][index.wrapping_sub(1) % MAX_RUN];
                steps[lane] = tables.step(previous.next_table(), words[lane]);
            }
            for lane in 0..LANES {
                runs[lane][index] = actions[steps[lane].value(words[lane]) as usize];
                bits[lane] += steps[lane].bit_count();
                words[lane] <<= steps[lane].bit_count();
            }
        }
    }
}
