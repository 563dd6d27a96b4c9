//! Expands a batch of symbols as a list of moves. This is the library's only `unsafe` code.
//!
//! Tokens and copies follow each other in no order that a processor could predict. With an address
//! for its source, either is the same move of one window, straight into the caller's buffer.
//! The plain decoder in `tests/format/plain` is the safe twin that tests and fuzzers hold this to.
//!
//! # Invariant
//!
//! When [`Moves::make`] runs, for each move:
//!
//! 1. The text has capacity for it, and for a window more.
//! 2. Its source starts in the text before it, or lies wholly in bytes that are borrowed meanwhile.
//! 3. Unless it is marked `EXACT`, all windows that start in its source can be read, and a source
//!    in the text lies at least its length or a window back.
//!
//! All three are checked in this file, whatever the symbols and the sources are. The checks rely on
//! the arithmetic in `chunk`, and on two facts of any `Action`: a token's length is its form, and a
//! copy's has at most 19 bits.

#![allow(unsafe_code)]

use std::hint::{black_box, cold_path};
use std::mem::MaybeUninit;
use std::ptr;

use bytemuck::Zeroable;

use super::chunk::{CHUNK, Chunk, each, prefix_sums, set_bits, sign_bits};
use super::output::{Output, wrong_length};
use super::sources::{Source, Sources, misplaced_copy};
use crate::Result;
use crate::codebook::window::{WINDOW, Window};
use crate::codebook::{Action, Model};
use crate::codec::cpu::with_best_instructions;

/// The symbols in a batch. Its lists take an eighth of a usual level 1 cache, and a `u8` indexes them.
const BATCH: usize = 256;
const CHUNKS: usize = BATCH / CHUNK;
/// Marks the length of a move that must not be made in windows. No batch adds up to this much, so
/// in a sum the marks keep to this bit.
const EXACT: u32 = 1 << 31;

#[derive(Zeroable)]
pub(super) struct Moves {
    /// Addresses, less that of the arena. A copy has its operand here until its source is known.
    sources: [Chunk<usize>; CHUNKS],
    lengths: [Chunk<u32>; CHUNKS],
    /// Where each move ends in the block, once the `EXACT` bit is cleared.
    ends: [Chunk<u32>; CHUNKS],
    /// The numbers of the moves that are copies, and room to write a chunk at the last.
    copies: [u8; BATCH + CHUNK],
}

/// Moves that are being listed.
pub(super) struct Batch<'a, 'o> {
    moves: &'a mut Moves,
    model: &'a Model,
    output: &'a mut Output<'o>,
    chunk_count: usize,
    copy_count: usize,
    /// The last entry in `ends`, or where the batch starts.
    end: u32,
}

impl Batch<'_, '_> {
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.chunk_count == CHUNKS
    }

    /// Lists as many of `chunks` as fit, and gives the others. `Action::default()` stands for nothing.
    #[inline(always)]
    pub(super) fn list<'c>(&mut self, chunks: &'c [Chunk<Action>]) -> &'c [Chunk<Action>] {
        let (chunks, rest) = chunks.split_at(chunks.len().min(CHUNKS - self.chunk_count));
        let last_start =
            self.model.arena().len().checked_sub(WINDOW).expect("a head has 34 bytes or more");
        let Moves { sources, lengths, ends, copies } = &mut *self.moves;
        for (&chunk, number) in chunks.iter().zip(self.chunk_count..CHUNKS) {
            let (sources, lengths) = (&mut sources[number], &mut lengths[number]);
            let (forms, operands) =
                (each(|at| chunk[at].form() as i32), each(|at| chunk[at].operand() as i32));
            *sources = each(|at| operands[at] as usize);
            *lengths = each(|at| chunk[at].length() as u32);
            // A copy has form 0 and a length. A token is out of bounds if it is longer than a window,
            // or if the arena has no whole window at its start.
            let is_copy = sign_bits(each(|at| (forms[at] - 1) & -(lengths[at] as i32)));
            let is_out_of_bounds = sign_bits(each(|at| {
                (WINDOW as i32 - forms[at]) | (last_start as i32 - operands[at])
            }));
            if is_out_of_bounds & !is_copy != 0 {
                cold_path();
                list_exactly(is_out_of_bounds & !is_copy, chunk, self.model, sources, lengths);
            }
            ends[number] = prefix_sums(self.end, *lengths);
            self.end = ends[number][CHUNK - 1];
            copies[self.copy_count % BATCH..][..CHUNK]
                .copy_from_slice(&set_bits(is_copy, (CHUNK * number) as u8));
            self.copy_count += is_copy.count_ones() as usize;
        }
        self.chunk_count += chunks.len();
        rest
    }

    /// Appends the text of the moves.
    #[inline(always)]
    pub(super) fn expand(self, sources: &mut Sources) -> Result<()> {
        let Self { moves, model, output, chunk_count, copy_count, end } = self;
        let added = (end.wrapping_sub(output.position() as u32) & !EXACT) as usize;
        if added > output.room() || output.end >= EXACT as usize {
            return Err(wrong_length());
        }
        output.text.reserve(added + WINDOW);
        let (text, old_length) = (output.text.as_mut_ptr(), output.text.len());
        let arena = model.arena().as_ptr().expose_provenance();
        let block = text.expose_provenance() + output.start;
        // Each loop is a function of its own, so that it gets all the registers.
        with_best_instructions(
            #[inline(always)]
            || moves.find_sources(copy_count, sources, arena, block),
        )?;
        // SAFETY: `list`, the reservation and `find_sources` have established the invariant. The
        // moves then initialise `added` bytes with no gap.
        unsafe {
            with_best_instructions(
                #[inline(always)]
                move || moves.make(chunk_count, arena, text.add(old_length)),
            );
            output.text.set_len(old_length + added);
        }
        Ok(())
    }
}

