//! Compresses slices and streams.

use std::fmt;
use std::io::{Read, Write};

use super::bare;
use super::batch::{self, Form};
use super::block_writer::{BlockWriter, IN_MEMORY, Tail};
use super::frame_writer::{FrameBook, FrameWriter};
use super::input::{Input, ReadBuffer, SliceInput, StreamInput};
use super::records::Records;
use super::sizes::Sizes;
use crate::codec::Fit;
use crate::{Codebook, Effort, Error, Result, Tokens, ordered};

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
    pub(super) blocks: BlockWriter,
    input: ReadBuffer,
    output: Vec<u8>,
    batch: Vec<batch::Worker<Self>>,
}

impl Compressor {
    /// Compresses against `book`, which decompressing then needs as well.
    pub fn new(book: &Codebook) -> Self {
        Self::with_book(FrameBook::Named(book.clone()))
    }

    /// Compresses so that decompressing needs nothing else.
    ///
    /// A long text gets a codebook of `tokens` that is trained on it and embedded in the output, if
    /// that gives the smaller result. With [`Tokens::Phrases`], another follows when the text changes.
    pub fn self_contained(tokens: Tokens) -> Self {
        Self::with_book(FrameBook::SelfContained(tokens))
    }

    fn with_book(book: FrameBook) -> Self {
        Self {
            book,
            blocks: BlockWriter::new(Effort::default(), 1),
            input: ReadBuffer::default(),
            output: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// Sets how hard to work. The default is [`Effort::Fast`].
    #[must_use]
    pub fn with_effort(mut self, effort: Effort) -> Self {
        self.blocks.effort = effort;
        self.batch.clear();
        self
    }

    /// Shares the 1 MiB blocks of a long text, or the texts of a batch, among up to `threads` threads.
    ///
    /// The default is 1, the caller's thread, and 0 means the same.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.blocks.threads = ordered::usable_threads(threads);
        self
    }

    /// Appends the compressed form of `text` to `out`.
    ///
    /// With a codebook and one thread, this allocates only until its buffers and `out` have grown
    /// to suit the texts.
    pub fn compress(&mut self, text: &[u8], out: &mut Vec<u8>) {
        let input = &mut SliceInput::new(text);
        FrameWriter::default()
            .write(&self.book, &mut self.blocks, Tail::Close, input, out, |_| Ok(()))
            .expect(IN_MEMORY);
    }

    /// Appends `text` to `out` as a bare record, for a database or a queue that has its own lengths
    /// and checksums.
    ///
    /// It is about 13 bytes shorter than what [`compress`](Self::compress) gives, and at most one
    /// longer than `text`. For that it **gives up its checksum, its codebook's id, its version and its
    /// length**: only [`Decompressor::decompress_bare`](crate::Decompressor::decompress_bare) reads
    /// it, and only given exactly these bytes and this codebook. A self-contained compressor uses the
    /// built-in codebook.
    pub fn compress_bare(&mut self, text: &[u8], out: &mut Vec<u8>) {
        let book = match &self.book {
            FrameBook::Named(book) => book,
            FrameBook::SelfContained(_) => Codebook::built_in(),
        };
        let effort = self.blocks.effort;
        bare::write(self.blocks.encoder(), book, effort, text, out);
    }

    /// Appends to `out` what [`compress`](Self::compress) gives for each of `texts`.
    ///
    /// It uses [the threads](Self::with_threads) and, with a codebook, allocates nothing for each text.
    pub fn compress_many(
        &mut self,
        texts: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Send>,
        out: &mut Records,
    ) {
        self.write_many(Form::Framed, texts.into_iter(), out);
    }

    /// Like [`compress_many`](Self::compress_many), for [bare](Self::compress_bare) records.
    pub fn compress_many_bare(
        &mut self,
        texts: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Send>,
        out: &mut Records,
    ) {
        self.write_many(Form::Bare, texts.into_iter(), out);
    }

    fn write_many(
        &mut self,
        form: Form,
        texts: impl Iterator<Item: AsRef<[u8]>> + Send,
        out: &mut Records,
    ) {
        let new_compressor = || Self::with_book(self.book.clone()).with_effort(self.blocks.effort);
        let convert = |compressor: &mut Self, chunk: &mut Records, out: &mut Records| {
            for text in chunk.iter() {
                match form {
                    Form::Framed => compressor.compress(text, &mut out.bytes),
                    Form::Bare => compressor.compress_bare(text, &mut out.bytes),
                }
                out.end_record();
            }
            Ok(())
        };
        batch::run(&mut self.batch, self.blocks.threads, new_compressor, texts, out, convert)
            .expect(IN_MEMORY);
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
        let mut compressed = 0;
        let drain = |output: &mut Vec<u8>| {
            to.write_all(output).map_err(Error::Io)?;
            compressed += output.len() as u64;
            output.clear();
            Ok(())
        };
        let Self { book, blocks, output, .. } = self;
        FrameWriter::default().write(book, blocks, Tail::Close, &mut input, output, drain)?;
        to.flush().map_err(Error::Io)?;
        let original = input.position();
        self.input.release_if_large();
        Ok(Sizes { original, compressed })
    }

    /// How the codebook has fitted the texts since the last call.
    #[doc(hidden)]
    pub fn take_fit(&mut self) -> Fit {
        let mut fit = self.blocks.take_fit();
        self.batch.iter_mut().for_each(|worker| fit += worker.coder.take_fit());
        fit
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Compressor")
            .field("effort", &self.blocks.effort)
            .field("threads", &self.blocks.threads)
            .finish_non_exhaustive()
    }
}
