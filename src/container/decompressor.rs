//! Decompresses slices and streams.

use std::fmt;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use super::batch::{self, Form};
use super::block_reader::BlockReader;
use super::books::Supply;
use super::input::{ReadBuffer, StreamInput};
use super::record_reader::{ChunkReader, read_one};
use super::records::Records;
use super::sizes::Sizes;
use crate::{Codebook, CodebookId, Error, Result, ordered};

/// Decompresses one `.hcz` after another.
///
/// It is cheap to create, and keeps its buffers between calls, so keep one per thread. However it
/// was made, it reads self-contained data, and reads joined data as the joined originals. No byte
/// is handed out before its block has passed its checksum.
///
/// ```
/// use hcz::{Compressor, Decompressor, Error, Tokens};
///
/// let mut packed = Vec::new();
/// Compressor::self_contained(Tokens::Phrases).compress(&[b'z'; 500], &mut packed);
///
/// let mut text = Vec::new();
/// let refused = Decompressor::self_contained().with_limit(100).decompress(&packed, &mut text);
/// assert!(matches!(refused, Err(Error::OverLimit(100))));
///
/// Decompressor::self_contained().decompress(&packed, &mut text)?;
/// assert_eq!(text, [b'z'; 500]);
/// # Ok::<(), hcz::Error>(())
/// ```
pub struct Decompressor {
    pub(super) blocks: BlockReader,
    pub(super) input: ReadBuffer,
    batch: Vec<batch::Worker<ChunkReader>>,
}

impl Decompressor {
    /// Reads data that was compressed against `book`.
    pub fn new(book: &Codebook) -> Self {
        Self::with_supply(Supply::One(book.clone()))
    }

    /// Reads only data that needs no codebook.
    pub fn self_contained() -> Self {
        Self::with_supply(Supply::Nothing)
    }

    /// Calls `find` for the codebook each time that the data names one.
    ///
    /// An error from `find` becomes the error of the call that needed the codebook. Nothing is
    /// cached here, so `find` should return clones of codebooks that it keeps.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use hcz::{Compressor, Decompressor, Error, Tokens, Trainer};
    ///
    /// let mut trainer = Trainer::new(Tokens::Phrases);
    /// trainer.add(b"high tide, low tide");
    /// let book = trainer.finish()?;
    /// let mut packed = Vec::new();
    /// Compressor::new(&book).compress(b"spring tide", &mut packed);
    ///
    /// let shelf = HashMap::from([(book.id(), book)]);
    /// let mut decompressor = Decompressor::with_lookup(move |needed| {
    ///     shelf.get(&needed).cloned().ok_or(Error::WrongCodebook { needed, given: None })
    /// });
    /// let mut text = Vec::new();
    /// decompressor.decompress(&packed, &mut text)?;
    /// assert_eq!(text, b"spring tide");
    /// # Ok::<(), hcz::Error>(())
    /// ```
    pub fn with_lookup(find: impl FnMut(CodebookId) -> Result<Codebook> + Send + 'static) -> Self {
        Self::with_supply(Supply::Lookup(Arc::new(Mutex::new(find))))
    }

    fn with_supply(supply: Supply) -> Self {
        Self { blocks: BlockReader::new(supply), input: ReadBuffer::default(), batch: Vec::new() }
    }

    /// Refuses, with [`Error::OverLimit`], any block that ends more than `bytes` into the text.
    ///
    /// The block's header decides, so it is neither read nor decoded. Embedded codebooks may
    /// add up to `bytes` plus [`Codebook::MAX_BYTES`]. Each call counts anew.
    #[must_use]
    pub fn with_limit(mut self, bytes: u64) -> Self {
        self.blocks.limit = bytes;
        self.batch.clear();
        self
    }

