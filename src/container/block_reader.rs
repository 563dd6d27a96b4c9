//! Reads blocks with a view to decoding them: it finds the codebooks and applies the limit.

use super::block::BlockHeader;
use super::books::{Books, Supply};
use super::input::{Input, SliceInput};
use super::sizes::Sizes;
use super::walk::{Item, Walk};
use crate::codec::BlockDecoder;
use crate::{Codebook, Error, Result, ordered};

/// A shorter block is decoded sooner than a thread starts.
const WORTH_A_THREAD: usize = 128 << 10;

pub(super) struct BlockReader {
    pub(super) books: Books,
    pub(super) limit: u64,
    pub(super) threads: usize,
    pub(super) decoder: BlockDecoder,
    workers: Vec<Worker>,
}

impl BlockReader {
    pub(super) fn new(supply: Supply) -> Self {
        let (books, decoder) = (Books::new(supply), BlockDecoder::default());
        Self { books, limit: u64::MAX, threads: 1, decoder, workers: Vec::new() }
    }

    /// The header of the next block of text, whose payload is then at hand in `input`.
    ///
    /// If the reader fails, `walk` and `input` are left where the call can be made again.
    #[inline]
    pub(super) fn next(
        &mut self,
        walk: &mut Walk,
        input: &mut impl Input,
    ) -> Result<Option<BlockHeader>> {
        loop {
            let before = *walk;
            match input.all_or_nothing(|input| self.step(walk, input)) {
                Ok(Item::TextBlock(header)) => return Ok(Some(header)),
                Ok(Item::End) => return Ok(None),
                Ok(_) => {}
                Err(error @ Error::Io(_)) => {
                    *walk = before;
                    return Err(error);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Loads the codebook that the header at the start of `input` gives.
    pub(super) fn enter_header(&mut self, input: &mut impl Input) -> Result<()> {
        let mut walk = Walk::default();
        while !walk.is_before_text() {
            if let Item::End = self.step(&mut walk, input)? {
                return Err(Error::CutShort);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn step(&mut self, walk: &mut Walk, input: &mut impl Input) -> Result<Item> {
        let item = walk.step(input)?;
        // Frames with no text could otherwise take any amount of time under the tightest limit.
        let embedded_limit = self.limit.saturating_add(Codebook::MAX_BYTES as u64);
        if walk.text_position > self.limit || walk.embedded_bytes > embedded_limit {
            return Err(Error::OverLimit(self.limit));
        }
        match item {
            Item::Header { source, .. } => self.books.enter(source),
            Item::BookBlock(header) => input
                .take(header.payload_length)
                .and_then(|payload| self.books.add_embedded(header, payload, &mut self.decoder)),
            Item::TextBlock(header) => input.peek(header.payload_length).map(drop),
            Item::Filler | Item::End => Ok(()),
        }
        .inspect_err(|_| walk.leave_frame())?;
        Ok(item)
    }

    /// Takes the payload that follows `header` and returns its checked text.
    pub(super) fn open<'a>(
        &'a mut self,
        header: BlockHeader,
        input: &'a mut impl Input,
    ) -> Result<&'a [u8]> {
        let payload = input.take(header.payload_length)?;
        header.open(&mut self.decoder, self.books.current(), payload)
    }

    /// Appends the text of `data` to `out`. After an error, that may end in any bytes.
    pub(super) fn append_all(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (mut walk, mut input) = (Walk::default(), SliceInput::new(data));
        while let Some(header) = self.next(&mut walk, &mut input)? {
            if self.is_worth_threads(header, &walk) {
                return self.read_rest_in_parallel(header, &mut walk, &mut input, |text| {
                    out.extend_from_slice(text);
                    Ok(())
                });
            }
            let payload = input.take(header.payload_length)?;
            header.append(&mut self.decoder, self.books.current(), payload, out)?;
        }
        Ok(())
    }

    /// Whether to go on with several threads from the block of `header`, which `walk` has just met.
    fn is_worth_threads(&self, header: BlockHeader, walk: &Walk) -> bool {
        let is_one_of_several = !header.place.is_last || walk.text_position > header.length as u64;
        self.threads > 1 && header.length >= WORTH_A_THREAD && is_one_of_several
    }

    pub(super) fn read_all(
        &mut self,
        input: &mut (impl Input + Send),
        mut deliver: impl FnMut(&[u8]) -> Result<()> + Send,
    ) -> Result<Sizes> {
        let mut walk = Walk::default();
        while let Some(header) = self.next(&mut walk, input)? {
            if self.is_worth_threads(header, &walk) {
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
        let (mut first, mut workers) = (Some(first), std::mem::take(&mut self.workers));
        workers.resize_with(self.threads, Worker::default);
        let result = ordered::run(
            &mut workers,
            |worker| {
                let header = match first.take() {
                    None => self.next(walk, input)?,
                    first => first,
                };
                let Some(header) = header else {
                    return Ok(false);
                };
                input.take(header.payload_length)?.clone_into(&mut worker.payload);
                worker.header = header;
                worker.book = Some(self.books.current().clone());
                Ok(true)
            },
            Worker::decode,
            |worker| deliver(worker.text()),
        );
        self.workers = workers;
        result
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
