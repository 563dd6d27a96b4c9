//! A slow decoder written from `docs/format.md` alone. It shares no code with the library, so
//! where the two agree, the document describes the library.

pub mod bare;
pub mod built_in;
pub mod codebook;
pub mod index;
pub mod own_tables;
pub mod pack;
pub mod pack_rows;
pub mod payload;
pub mod reading;

use twox_hash::XxHash3_64;

pub use codebook::Book;
use payload::Contents;
pub use payload::Version;
use reading::Bytes;

/// The error is the rule that the data breaks.
pub type Verdict<T> = Result<T, &'static str>;

pub const TOO_LONG: &str = "more text than the caller allows";
pub const CUT_SHORT: &str = "cut short";

pub fn require(holds: bool, fault: &'static str) -> Verdict<()> {
    if holds { Ok(()) } else { Err(fault) }
}

pub fn block_check(text: &[u8], offset: usize, last: bool) -> [u8; 4] {
    let seed = 2 * offset as u64 + u64::from(last);
    (XxHash3_64::oneshot_with_seed(seed, text) as u32).to_le_bytes()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Named,
    BuiltIn,
    Embedded,
}

pub struct Frame {
    pub version: Version,
    pub source: Source,
    pub book: Book,
    pub blocks: Vec<Block>,
    pub changes: Vec<Change>,
}

pub struct Change {
    /// The bytes of the frame's text before it.
    pub offset: usize,
    pub source: Source,
    pub book: Book,
}

pub struct Block {
    pub length: usize,
    /// `None` for a stored block.
    pub coded: Option<Contents>,
}

pub struct Decoded {
    pub text: Vec<u8>,
    pub frames: Vec<Frame>,
}

pub fn decode(data: &[u8], books: &[Book]) -> Verdict<Decoded> {
    Reader::new(data, books).file()
}

pub struct Reader<'a> {
    bytes: Bytes<'a>,
    books: &'a [Book],
    /// How much more may be decoded, embedded codebooks included.
    pub allowance: usize,
    /// If present, a wrong check is no fault: its position and right value are added here.
    pub repairs: Option<Vec<(usize, [u8; 4])>>,
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a [u8], books: &'a [Book]) -> Self {
        Self { bytes: Bytes::new(data), books, allowance: usize::MAX, repairs: None }
    }

    pub fn file(&mut self) -> Verdict<Decoded> {
        let mut text = Vec::new();
        let mut frames = vec![self.frame(&mut text)?];
        while self.bytes.rest().iter().any(|&byte| byte != 0) {
            frames.push(self.frame(&mut text)?);
        }
        let (padding, length) = (self.bytes.left(), self.bytes.position + self.bytes.left());
        require(padding == 0 || length % 512 == 0, "length of the padding")?;
        Ok(Decoded { text, frames })
    }

    fn frame(&mut self, text: &mut Vec<u8>) -> Verdict<Frame> {
        let (version, source, book) = self.header()?;
        let (start, mut blocks, mut changes) = (text.len(), Vec::new(), Vec::<Change>::new());
        loop {
            if version == Version::Two && self.bytes.rest().starts_with(&[0, 0]) {
                self.bytes.take(2)?;
                let (version, source, book) = self.header()?;
                require(version == Version::Two, "version of a change")?;
                changes.push(Change { offset: text.len() - start, source, book });
                continue;
            }
            let current = changes.last().map_or(&book, |change| &change.book);
            let (block, last) = self.block(version, current, text.len() - start, text)?;
            blocks.push(block);
            if last {
                return Ok(Frame { version, source, book, blocks, changes });
            }
        }
    }

    fn header(&mut self) -> Verdict<(Version, Source, Book)> {
        require(self.bytes.take(2)? == [0xC8, 0x5A], "magic")?;
        let descriptor = self.bytes.integer(1)?;
        let version = match descriptor / 16 {
            1 => Version::One,
            2 => Version::Two,
            _ => return Err("frame version"),
        };
        Ok(match descriptor % 16 {
            0 => (version, Source::Named, self.named_book()?),
            1 => (version, Source::BuiltIn, built_in::book().clone()),
            2 => (version, Source::Embedded, self.embedded_book(version)?),
            _ => return Err("reserved source"),
        })
    }

    fn named_book(&mut self) -> Verdict<Book> {
        let id = self.bytes.integer(4)? as u32;
        let found = self.books.iter().find(|book| book.id == id);
        found.cloned().ok_or("unknown codebook")
    }

    fn embedded_book(&mut self, version: Version) -> Verdict<Book> {
        let mut file = Vec::new();
        while !self.block(version, built_in::book(), file.len(), &mut file)?.1 {}
        Book::parse(&file)
    }

    /// Also gives whether the block is the last.
    fn block(
        &mut self,
        version: Version,
        book: &Book,
        offset: usize,
        out: &mut Vec<u8>,
    ) -> Verdict<(Block, bool)> {
        let length = self.bytes.varint()?;
        require(length <= 1 << 20, "block length")?;
        let packed = self.bytes.varint()?;
        let (payload_length, last) = (packed / 2, packed % 2 == 1);
        require(length > 0 || last, "empty block that is not last")?;
        require(payload_length <= length, "payload length")?;
        self.allowance = self.allowance.checked_sub(length).ok_or(TOO_LONG)?;

        let check_position = self.bytes.position;
        let check = self.bytes.take(4)?;
        let payload = self.bytes.take(payload_length)?;
        let (text, coded) = if payload_length == length {
            (payload.to_vec(), None)
        } else {
            let (text, contents) =
                payload::decode_as(version, payload, length, book, book.passages.len())?;
            (text, Some(contents))
        };
        let right_check = block_check(&text, offset, last);
        match &mut self.repairs {
            Some(repairs) => repairs.push((check_position, right_check)),
            None => require(check == right_check, "block check")?,
        }
        out.extend(text);
        Ok((Block { length, coded }, last))
    }
}
