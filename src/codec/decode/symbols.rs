//! Reads Huffman-coded symbols, from one lane or from several at once.

use crate::codebook::{Action, Decoding, Model};
use crate::codec::layout::MAX_RUN;
use crate::huffman::{BorrowedTables, Entry, VALUE_BITS, peek_bits};

/// A cache line longer than it must be, or all lanes would compete for the same few cache sets.
pub(super) type Run = [Action; MAX_RUN + 64 / size_of::<Action>()];

// What `peek_bits` gives holds two symbols.
const _: () = assert!(2 * VALUE_BITS <= u64::BITS - 7);

#[derive(Clone, Copy)]
pub(super) struct SymbolReader<'a> {
    padded: &'a [u8],
    tables: BorrowedTables<'a>,
    actions: &'a [Action],
}

impl<'a> SymbolReader<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, decoding: &'a Decoding, padded: &'a [u8]) -> Self {
        Self { padded, tables: decoding.symbols.borrowed(), actions: &model.actions }
    }

    /// Reads the symbol at `bit`, and moves that on. A run starts after `Action::default()`.
    #[inline(always)]
    pub(super) fn one(self, bit: &mut usize, previous: Action) -> Action {
        let word = peek_bits(self.padded, *bit);
        let entry = self.tables.entry(previous.next_table(), word);
        *bit += entry.bit_count();
        self.actions[entry.value(word) as usize]
    }

    /// Reads a run of `share` symbols, an even number, in each lane.
    ///
    /// Each stage runs over all lanes before the next begins. Lane by lane, the instructions that
    /// wait for a load would fill the processor's queue, and the loads would not overlap.
    #[inline(always)]
    pub(super) fn round<const LANES: usize>(
        self,
        bits: &mut [usize; LANES],
        runs: &mut [Run; LANES],
        share: usize,
    ) {
        let Self { padded, tables, actions } = self;
        let mut words = [0; LANES];
        // The first symbol finds its predecessor here, as the index wraps around.
        runs.iter_mut().for_each(|run| run[MAX_RUN - 1] = Action::default());
        for index in 0..share.min(MAX_RUN) {
            if index % 2 == 0 {
                for lane in 0..LANES {
                    words[lane] = peek_bits(padded, bits[lane]);
                }
            }
            let mut entries = [Entry::default(); LANES];
            for lane in 0..LANES {
                let previous = runs[lane][index.wrapping_sub(1) % MAX_RUN];
                entries[lane] = tables.entry(previous.next_table(), words[lane]);
            }
            for lane in 0..LANES {
                runs[lane][index] = actions[entries[lane].value(words[lane]) as usize];
                bits[lane] += entries[lane].bit_count();
                words[lane] <<= entries[lane].bit_count();
            }
        }
    }
}
