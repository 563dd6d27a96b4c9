//! Decompresses slices and streams.

use std::fmt;
use std::io::{Read, Write};

use super::Sizes;
use super::block::BlockHeader;
use super::books::{Books, Supply};
use super::frame::BookSource;
use super::input::{Input, ReadBuffer, SliceInput, StreamInput};
use super::walk::Walk;
use crate::codec::BlockDecoder;
use crate::ordered;
use crate::{Codebook, CodebookId, Error, Result};

/// A shorter block is decoded sooner than a thread starts.
const WORTH_A_THREAD: usize = 128 << 10;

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
        Self::with_supply(Supply::Lookup(Box::new(find)))
    }

    fn with_supply(supply: Supply) -> Self {
        Self {
            blocks: BlockReader {
                headers: HeaderReader { books: Books::new(supply), limit: u64::MAX },
                decoder: BlockDecoder::default(),
                threads: 1,
                workers: Vec::new(),
            },
            input: ReadBuffer::default(),
        }
    }

    /// Refuses, with [`Error::OverLimit`], any block that ends more than `bytes` into the text.
    ///
    /// The block's header decides, so it is neither read nor decoded. Embedded codebooks may
    /// add up to `bytes` plus [`Codebook::MAX_BYTES`]. Each call counts anew.
    #[must_use]
    pub fn with_limit(mut self, bytes: u64) -> Self {
        self.blocks.headers.limit = bytes;
        self
    }

    /// Shares the 1 MiB blocks of a long text among up to `threads` threads.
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
    /// to suit the texts. Little data can hold much text, so [set a limit](Self::with_limit) if it
    /// comes from strangers.
    ///
    /// # Errors
    ///
    /// Fails if `data` is not intact, needs another codebook or passes the limit. `out` then holds
    /// what it held before.
    pub fn decompress(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let length_before = out.len();
        let result = self.blocks.read_all(&mut SliceInput::new(data), |text| {
            out.extend_from_slice(text);
            Ok(())
        });
        result.map(drop).inspect_err(|_| out.truncate(length_before))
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
    /// block before the first bad one has then been written.
    pub fn decompress_stream(
        &mut self,
        from: impl Read + Send,
        mut to: impl Write + Send,
    ) -> Result<Sizes> {
        let mut input = StreamInput::new(from, &mut self.input);
        let result = self.blocks.read_all(&mut input, |text| Ok(to.write_all(text)?));
        let flushed = to.flush();
        let sizes = result?;
        flushed?;
        Ok(sizes)
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Decompressor")
            .field("limit", &self.blocks.headers.limit)
            .field("threads", &self.blocks.threads)
            .finish_non_exhaustive()
    }
}

/// Reads headers with a view to decoding: it finds the codebooks and applies the limit.
pub(super) struct HeaderReader {
    pub(super) books: Books,
    limit: u64,
}

impl HeaderReader {
    pub(super) fn next(
        &mut self,
        walk: &mut Walk,
        input: &mut impl Input,
    ) -> Result<Option<BlockHeader>> {
        let mut embedded = 0;
        let header = walk.next_block(input, |source, input| {
            self.books.enter_frame(source, input)?;
            if source == BookSource::Embedded {
                embedded = self.books.current().as_bytes().len() as u64;
            }
            Ok(())
        })?;
        // Frames with no text could otherwise take any amount of time under the tightest limit.
        walk.embedded_bytes += embedded;
        let embedded_limit = self.limit.saturating_add(Codebook::MAX_BYTES as u64);
        if walk.text_position > self.limit || walk.embedded_bytes > embedded_limit {
            return Err(Error::OverLimit(self.limit));
        }
        Ok(header)
    }
}

pub(super) struct BlockReader {
    pub(super) headers: HeaderReader,
    pub(super) decoder: BlockDecoder,
    threads: usize,
    workers: Vec<Worker>,
}

impl BlockReader {
    /// Takes the payload that follows `header` and returns its checked text.
    pub(super) fn open<'a>(
        &'a mut self,
        header: BlockHeader,
        input: &'a mut impl Input,
    ) -> Result<&'a [u8]> {
        let payload = input.take(header.payload_length)?;
        header.open(&mut self.decoder, self.headers.books.current(), payload)
    }

    fn read_all(
        &mut self,
        input: &mut (impl Input + Send),
        mut deliver: impl FnMut(&[u8]) -> Result<()> + Send,
    ) -> Result<Sizes> {
        let mut walk = Walk::default();
        while let Some(header) = self.headers.next(&mut walk, input)? {
            let is_one_of_several =
                !header.place.is_last || walk.text_position > header.length as u64;
            if self.threads > 1 && header.length >= WORTH_A_THREAD && is_one_of_several {
                self.read_rest_in_parallel(header, &mut walk, input, deliver)?;
                break;
            }
            deliver(self.open(header, input)?)?;
        }
        Ok(Sizes { original: walk.text_position, compressed: input.position() })
    }

    fn read_rest_in_parallel(
        &mut self,
        first: BlockHeader,
        walk: &mut Walk,
        input: &mut (impl Input + Send),
        mut deliver: impl FnMut(&[u8]) -> Result<()> + Send,
    ) -> Result<()> {
        let mut first = Some(first);
        self.workers.resize_with(self.threads, Worker::default);
        ordered::run(
            &mut self.workers,
            |worker| {
                let header = match first.take() {
                    None => self.headers.next(walk, input)?,
                    first => first,
                };
                let Some(header) = header else {
                    return Ok(false);
                };
                input.take(header.payload_length)?.clone_into(&mut worker.payload);
                worker.header = header;
                worker.book = Some(self.headers.books.current().clone());
                Ok(true)
            },
            Worker::decode,
            |worker| deliver(worker.text()),
        )
    }
}

/// One thread's state when there are several.
#[derive(Default)]
struct Worker {
    decoder: BlockDecoder,
    header: BlockHeader,
    payload: Vec<u8>,
    /// Held only until the block is decoded, since each frame may bring its own.
    book: Option<Codebook>,
}

impl Worker {
    fn decode(&mut self) -> Result<()> {
        let book = self.book.take().expect("a block is fetched with its codebook");
        self.header.open(&mut self.decoder, &book, &self.payload).map(drop)
    }

    fn text(&self) -> &[u8] {
        if self.header.is_stored() { &self.payload } else { self.decoder.decoded() }
    }
}