    /// Shares the 1 MiB blocks of a long text, or the records of a batch, among up to `threads` threads.
    ///
    /// The default is 1, the caller's thread, and 0 means the same.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.blocks.threads = ordered::usable_threads(threads);
        self
    }

    /// Appends the original of `data` to `out`.
    ///
    /// With a codebook and one thread, this allocates only until its buffers and `out` have grown
    /// to suit the texts. To keep `out` from growing, reserve 32 bytes more than the text.
    ///
    /// Little data can hold much text, so [set a limit](Self::with_limit) if it comes from strangers.
    ///
    /// # Errors
    ///
    /// Fails if `data` is not intact, needs another codebook or passes the limit. `out` then holds
    /// what it held before.
    pub fn decompress(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        read_one(&mut self.blocks, Form::Framed, data, out)
    }

    /// Appends the original of a record from [`Compressor::compress_bare`](crate::Compressor::compress_bare)
    /// to `out`.
    ///
    /// **Nothing is checked.** A damaged record, or one made with another codebook, may give wrong
    /// text with no error. It never gives more than [the limit](Self::with_limit).
    ///
    /// # Errors
    ///
    /// Fails if `record` cannot be a bare record or passes the limit, and if this decompressor looks
    /// its codebooks up. `out` then holds what it held before.
    pub fn decompress_bare(&mut self, record: &[u8], out: &mut Vec<u8>) -> Result<()> {
        read_one(&mut self.blocks, Form::Bare, record, out)
    }

    /// Does what [`decompress`](Self::decompress) does for each of `records`, and appends the texts
    /// to `out`.
    ///
    /// It is much faster on short records, uses [the threads](Self::with_threads), and allocates
    /// nothing for each record. The limit holds for each text.
    ///
    /// # Errors
    ///
    /// That of the first record that fails. The texts of those before it have been appended.
    pub fn decompress_many(
        &mut self,
        records: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Send>,
        out: &mut Records,
    ) -> Result<()> {
        self.read_many(Form::Framed, records.into_iter(), out)
    }

    /// Like [`decompress_many`](Self::decompress_many), for [bare](Self::decompress_bare) records.
    ///
    /// # Errors
    ///
    /// That of the first record that fails. The texts of those before it have been appended.
    pub fn decompress_many_bare(
        &mut self,
        records: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Send>,
        out: &mut Records,
    ) -> Result<()> {
        self.read_many(Form::Bare, records.into_iter(), out)
    }

    fn read_many(
        &mut self,
        form: Form,
        records: impl Iterator<Item: AsRef<[u8]>> + Send,
        out: &mut Records,
    ) -> Result<()> {
        let BlockReader { books, limit, threads, .. } = &self.blocks;
        let new_reader = || ChunkReader::new(books.supply.clone(), *limit);
        batch::run(&mut self.batch, *threads, new_reader, records, out, |reader, chunk, out| {
            reader.read(form, chunk, out)
        })
    }

    /// Decompresses all of `from` into `to` in bounded memory, and flushes `to`.
    ///
    /// `from` needs no buffer of its own, and `to` gets one write for each block.
    ///
    /// ```
    /// # let mut packed = Vec::new();
    /// # hcz::Compressor::self_contained(hcz::Tokens::Phrases).compress(b"intact", &mut packed);
    /// // Verify the data without keeping the text.
    /// let mut decompressor = hcz::Decompressor::self_contained();
    /// let sizes = decompressor.decompress_stream(packed.as_slice(), std::io::sink())?;
    /// assert_eq!(sizes.original, 6);
    /// # Ok::<(), hcz::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`decompress`](Self::decompress), and whatever `from` or `to` fails with. Every
    /// block before the first bad one has then been written. With several threads, the call returns
    /// only when a read from `from` that another thread has begun does.
    pub fn decompress_stream(
        &mut self,
        from: impl Read + Send,
        mut to: impl Write + Send,
    ) -> Result<Sizes> {
        let mut input = StreamInput::new(from, &mut self.input);
        let result = self.blocks.read_all(&mut input, |text| to.write_all(text).map_err(Error::Io));
        let flushed = to.flush();
        let sizes = result?;
        flushed.map_err(Error::Io)?;
        Ok(sizes)
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Decompressor")
            .field("limit", &self.blocks.limit)
            .field("threads", &self.blocks.threads)
            .finish_non_exhaustive()
    }
}
