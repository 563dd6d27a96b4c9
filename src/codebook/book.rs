//! A loaded codebook: its file, and the tables that are derived from it on first use.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::decoding::Decoding;
use super::encoding::Encoding;
use super::envelope::{Preamble, SIGNATURE};
use super::head;
use super::id::CodebookId;
use super::model::{MAX_FILE_BYTES, MAX_SYMBOLS, Model};
use super::passage_index::PassageIndex;
use super::passages::{Part, Passage, Passages, ReadAt};
use super::phrase_index::{PhraseIndex, TokenFinder};
use super::word_index::WordIndex;
use crate::{Error, Result, Tokens};

/// The tokens of a collection and their Huffman codes. A [`Trainer`](crate::Trainer) makes one.
///
/// Data compressed against a codebook cannot be read without it, so keep it as safe as the data.
/// Clones share one copy, and any number of threads may use it at once.
///
/// ```
/// use hcz::{Codebook, Tokens, Trainer};
///
/// let mut trainer = Trainer::new(Tokens::Phrases);
/// trainer.add(b"the tide came in and the tide went out");
/// let book = trainer.finish()?;
///
/// let saved = book.as_bytes().to_vec();
/// assert_eq!(Codebook::from_bytes(saved)?.id(), book.id());
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Clone)]
pub struct Codebook(Arc<Loaded>);

struct Loaded {
    id: CodebookId,
    model: Model,
    passages: Passages,
    /// Reads what follows the head, if the model holds no more than that.
    rest: Option<AssertUnwindSafe<ReadAt>>,
    derived: Derived,
}

/// Built on first use, so that one small file pays only for what its direction needs.
#[derive(Default)]
struct Derived {
    decoding: OnceLock<Decoding>,
    encoding: OnceLock<Encoding>,
    phrase_index: OnceLock<Box<PhraseIndex>>,
    word_index: OnceLock<WordIndex>,
    passage_index: OnceLock<PassageIndex>,
    whole_file: OnceLock<Vec<u8>>,
    has_met_fault: AtomicBool,
}

impl Codebook {
    /// The most symbols that a codebook holds: its tokens and, with [`Tokens::Phrases`], the 2,064
    /// symbols that stand for copies.
    pub const MAX_TOKENS: usize = MAX_SYMBOLS;

    /// The size of the largest codebook file.
    pub const MAX_BYTES: usize = MAX_FILE_BYTES;

