//! Reads a classic `.hcz`.

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;

use super::codebook::Codebook;
use super::limits::CHUNK_BYTES;
use super::rows::{BYTE_ORDER_MARK, count_bits};
use super::split::read_some;
use super::tree::Node;
use crate::error::quote;
use crate::{Error, Result};

/// Enough of a file's start to tell a native `.hcz` or a byte-order mark.
const START_BYTES: usize = 8;

/// A token up to this long is copied as one block of this size, which is faster than its own.
const WIDE_COPY: usize = 16;

/// Whether these first bytes of a file could be a classic `.hcz`: `0`s and `1`s, and perhaps a
/// final newline. An empty file is not counted, though it decodes to an empty text.
///
/// ```
/// assert!(hcz::classic::is_compressed(b"0110"));
/// assert!(!hcz::classic::is_compressed(b"0\tword\n"));
/// ```
pub fn is_compressed(start: &[u8]) -> bool {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let bits = leading_bits(start);
    bits > 0 && matches!(start[bits..], [] | [b'\n'] | [b'\r'] | [b'\r', b'\n'])
}

/// Decompresses a classic `.hcz` as it is read. It does its own buffering.
///
/// The format has no checksum, so a wrong codebook or a changed bit can give wrong text with no
/// error. What can be noticed comes as an [`Error`] inside the [`io::Error`], after the text that
/// precedes it: [`Error::CutShort`], [`Error::Damaged`], [`Error::NotCompressed`] or
/// [`Error::NeedsNativeCodebook`].
pub struct Decoder<R> {
    reader: R,
    book: Codebook,
    input: Vec<u8>,
    /// How far into the file `input` starts.
    offset: u64,
    filled: usize,
    /// The `0`s and `1`s of `input` that are still to decode. Any other bytes follow them.
    bits: Range<usize>,
    /// Where the bits since the last whole code have led.
    node: Node,
    /// The part of the codebook's bytes that the caller's buffer had no room for.
    unwritten: Range<usize>,
}

impl<R: Read> Decoder<R> {
    /// Starts to decode `reader` with `book`.
    pub fn new(reader: R, book: &Codebook) -> Self {
        Self {
            reader,
            book: book.clone(),
            input: vec![0; CHUNK_BYTES],
            offset: 0,
            filled: 0,
            bits: 0..0,
            node: Node::ROOT,
            unwritten: 0..0,
        }
    }

    /// Decodes buffered bits until they or the room in `out` run out, or they match no code.
    fn decode(&mut self, out: &mut [u8]) -> usize {
        let book = &*self.book.0;
        let mut bits = &self.input[self.bits.clone()];
        let mut node = self.node;
        let mut written = copy_some(&book.bytes, &mut self.unwritten, out);
        while written < out.len() {
            if let (Node::ROOT, Some(window)) = (node, bits.first_chunk()) {
                let taken;
                (node, taken) = book.tree.leap(window);
                bits = &bits[taken..];
            }
            while let (true, [bit, rest @ ..]) = (node.is_fork(), bits) {
                (node, bits) = (book.tree.step(node, *bit), rest);
            }
            let Some(row) = node.row() else { break };
            node = Node::ROOT;
            let token = book.rows[row].token;
            let (start, len) = (token.start as usize, token.len as usize);
            let source = book.bytes[start..].first_chunk::<WIDE_COPY>();
            if let (..=WIDE_COPY, Some(source), Some(room)) =
                (len, source, out[written..].first_chunk_mut())
            {
                *room = *source;
                written += len;
            } else {
                self.unwritten = start..start + len;
                written += copy_some(&book.bytes, &mut self.unwritten, &mut out[written..]);
            }
        }
        self.bits.start = self.bits.end - bits.len();
        self.node = node;
        written
    }

    /// Gets more bits once those in the buffer are used up. Returns false at a proper end.
    fn refill(&mut self) -> Result<bool> {
        if self.node == Node::NOWHERE {
            return Err(Error::damaged(format!(
                "the bits up to byte {} match no code; it may need another codebook",
                self.offset + self.bits.start as u64
            )));
        }
        self.input.copy_within(self.bits.end..self.filled, 0);
        self.offset += self.bits.end as u64;
        self.filled -= self.bits.end;
        self.bits = 0..0;
        while self.filled < START_BYTES {
            match read_some(&mut self.reader, &mut self.input[self.filled..])? {
                0 => break,
                len => self.filled += len,
            }
        }
        let input = &self.input[..self.filled];
        let has_mark = self.offset == 0 && input.starts_with(BYTE_ORDER_MARK);
        let start = if has_mark { BYTE_ORDER_MARK.len() } else { 0 };
        let end = start + leading_bits(&input[start..]);
        if end == 0 {
            return self.check_end(input).map(|()| false);
        }
        self.bits = start..end;
        Ok(true)
    }

    /// Judges what follows the last bit.
    fn check_end(&self, rest: &[u8]) -> Result<()> {
        match rest {
            [] | [b'\n'] | [b'\r', b'\n'] if self.node == Node::ROOT => Ok(()),
            [] | [b'\n'] | [b'\r', b'\n'] => Err(Error::CutShort),
            _ if self.offset > 0 => Err(Error::damaged(format!(
                "byte {} is {}, where a classic file has only 0s, 1s and one final newline",
                self.offset + 1,
                quote(&rest[..1])
            ))),
            _ if crate::is_compressed(rest) => Err(Error::NeedsNativeCodebook),
            [0xff, 0xfe, b'0' | b'1', 0, ..] | [0xfe, 0xff, 0, b'0' | b'1', ..] => {
                Err(Error::rewritten("it was saved as UTF-16; convert it back to ASCII"))
            }
            _ => Err(Error::NotCompressed),
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let written = self.decode(out);
            if written > 0 || out.is_empty() || !self.refill()? {
                return Ok(written);
            }
        }
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").field("book", &self.book).finish_non_exhaustive()
    }
}

/// Moves as much of `range` of `source` as fits into `out`.
fn copy_some(source: &[u8], range: &mut Range<usize>, out: &mut [u8]) -> usize {
    let len = range.len().min(out.len());
    out[..len].copy_from_slice(&source[range.start..][..len]);
    range.start += len;
    len
}

/// [`count_bits`] for a long `text` that is likely to be all bits.
fn leading_bits(text: &[u8]) -> usize {
    // With no early exit this compiles to vector code.
    let is_all_bits = text.iter().fold(true, |all, byte| all & (byte | 1 == b'1'));
    if is_all_bits { text.len() } else { count_bits(text) }
}
