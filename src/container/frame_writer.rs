//! Writes a frame: its header, its blocks, and the changes of codebook among them.

use super::block::write_change_mark;
use super::block_writer::{BlockCutter, BlockWriter, Tail};
use super::choice::{Choice, Chooser};
use super::frame::{self, BookSource};
use super::input::Input;
use crate::codec::MAX_BLOCK;
use crate::{Codebook, Effort, Result, Tokens, train};

/// A self-contained frame chooses its codebook anew for each stretch of this length, which it holds
/// in memory. With training, that stays under 128 MiB.
const STRETCH: usize = 24 << 20;
/// A stretch is sampled in pieces of this length: many, and each long enough for most copies.
const PIECE: usize = 128 << 10;
/// No codebook of words, lines or bytes earns its size on less text than this.
const LEAST_FOR_TEXTBOOK: usize = 1 << 10;

/// The codebook for each frame that is written.
#[derive(Clone)]
pub(super) enum FrameBook {
    Named(Codebook),
    SelfContained(Tokens),
}

/// How far a frame has been written.
#[derive(Default)]
pub(super) struct FrameWriter {
    is_open: bool,
    /// The original bytes in its blocks.
    offset: u64,
    /// The codebook is chosen again before the first block that starts here or later.
    next_choice: u64,
    embedded: Option<Codebook>,
    chooser: Option<Box<Chooser>>,
}

impl FrameWriter {
    /// How many bytes must be at hand before more can be written, unless the text ends.
    pub(super) fn lookahead(&self, book: &FrameBook) -> usize {
        match book {
            FrameBook::SelfContained(_) if self.offset >= self.next_choice => STRETCH + 1,
            _ => 0,
        }
    }

    /// Appends to `out` what `tail` allows of `input`. After each block it calls `drain`, which may
    /// empty `out`.
    pub(super) fn write(
        &mut self,
        book: &FrameBook,
        blocks: &mut BlockWriter,
        tail: Tail,
        input: &mut (impl Input + Send),
        out: &mut Vec<u8>,
        mut drain: impl FnMut(&mut Vec<u8>) -> Result<()> + Send,
    ) -> Result<()> {
        loop {
            if self.offset >= self.next_choice {
                let wanted = self.lookahead(book);
                let ahead = input.peek(wanted)?;
                if tail == Tail::Keep && ahead.len() < wanted {
                    return Ok(());
                }
                self.choose(book, blocks, &ahead[..ahead.len().min(wanted)], tail, out);
            }
            let book = match book {
                FrameBook::Named(book) => book,
                FrameBook::SelfContained(_) => {
                    self.embedded.as_ref().unwrap_or_else(|| Codebook::built_in())
                }
            };
            let mut cutter = BlockCutter::new(book, self.offset..self.next_choice, tail);
            blocks.write(book, &mut cutter, input, out, &mut drain)?;
            self.offset = cutter.offset();
            if cutter.is_done() {
                return Ok(());
            }
        }
    }

    /// Opens the frame, or changes its codebook, to suit the text `ahead`.
    fn choose(
        &mut self,
        book: &FrameBook,
        blocks: &mut BlockWriter,
        ahead: &[u8],
        tail: Tail,
        out: &mut Vec<u8>,
    ) {
        let stretch = &ahead[..ahead.len().min(STRETCH)];
        let was_open = std::mem::replace(&mut self.is_open, true);
        self.next_choice = u64::MAX;
        let choice = match *book {
            FrameBook::Named(ref book) => {
                return frame::write_header(BookSource::Named(book.id()), out);
            }
            FrameBook::SelfContained(Tokens::Phrases) => {
                self.next_choice = self.offset + STRETCH as u64;
                self.choose_phrases(blocks, stretch)
            }
            FrameBook::SelfContained(kind) => choose_textbook(
                kind,
                blocks,
                stretch,
                tail == Tail::Close && ahead.len() <= STRETCH,
            ),
        };
        let (source, book, stored) = match choice {
            Choice::Current => return,
            Choice::BuiltIn if was_open && self.embedded.is_none() => return,
            Choice::BuiltIn => (BookSource::BuiltIn, None, Vec::new()),
            Choice::New(book, stored) => (BookSource::Embedded, Some(book), stored),
        };
        if was_open {
            write_change_mark(out);
        }
        frame::write_header(source, out);
        out.extend(stored);
        self.embedded = book;
    }

    fn choose_phrases(&mut self, blocks: &mut BlockWriter, stretch: &[u8]) -> Choice {
        // Training takes several times as long as gzip, and on one block it gains only a few percent.
        // It reads its sample nine times, so the default takes a quarter of the text. Half at most
        // fits the memory limit.
        let (least, sample_bytes) = match blocks.effort {
            Effort::Fast => (MAX_BLOCK + 1, stretch.len() / 4),
            Effort::Best => (64 << 10, STRETCH / 2),
        };
        if self.embedded.is_none() && stretch.len() < least {
            return Choice::BuiltIn;
        }
        let new_chooser =
            || Box::new(Chooser::new(blocks.effort, blocks.threads, least, sample_bytes));
        let pieces: Vec<&[u8]> = stretch.chunks(PIECE).collect();
        self.chooser.get_or_insert_with(new_chooser).choose(
            &pieces,
            self.embedded.as_ref(),
            |book| blocks.whole(Codebook::built_in(), book.as_bytes()),
        )
    }
}

/// Trains on `start`, and embeds the result if that beats the built-in codebook there.
fn choose_textbook(
    kind: Tokens,
    blocks: &mut BlockWriter,
    start: &[u8],
    is_whole_text: bool,
) -> Choice {
    if start.len() < LEAST_FOR_TEXTBOOK {
        return Choice::BuiltIn;
    }
    let book = train::textbook_for_embedding(kind, start, is_whole_text);
    let stored = blocks.whole(Codebook::built_in(), book.as_bytes());
    let with_own = stored.len() + blocks.whole(&book, start).len();
    if with_own < blocks.whole(Codebook::built_in(), start).len() {
        Choice::New(book, stored)
    } else {
        Choice::BuiltIn
    }
}
