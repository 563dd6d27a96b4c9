//! Compresses slices and streams.

use std::fmt;
use std::io::{Read, Write};

use super::Sizes;
use super::embedding::{self, Opening};
use super::frame::{self, BookSource};
use super::input::{Input, ReadBuffer, StreamInput};
use super::run::{Cutter, RunWriter, Tail};
use crate::ordered;
use crate::train::EMBEDDED_SAMPLE;
use crate::{Codebook, Effort, Result, Tokens};

/// Compresses one text after another, each into a `.hcz` of its own.
///
/// It is cheap to create, and keeps its buffers between calls, so keep one per thread. The output
/// depends only on the text, the codebook and the effort.
///
/// ```
/// use hcz::{Compressor, Decompressor, Tokens, Trainer};
///
/// let mut trainer = Trainer::new(Tokens::Phrases);
/// trainer.add(b"the kettle is on, the kettle is off, the kettle is on");
/// let book = trainer.finish()?;
///
/// let (mut packed, mut text) = (Vec::new(), Vec::new());
/// Compressor::new(&book).compress(b"the kettle is empty", &mut packed);
/// Decompressor::new(&book).decompress(&packed, &mut text)?;
/// assert_eq!(text, b"the kettle is empty");
/// # Ok::<(), hcz::Error>(())
/// ```
pub struct Compressor {
    pub(super) book: FrameBook,
    pub(super) runs: RunWriter,
    input: ReadBuffer,
    output: Vec<u8>,
}

impl Compressor {
    /// Compresses against `book`, which decompressing then needs as well.
    pub fn new(book: &Codebook) -> Self {
        Self::with_book(FrameBook::Named(book.clone()))
    }

    /// Compresses so that decompressing needs nothing else.
    ///
    /// Each text gets a codebook of `tokens` trained on its start and embedded in the output,
    /// unless the codebook built into the format gives the smaller result.
    pub fn self_contained(tokens: Tokens) -> Self {
        Self::with_book(FrameBook::SelfContained { tokens, embedded: None })
    }

    fn with_book(book: FrameBook) -> Self {
        Self {
            book,
            runs: RunWriter::new(Effort::default(), 1),
            input: ReadBuffer::default(),
            output: Vec::new(),
        }
    }

    /// Sets how hard to work. The default is [`Effort::Fast`].
    #[must_use]
    pub fn with_effort(mut self, effort: Effort) -> Self {
        self.runs.effort = effort;
        self
    }

    /// Shares the 1 MiB blocks of a long text among up to `threads` threads.
    ///
    /// The default is 1, the caller's thread, and 0 means the same.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.runs.threads = ordered::usable_threads(threads);
        self
    }

    /// Appends the compressed form of `text` to `out`.
    ///
    /// With a codebook and one thread, this allocates only until its buffers and `out` have grown
    /// to suit the texts.
    pub fn compress(&mut self, text: &[u8], out: &mut Vec<u8>) {
        self.book.open_frame(&mut self.runs, Opening::Enough(text), out);
        self.runs.write_whole(self.book.current(), text, out);
    }

    /// Compresses all of `from` into `to` in bounded memory, and flushes `to`.
    ///
    /// Neither needs a buffer of its own. The bytes are those that [`compress`](Self::compress)
    /// gives.
    ///
    /// ```
    /// let text = "to and fro, ".repeat(50);
    /// let mut packed = Vec::new();
    /// let mut compressor = hcz::Compressor::self_contained(hcz::Tokens::Phrases);
    /// let sizes = compressor.compress_stream(text.as_bytes(), &mut packed)?;
    /// assert_eq!((sizes.original, sizes.compressed), (600, packed.len() as u64));
    /// # Ok::<(), hcz::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Whatever `from` or `to` fails with.
    pub fn compress_stream(
        &mut self,
        from: impl Read + Send,
        mut to: impl Write + Send,
    ) -> Result<Sizes> {
        let mut input = StreamInput::new(from, &mut self.input);
        self.output.clear();
        let opening = Opening::Enough(input.peek(self.book.lookahead())?);
        self.book.open_frame(&mut self.runs, opening, &mut self.output);

        let book = self.book.current();
        let cutter = Cutter::new(book, 0, Tail::Close);
        let mut compressed = 0;
        self.runs.write(book, cutter, &mut input, &mut self.output, |output| {
            to.write_all(output)?;
            compressed += output.len() as u64;
            output.clear();
            Ok(())
        })?;
        to.flush()?;
        let original = input.position();
        self.input.release_if_large();
        Ok(Sizes { original, compressed })
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Compressor")
            .field("effort", &self.runs.effort)
            .field("threads", &self.runs.threads)
            .finish_non_exhaustive()
    }
}

/// The codebook for each frame that is written.
pub(super) enum FrameBook {
    Named(Codebook),
    SelfContained { tokens: Tokens, embedded: Option<Codebook> },
}

impl FrameBook {
    /// How many bytes of a text `open_frame` should see, if there are that many.
    pub(super) fn lookahead(&self) -> usize {
        match self {
            Self::Named(_) => 0,
            Self::SelfContained { .. } => EMBEDDED_SAMPLE + 1,
        }
    }

    /// Appends all of a frame that precedes its text.
    pub(super) fn open_frame(&mut self, runs: &mut RunWriter, opening: Opening, out: &mut Vec<u8>) {
        match self {
            Self::Named(book) => frame::write_header(BookSource::Named(book.id()), out),
            Self::SelfContained { tokens, embedded } => {
                // Lets go of the last frame's codebook before training takes memory.
                *embedded = None;
                *embedded = embedding::open_frame(runs, *tokens, opening, out);
            }
        }
    }

    /// The codebook of the frame that was opened last.
    pub(super) fn current(&self) -> &Codebook {
        match self {
            Self::Named(book) | Self::SelfContained { embedded: Some(book), .. } => book,
            Self::SelfContained { embedded: None, .. } => Codebook::built_in(),
        }
    }
}