    /// Loads a codebook from its file form. A `Vec` is taken over without a copy.
    ///
    /// # Errors
    ///
    /// [`NotACodebook`](crate::Error::NotACodebook), [`CutShort`](crate::Error::CutShort),
    /// [`Damaged`](crate::Error::Damaged) or [`NewerVersion`](crate::Error::NewerVersion).
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let file = bytes.into();
        let size = file.len() as u64;
        let book = Self::load(file, size, None)?;
        book.parts().try_for_each(|part| book.read_part(part).map(drop))?;
        Ok(book)
    }

    /// Loads a codebook of `size` bytes from its head alone. Its passages are read through
    /// `read_at`, and checked, when they are first needed.
    pub(crate) fn from_head(
        head: Vec<u8>,
        size: u64,
        read_at: impl Fn(u64, &mut [u8]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::load(head, size, Some(Box::new(read_at)))
    }

    fn load(file: Vec<u8>, size: u64, rest: Option<ReadAt>) -> Result<Self> {
        let preamble = Preamble::read(&file)?;
        preamble.check_size(size)?;
        let (id, model, passages) = head::parse(preamble, file)?;
        let rest = rest.filter(|_| model.file.len() < preamble.file_length).map(AssertUnwindSafe);
        Ok(Self(Arc::new(Loaded { id, model, passages, rest, derived: Derived::default() })))
    }

    /// Loads the codebook that makes up all of `reader`.
    ///
    /// # Errors
    ///
    /// Those of [`from_bytes`](Self::from_bytes), and the reader's.
    pub fn read_from(reader: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::Io)?;
        Self::from_bytes(bytes)
    }

    /// The file form: write these bytes to save the codebook.
    pub fn as_bytes(&self) -> &[u8] {
        // Only a codebook from `from_head` can fail here. Its head alone is refused as cut short.
        self.whole_file().unwrap_or(&self.model().file)
    }

    /// Whether a file that starts so claims to be a codebook. The first 8 bytes decide.
    pub fn has_signature(start: &[u8]) -> bool {
        start.starts_with(SIGNATURE)
    }

    /// The id by which compressed data names this codebook.
    pub fn id(&self) -> CodebookId {
        self.0.id
    }

    /// What kind of tokens it holds.
    pub fn tokens(&self) -> Tokens {
        self.model().kind
    }

    /// How many tokens it holds, single bytes included.
    pub fn token_count(&self) -> usize {
        self.model().token_count
    }

    /// How many code tables it has. Each token names the table that codes what follows it.
    pub fn table_count(&self) -> usize {
        self.model().table_count()
    }

    /// Every token with its code in `table`; nothing if there is no such table.
    ///
    /// With [`Tokens::Phrases`], the bit strings that these codes leave free stand for copies.
    pub fn codes(&self, table: usize) -> impl Iterator<Item = (Code, &[u8])> {
        let count = if table < self.table_count() { self.token_count() } else { 0 };
        (0..count as u32).map(move |symbol| {
            let bits = self.encoding().symbol_codes().of(table as u8, symbol);
            (Code { value: bits.value, bit_len: bits.count }, self.model().token(symbol))
        })
    }

    /// How many passages it holds.
    #[doc(hidden)]
    pub fn passage_count(&self) -> usize {
        self.passages().count()
    }

    /// The length of [`as_bytes`](Self::as_bytes), which this does not have to read.
    #[doc(hidden)]
    pub fn file_length(&self) -> usize {
        self.passages().index.extent.end as usize
    }

    /// What is wrong with the file, if a part that was to be loaded on demand has failed.
    #[doc(hidden)]
    pub fn fault_met(&self) -> Option<Error> {
        let passing = || Error::Io(io::Error::other("it changed or failed while it was in use"));
        self.0
            .derived
            .has_met_fault
            .load(Relaxed)
            .then(|| self.whole_file().err().unwrap_or_else(passing))
    }

    /// The start of the file, which vouches for the rest.
    pub(crate) fn head(&self) -> &[u8] {
        let Passages { payloads, index, .. } = self.passages();
        &self.model().file[..payloads.first().unwrap_or(index).extent.start as usize]
    }

    /// About how much memory it takes once it has decoded much.
    pub(crate) fn memory_in_use(&self) -> usize {
        /// Its action, and the padding of those to a power of two.
        const PER_TOKEN: usize = 8;
        const PER_TABLE: usize = 16 << 10;
        self.model().file.len()
            + PER_TOKEN * self.token_count()
            + PER_TABLE * self.table_count()
            + size_of::<Passage>() * self.passage_count()
    }

    #[inline(always)]
    pub(crate) fn model(&self) -> &Model {
        &self.0.model
    }

    #[inline(always)]
    pub(crate) fn passages(&self) -> &Passages {
        &self.0.passages
    }

    #[inline(always)]
    pub(crate) fn decoding(&self) -> &Decoding {
        self.0.derived.decoding.get_or_init(|| {
            let (mut decoding, model) = (Decoding::default(), self.model());
            decoding.load(model, &model.code_lengths, &model.distance_lengths);
            decoding
        })
    }

    #[inline(always)]
    pub(crate) fn encoding(&self) -> &Encoding {
        self.0.derived.encoding.get_or_init(|| Encoding::new(self.model()))
    }

    #[inline(always)]
    pub(crate) fn token_finder(&self) -> TokenFinder<'_> {
        let index = self.0.derived.phrase_index.get_or_init(|| PhraseIndex::new(self.model()));
        TokenFinder::new(index, self.model())
    }

    pub(crate) fn word_index(&self) -> &WordIndex {
        self.0.derived.word_index.get_or_init(|| WordIndex::new(self.model()))
    }

    /// The index in the file, or else the one that `build` makes.
    pub(crate) fn passage_index(&self, build: impl FnOnce() -> PassageIndex) -> &PassageIndex {
        self.0.derived.passage_index.get_or_init(|| {
            let stored = self.read_part(&self.passages().index).ok();
            stored.and_then(|it| PassageIndex::from_bytes(it.into_owned())).unwrap_or_else(build)
        })
    }

    /// The checked payload of passage `number`.
    pub(crate) fn passage_payload(&self, number: usize) -> Result<Cow<'_, [u8]>> {
        self.read_part(&self.passages().payloads[number])
    }

    /// The file form, once all of it has been read and checked.
    pub(crate) fn whole_file(&self) -> Result<&[u8]> {
        let Loaded { model, rest, derived, .. } = &*self.0;
        if rest.is_none() {
            return Ok(&model.file);
        }
        if let Some(file) = derived.whole_file.get() {
            return Ok(file);
        }
        let mut file = self.head().to_vec();
        for part in self.parts() {
            file.extend_from_slice(&self.read_part(part)?);
        }
        Ok(derived.whole_file.get_or_init(|| file))
    }

    /// All that follows the head, in order.
    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.passages().payloads.iter().chain([&self.passages().index])
    }

    fn read_part(&self, part: &Part) -> Result<Cow<'_, [u8]>> {
        part.read(&self.model().file, self.0.rest.as_deref())
            .inspect_err(|_| self.0.derived.has_met_fault.store(true, Relaxed))
    }
}

impl fmt::Debug for Codebook {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Codebook({})", self.id())
    }
}

/// A token's prefix code. It displays as zeros and ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code {
    value: u64,
    bit_len: u32,
}

impl Code {
    /// The number of bits in the code.
    pub fn bit_len(self) -> u32 {
        self.bit_len
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:0width$b}", self.value, width = self.bit_len as usize)
    }
}
