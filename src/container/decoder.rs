//! Decompression behind `Read`, `BufRead` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::block::BlockHeader;
use super::decompressor::Decompressor;
use super::frame;
use super::input::{StreamInput, is_transient};
use super::seek::{BlockIndex, Mark, SeekingInput, Stop};
use super::walk::Walk;
use crate::{Error, Result};

/// A reader that decompresses what another reader gives, a block at a time on the caller's thread.
///
/// Its errors carry an [`Error`], which `Error::from` takes out. After one, every call fails in the
/// same way, so that damage is never taken for the end; see [`skip_damage`](Self::skip_damage).
/// The source's own errors pass through unchanged, and a read that fails with `WouldBlock` or
/// `TimedOut` can be tried again. Data that is cut short gives `UnexpectedEof`.
///
/// If the source can seek, so can the decoder. It passes over blocks by their headers, remembers
/// where they lie, and decodes the block that it lands in. In joined data it also checks, once,
/// the last block of each text that it passes, since the position rests on that text's length.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use hcz::{Compressor, Decoder, Decompressor, Tokens};
///
/// let mut packed = Vec::new();
/// Compressor::self_contained(Tokens::Phrases).compress(b"first, middle, last", &mut packed);
///
/// let mut decoder = Decoder::new(Cursor::new(packed), Decompressor::self_contained());
/// decoder.seek(SeekFrom::End(-4))?;
/// let mut end = String::new();
/// decoder.read_to_string(&mut end)?;
/// assert_eq!(end, "last");
/// # Ok::<(), hcz::Error>(())
/// ```
pub struct Decoder<R> {
    reader: R,
    decompressor: Decompressor,
    /// Stands after the current block.
    walk: Walk,
    /// The block whose text is at hand: an empty one at first and after a failure.
    block: BlockHeader,
    /// Where in the input the header is whose codebook is at hand, if one is known to be.
    entered_header: Option<u64>,
    /// Where the caller stands in the text. A seek can put it past the end.
    position: u64,
    failure: Option<Error>,
    /// Skipped damage leaves positions in doubt, until a seek has counted them afresh.
    has_gap: bool,
    index: BlockIndex,
}

impl<R> Decoder<R> {
    /// Decompresses from where `reader` stands, with the codebooks and limit of `decompressor`.
    ///
    /// `reader` needs no buffer of its own.
    pub fn new(reader: R, mut decompressor: Decompressor) -> Self {
        decompressor.input.reset(0);
        Self {
            reader,
            decompressor,
            walk: Walk::default(),
            block: BlockHeader::default(),
            entered_header: None,
            position: 0,
            failure: None,
            has_gap: false,
            index: BlockIndex::default(),
        }
    }

    /// Returns the reader, which may have been read ahead, and the decompressor for further use.
    pub fn into_parts(self) -> (R, Decompressor) {
        (self.reader, self.decompressor)
    }

    fn block_start(&self) -> u64 {
        self.walk.text_position - self.block.length as u64
    }

    fn unread(&self) -> &[u8] {
        if self.position >= self.walk.text_position {
            return &[];
        }
        let text = if self.block.is_stored() {
            self.decompressor.input.last_taken(self.block.length)
        } else {
            self.decompressor.blocks.decoder.decoded()
        };
        &text[(self.position - self.block_start()) as usize..]
    }

    /// Runs `step` unless an earlier one failed, and remembers if this one does.
    fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> io::Result<T> {
        if let Some(failure) = &self.failure {
            return Err(duplicate(failure).into());
        }
        step(self).map_err(|error| {
            self.failure = Some(duplicate(&error));
            error.into()
        })
    }
}

impl<R: Read> Decoder<R> {
    /// After an error, moves on to the next intact block, and returns whether there is one.
    ///
    /// If so, reading carries on there, with a gap in the text. If not, the error stays. Damage to
    /// a block's content loses that block. Damage to a header, or a missing codebook, loses all up
    /// to the next of several joined files. Without an error this does nothing and returns false.
    ///
    /// ```
    /// use std::io::Read;
    /// use hcz::{Compressor, Decoder, Decompressor, Tokens};
    ///
    /// let mut compressor = Compressor::self_contained(Tokens::Phrases);
    /// let mut packed = Vec::new();
    /// compressor.compress(b"lost", &mut packed);
    /// packed[6] ^= 1;
    /// compressor.compress(b"saved", &mut packed);
    ///
    /// let mut decoder = Decoder::new(packed.as_slice(), Decompressor::self_contained());
    /// let mut text = Vec::new();
    /// while decoder.read_to_end(&mut text).is_err() && decoder.skip_damage() {}
    /// assert_eq!(text, b"saved");
    /// ```
    pub fn skip_damage(&mut self) -> bool {
        let mut can_go_on = self.failure.as_ref().is_some_and(is_skippable);
        while can_go_on {
            match self.load_after_damage() {
                Ok(true) => {
                    self.failure = None;
                    self.has_gap = true;
                    self.position = self.block_start();
                    return true;
                }
                Ok(false) => break,
                Err(error) => can_go_on = is_skippable(&error),
            }
        }
        false
    }

