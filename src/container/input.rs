//! One way to look ahead in bytes, whether they are in memory or come from a reader.

use std::io::{self, ErrorKind, Read};

use crate::{Error, Result};

/// Whether the call that failed so may succeed later.
pub(super) fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

/// A source of bytes that lends them out instead of copying them.
pub(super) trait Input {
    /// The next bytes: at least `want` of them, unless the input ends first.
    fn peek(&mut self, want: usize) -> Result<&[u8]>;

    /// Moves past exactly `count` bytes and returns them.
    fn take(&mut self, count: usize) -> Result<&[u8]>;

    /// How many bytes have been moved past.
    fn position(&self) -> u64;

    /// Moves past `count` bytes that nobody will look at.
    fn skip(&mut self, count: usize) -> Result<()> {
        self.take(count).map(drop)
    }

    /// Runs `step`. If the reader fails in it, goes back to where it began, so that a reader that
    /// would block can be tried again.
    #[inline]
    fn all_or_nothing<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        step(self)
    }

    #[inline]
    fn take_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| Error::CutShort)
    }
}

pub(super) struct SliceInput<'a> {
    rest: &'a [u8],
    length: usize,
}

impl<'a> SliceInput<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, length: bytes.len() }
    }
}

impl Input for SliceInput<'_> {
    #[inline]
    fn peek(&mut self, _want: usize) -> Result<&[u8]> {
        Ok(self.rest)
    }

    #[inline]
    fn take(&mut self, count: usize) -> Result<&[u8]> {
        match self.rest.split_off(..count) {
            Some(taken) => Ok(taken),
            None => Err(Error::CutShort),
        }
    }

    #[inline]
    fn position(&self) -> u64 {
        (self.length - self.rest.len()) as u64
    }
}

/// The buffer's size before any input has proved that it needs more.
const FIRST_SIZE: usize = 32 << 10;

/// Lets most compressed files arrive in one read.
const READ_AHEAD: usize = 128 << 10;

/// A buffer that grew past this held a training sample, and is not worth keeping.
const LARGEST_KEPT: usize = 4 << 20;

/// What has been read but not yet used. It outlives its readers, so that it is zeroed only once.
#[derive(Default)]
pub(super) struct ReadBuffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    /// Where `start` is in the stream.
    position: u64,
    has_ended: bool,
    /// The bytes from this position on stay at hand.
    pin: Option<u64>,
}

impl ReadBuffer {
    /// Forgets the content, for a reader that stands at `position` in its stream.
    pub(super) fn reset(&mut self, position: u64) {
        (self.start, self.end, self.position, self.has_ended) = (0, 0, position, false);
        self.pin = None;
    }

    pub(super) fn release_if_large(&mut self) {
        if self.bytes.len() > LARGEST_KEPT {
            *self = Self::default();
        }
    }

    fn unused(&self) -> usize {
        self.end - self.start
    }

    /// Where the first unused byte lies in the stream.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Where the reader stands in its stream.
    pub(super) fn reader_position(&self) -> u64 {
        self.position + self.unused() as u64
    }

    /// Moves forwards or backwards to `position` in the stream, if that is still at hand.
    pub(super) fn move_within(&mut self, position: u64) -> bool {
        let first = self.position - self.start as u64;
        let is_at_hand = (first..=self.reader_position()).contains(&position);
        if is_at_hand {
            (self.start, self.position) = ((position - first) as usize, position);
        }
        is_at_hand
    }

    /// The result of the latest `take` again, provided that nothing has been read since.
    pub(super) fn last_taken(&self, count: usize) -> &[u8] {
        &self.bytes[self.start - count..self.start]
    }

    /// Reads until `want` bytes are unused, and past that no further than `read_ahead` bytes.
    fn fill(&mut self, reader: &mut dyn Read, want: usize, read_ahead: usize) -> Result<()> {
        let pinned = self.pin.map_or(0, |pin| (self.position - pin) as usize);
        self.bytes.copy_within(self.start - pinned..self.end, 0);
        (self.start, self.end) = (pinned, pinned + self.unused());
        let (want, most) = (pinned + want, pinned + want.max(read_ahead));
        while self.end < want && !self.has_ended {
            // Growing only when full ties memory to what arrives, whatever a header claims.
            if self.end == self.bytes.len() {
                let size = (2 * self.end).min(most).max(FIRST_SIZE);
                self.bytes.reserve_exact(size - self.end);
                self.bytes.resize(size, 0);
            }
            let room = self.end..most.min(self.bytes.len());
            match reader.read(&mut self.bytes[room]) {
                Ok(0) => self.has_ended = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Io(error)),
            }
        }
        Ok(())
    }
}

/// Waits for no byte that was not asked for, so it keeps up with a writer that flushes.
pub(super) struct StreamInput<'a, R> {
    pub(super) reader: R,
    pub(super) buffer: &'a mut ReadBuffer,
    pub(super) read_ahead: usize,
}

impl<'a, R> StreamInput<'a, R> {
    /// Starts on a new stream.
    pub(super) fn new(reader: R, buffer: &'a mut ReadBuffer) -> Self {
        buffer.reset(0);
        Self::resume(reader, buffer)
    }

    /// Carries on with the stream that `buffer` was filled from.
    pub(super) fn resume(reader: R, buffer: &'a mut ReadBuffer) -> Self {
        Self { reader, buffer, read_ahead: READ_AHEAD }
    }
}

impl<R: Read> Input for StreamInput<'_, R> {
    fn peek(&mut self, want: usize) -> Result<&[u8]> {
        if self.buffer.unused() < want && !self.buffer.has_ended {
            self.buffer.fill(&mut self.reader, want, self.read_ahead)?;
        }
        Ok(&self.buffer.bytes[self.buffer.start..self.buffer.end])
    }

    fn take(&mut self, count: usize) -> Result<&[u8]> {
        if self.peek(count)?.len() < count {
            return Err(Error::CutShort);
        }
        self.buffer.start += count;
        self.buffer.position += count as u64;
        Ok(self.buffer.last_taken(count))
    }

    fn position(&self) -> u64 {
        self.buffer.position
    }

    fn all_or_nothing<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.buffer.pin = Some(self.buffer.position);
        let result = step(self);
        if let (Err(Error::Io(_)), Some(pin)) = (&result, self.buffer.pin.take()) {
            self.buffer.move_within(pin);
        }
        result
    }
}
