//! A slow decoder written from `docs/format.md` alone. It shares no code with the library, so
//! where the two agree, the document describes the library.

pub mod built_in;
pub mod codebook;
pub mod index;
pub mod pack;
pub mod pack_rows;
pub mod payload;
pub mod reading;

use twox_hash::XxHash3_64;

pub use codebook::Book;
use payload::Contents;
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
    pub source: Source,
    pub book: Book,
    pub blocks: Vec<Block>,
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
        while self.bytes.left() > 0 {
            frames.push(self.frame(&mut text)?);
        }
        Ok(Decoded { text, frames })
    }

    fn frame(&mut self, text: &mut Vec<u8>) -> Verdict<Frame> {
        require(self.bytes.take(2)? == [0xC8, 0x5A], "magic")?;
        let descriptor = self.bytes.integer(1)?;
        require(descriptor / 16 == 1, "frame version")?;
        let (source, book) = match descriptor % 16 {
            0 => (Source::Named, self.named_book()?),
            1 => (Source::BuiltIn, built_in::book().clone()),
            2 => (Source::Embedded, self.embedded_book()?),
            _ => return Err("reserved source"),
        };
        let blocks = self.run(&book, text)?;
        Ok(Frame { source, book, blocks })
    }

    fn named_book(&mut self) -> Verdict<Book> {
        let id = self.bytes.integer(4)? as u32;
        let found = self.books.iter().find(|book| book.id == id);
        found.cloned().ok_or("unknown codebook")
    }

    fn embedded_book(&mut self) -> Verdict<Book> {
        let mut file = Vec::new();
        self.run(built_in::book(), &mut file)?;
        Book::parse(&file)
    }

    fn run(&mut self, book: &Book, text: &mut Vec<u8>) -> Verdict<Vec<Block>> {
        let start = text.len();
        let mut blocks = Vec::new();
        loop {
            let (block, last) = self.block(book, text.len() - start, text)?;
            blocks.push(block);
            if last {
                return Ok(blocks);
            }
        }
    }

    fn block(&mut self, book: &Book, offset: usize, out: &mut Vec<u8>) -> Verdict<(Block, bool)> {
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
            let (text, contents) = payload::decode(payload, length, book)?;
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