impl Moves {
    /// An empty batch, whose text will go to `output`.
    #[inline(always)]
    pub(super) fn batch<'a, 'o>(
        &'a mut self,
        model: &'a Model,
        output: &'a mut Output<'o>,
    ) -> Batch<'a, 'o> {
        let end = output.position() as u32;
        Batch { moves: self, model, output, chunk_count: 0, copy_count: 0, end }
    }

    /// Completes the first `count` copies, given the addresses of the arena and the block.
    #[inline(always)]
    fn find_sources(
        &mut self,
        count: usize,
        sources: &mut Sources,
        arena: usize,
        block: usize,
    ) -> Result<()> {
        let mut local = *sources;
        for index in self.copies[..count].iter().map(|&index| usize::from(index)) {
            let source = &mut self.sources.as_flattened_mut()[index];
            let length = &mut self.lengths.as_flattened_mut()[index];
            let position =
                (self.ends.as_flattened()[index].wrapping_sub(*length) & !EXACT) as usize;
            let address = match local.next(Action::operand_brings_distance(*source), position)? {
                Source::Back(distance) if distance <= position => {
                    if distance < WINDOW.min(*length as usize) {
                        cold_path();
                        assert!(distance > 0, "no distance is 0");
                        *length |= EXACT;
                    }
                    block + position - distance
                }
                Source::Padded(bytes) if *length as usize + WINDOW <= bytes.len() => {
                    bytes.as_ptr().expose_provenance()
                }
                _ => return Err(misplaced_copy()),
            };
            *source = address.wrapping_sub(arena);
        }
        *sources = local;
        Ok(())
    }

    /// Makes the moves of the first `count` chunks, from `target` on.
    ///
    /// # Safety
    ///
    /// The module's invariant holds.
    #[inline(always)]
    unsafe fn make(&self, count: usize, arena: usize, mut target: *mut u8) {
        for (sources, lengths) in self.sources[..count].iter().zip(&self.lengths) {
            for at in 0..CHUNK {
                let source = ptr::with_exposed_provenance::<u8>(arena.wrapping_add(sources[at]));
                let mut length = lengths[at] as usize;
                // SAFETY: By 1 and 3, all these windows are in bounds. By 2 and 3, the bytes of each
                // that belong to the move are in place when it is read. The others may be anything.
                unsafe {
                    let move_window = |offset: usize| {
                        let window = source.add(offset).cast::<MaybeUninit<Window>>().read();
                        target.add(offset).cast::<MaybeUninit<Window>>().write(window);
                    };
                    if length <= WINDOW {
                        move_window(0);
                    } else if length < EXACT as usize {
                        cold_path();
                        move_window(0);
                        move_window(WINDOW);
                        let mut offset = 2 * WINDOW;
                        // Unrolled, this short loop would be mispredicted several times over.
                        while offset < black_box(length) {
                            move_window(offset);
                            offset += WINDOW;
                        }
                    } else {
                        cold_path();
                        length -= EXACT as usize;
                        move_exactly(source, target, length);
                    }
                    target = target.add(length);
                }
            }
        }
    }
}

/// Lists as `EXACT` moves the tokens of `chunk` that have their bit set in `which`.
#[inline(never)]
fn list_exactly(
    which: u8,
    chunk: Chunk<Action>,
    model: &Model,
    sources: &mut Chunk<usize>,
    lengths: &mut Chunk<u32>,
) {
    for at in (0..CHUNK).filter(|at| which >> at & 1 == 1) {
        let span = model.span(chunk[at]);
        sources[at] = span.start;
        lengths[at] = u32::from(model.arena()[span].len() as u16) | EXACT;
    }
}

/// Moves `length` bytes as if one at a time, so a source that runs into the target repeats.
///
/// # Safety
///
/// Both have `length` bytes, and the source starts before the target or lies apart from it.
#[inline(never)]
unsafe fn move_exactly(source: *const u8, target: *mut u8, length: usize) {
    let (period, mut done) = (target.addr().wrapping_sub(source.addr()), 0);
    while done < length {
        let count = period.saturating_add(done).min(length - done);
        // SAFETY: These are at most the bytes from the source up to the first that is yet to be written.
        unsafe { ptr::copy_nonoverlapping(source, target.add(done), count) };
        done += count;
    }
}