    fn load_after_damage(&mut self) -> Result<bool> {
        if self.walk.is_between_frames() {
            frame::skip_to_header(&mut StreamInput::resume(
                &mut self.reader,
                &mut self.decompressor.input,
            ))?;
        }
        self.load_next_block()
    }

    /// Returns false at the end of the data.
    fn load_next_block(&mut self) -> Result<bool> {
        let Decompressor { blocks, input, .. } = &mut self.decompressor;
        let mut input = StreamInput::resume(&mut self.reader, input);
        // A failure can come between letting go of one codebook and loading the next.
        (self.block, self.entered_header) = (BlockHeader::default(), None);
        let header = blocks.next(&mut self.walk, &mut input)?;
        self.entered_header = Some(self.walk.book_position);
        let Some(header) = header else {
            return Ok(false);
        };
        blocks.open(header, &mut input)?;
        self.block = header;
        Ok(true)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let had_failed = self.failure.is_some();
        let loaded = self.guarded(|this| {
            while this.position >= this.walk.text_position && this.load_next_block()? {}
            Ok(())
        });
        // A block that was taken and then failed, for want of a passage, cannot be tried again.
        let has_lost_block = self.position < self.walk.text_position;
        if !had_failed && !has_lost_block && loaded.as_ref().is_err_and(is_transient) {
            self.failure = None;
        }
        loaded?;
        Ok(self.unread())
    }

    fn consume(&mut self, count: usize) {
        if self.failure.is_none() {
            self.position += count.min(self.unread().len()) as u64;
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Loads the block that holds `target`, or else the last, whose check vouches for the length.
    fn load_block_at(&mut self, target: u64) -> Result<()> {
        if !self.has_gap && (self.block_start()..self.walk.text_position).contains(&target) {
            return Ok(());
        }
        let mut start = self.index.nearest(target);
        self.has_gap = false;
        loop {
            (self.walk, self.block) = Default::default();
            let mut input = SeekingInput::new(&mut self.reader, &mut self.decompressor.input);
            match self.index.search(&mut input, start, target)? {
                Stop::Target(mark) => return self.load_block_after(mark),
                Stop::FrameEnd(mark) => self.load_block_after(mark)?,
            }
            start = Mark { position: self.decompressor.input.position(), walk: self.walk };
            self.index.trust_frame_before(start.position);
        }
    }

    fn load_block_after(&mut self, mark: Mark) -> Result<()> {
        let Decompressor { blocks, input, .. } = &mut self.decompressor;
        let mut input = SeekingInput::new(&mut self.reader, input);
        if !mark.walk.is_between_frames() && self.entered_header != Some(mark.walk.book_position) {
            input.move_to(mark.walk.book_position)?;
            blocks.enter_header(&mut input)?;
        }
        input.move_to(mark.position)?;
        self.walk = mark.walk;
        self.load_next_block().map(drop)
    }
}

impl<R: Read + Seek> Seek for Decoder<R> {
    /// Moves within the original text. As with a file, a position past the end reads as empty.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.guarded(|this| this.load_block_at(u64::MAX))?;
                self.walk.text_position.checked_add_signed(distance)
            }
        };
        // Finding the end loaded another block, so even a refused seek has to return.
        let position = target.unwrap_or(self.position);
        self.guarded(|this| this.load_block_at(position))?;
        self.position = position;
        target.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "seek to a negative or overflowing position")
        })
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Decoder")
            .field("position", &self.position)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}

/// A flipped bit in a frame header looks like another codebook or version, so those count too.
fn is_skippable(error: &Error) -> bool {
    matches!(error, Error::Damaged(_) | Error::WrongCodebook { .. } | Error::NewerVersion(_))
}

/// `Error` cannot be `Clone`, because `io::Error` is not.
fn duplicate(error: &Error) -> Error {
    match *error {
        Error::NotCompressed => Error::NotCompressed,
        Error::Damaged(ref detail) => Error::Damaged(detail.clone()),
        Error::CutShort => Error::CutShort,
        Error::NewerVersion(version) => Error::NewerVersion(version),
        Error::WrongCodebook { needed, given } => Error::WrongCodebook { needed, given },
        Error::OverLimit(limit) => Error::OverLimit(limit),
        // A reader that is told `Interrupted` tries again, and would do so for ever.
        Error::Io(ref inner) if inner.kind() != ErrorKind::Interrupted => {
            Error::Io(io::Error::new(inner.kind(), inner.to_string()))
        }
        ref other => Error::Io(io::Error::other(other.to_string())),
    }
}
