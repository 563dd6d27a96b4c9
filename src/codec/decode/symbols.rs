//! Reads Huffman-coded symbols, from one lane or from several at once.

use crate::codebook::{Action, Decoding, Model};
use crate::codec::layout::MAX_RUN;
use crate::huffman::{BorrowedTables, Entry, Masked, VALUE_BITS, peek_bits};

/// A lane's symbols in one round, with room for those that are left over and for padding. An odd
/// number of cache lines also keeps the lanes from competing for the same few cache sets.
pub(super) type Run = [Action; MAX_RUN + 192 / size_of::<Action>()];

// What `peek_bits` gives holds two symbols.
const _: () = assert!(2 * VALUE_BITS <= u64::BITS - 7);

#[derive(Clone, Copy)]
pub(super) struct SymbolReader<'a> {
    padded: &'a [u8],
    tables: BorrowedTables<'a>,
    actions: Masked<'a, Action>,
}

impl<'a> SymbolReader<'a> {
    #[inline(always)]
    pub(super) fn new(model: &'a Model, decoding: &'a Decoding, padded: &'a [u8]) -> Self {
        Self { padded, tables: decoding.symbols.borrowed(), actions: Masked::new(&model.actions) }
    }

    /// See [`Masked::checked`].
    #[inline(always)]
    pub(super) fn checked(self) -> Self {
        Self { tables: self.tables.checked(), actions: self.actions.checked(), ..self }
    }

    /// Reads the symbol at `bit`, and moves that on. A run starts after `Action::default()`.
    #[inline(always)]
    pub(super) fn one(self, bit: &mut usize, previous: Action) -> Action {
        let word = peek_bits(self.padded, *bit);
        let entry = self.tables.entry(previous.next_table(), word);
        *bit += entry.bit_count();
        entry.pick(word, self.actions)
    }

    /// Does what [`one`](Self::one) does in each lane, in stages as [`round`](Self::round) does.
    #[inline(always)]
    pub(super) fn one_each<const LANES: usize>(
        self,
        bits: &mut [usize; LANES],
        latest: &mut [Action; LANES],
    ) {
        let (mut words, mut entries) = ([0; LANES], [Entry::default(); LANES]);
        for lane in 0..LANES {
            words[lane] = peek_bits(self.padded, bits[lane]);
            entries[lane] = self.tables.entry(latest[lane].next_table(), words[lane]);
        }
        for lane in 0..LANES {
            latest[lane] = entries[lane].pick(words[lane], self.actions);
            bits[lane] += entries[lane].bit_count();
        }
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
        let Self { padded, tables, actions } = self.checked();
        // With many lanes, the first symbol finds its predecessor here, as the index wraps around.
        runs.iter_mut().for_each(|run| run[MAX_RUN - 1] = Action::default());
        let (mut positions, mut latest) = (*bits, [Action::default(); LANES]);
        for pair in 0..share.min(MAX_RUN) / 2 {
            let index = 2 * pair;
            let (mut words, mut firsts) = ([0; LANES], [Entry::default(); LANES]);
            for lane in 0..LANES {
                words[lane] = peek_bits(padded, positions[lane]);
                // Many lanes have no registers to spare.
                let previous = if LANES <= 4 {
                    latest[lane]
                } else {
                    runs[lane][index.wrapping_sub(1) % MAX_RUN]
                };
                firsts[lane] = tables.entry(previous.next_table(), words[lane]);
            }
            for lane in 0..LANES {
                runs[lane][index] = firsts[lane].pick(words[lane], actions);
                words[lane] = firsts[lane].consume(words[lane]);
            }
            let mut seconds = [Entry::default(); LANES];
            for lane in 0..LANES {
                seconds[lane] = tables.entry(runs[lane][index].next_table(), words[lane]);
            }
            for lane in 0..LANES {
                latest[lane] = seconds[lane].pick(words[lane], actions);
                runs[lane][index + 1] = latest[lane];
                positions[lane] += firsts[lane].bit_count_with(seconds[lane]);
            }
        }
        *bits = positions;
    }
}
