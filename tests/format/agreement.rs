//! Holds the library to the plain decoder's verdict on any bytes. The fuzz targets use this too.

use hcz::{Codebook, Decompressor, Error, Tokens};
use twox_hash::XxHash3_64;

use crate::plain::{self, Book, Decoded, Reader, Verdict};

/// The same codebooks, loaded by both decoders.
#[derive(Default)]
pub struct Shelf {
    pub real: Vec<Codebook>,
    pub plain: Vec<Book>,
}

impl Shelf {
    pub fn of(files: &[impl AsRef<[u8]>]) -> Self {
        let load = |file: &_| load_alike(AsRef::as_ref(file)).expect("a valid codebook");
        let (real, plain) = files.iter().map(load).unzip();
        Self { real, plain }
    }

    pub fn decompressor(&self) -> Decompressor {
        let books = self.real.clone();
        Decompressor::with_lookup(move |needed| {
            let found = books.iter().find(|book| book.id() == needed);
            found.cloned().ok_or(Error::WrongCodebook { needed, given: None })
        })
    }

    /// Panics unless both decoders refuse `data`, or both give the same text.
    pub fn decode_alike(&self, data: &[u8]) -> Verdict<Decoded> {
        let mut text = Vec::new();
        let real = self.decompressor().decompress(data, &mut text);
        let plain = plain::decode(data, &self.plain);
        match (real, &plain) {
            (Ok(()), Ok(decoded)) => assert!(text == decoded.text, "the texts differ"),
            (Err(error), Err(fault)) => {
                assert!(text.is_empty(), "a refusal left text behind");
                // A block that breaks a rule keeps its old check, which would hide a lax decoder.
                let blames_check = error.to_string().ends_with("fails its checksum");
                assert_eq!(blames_check, *fault == "block check", "{error}, or {fault}");
            }
            (Ok(()), Err(fault)) => panic!("the library accepts data with a fault: {fault}"),
            (Err(error), Ok(_)) => panic!("the library refuses valid data: {error}"),
        }
        plain
    }

    /// Puts right the check of every block up to the first other fault. Gives false if that would
    /// take more than `allowance` bytes of text.
    pub fn mend_checks(&self, data: &mut [u8], allowance: usize) -> bool {
        let mut reader = Reader::new(data, &self.plain);
        reader.allowance = allowance;
        reader.repairs = Some(Vec::new());
        let fault = reader.file().err();
        for (position, check) in reader.repairs.into_iter().flatten() {
            data[position..position + 4].copy_from_slice(&check);
        }
        fault != Some(plain::TOO_LONG)
    }
}

/// Panics unless both decoders refuse `file`, or both find the same tokens in it.
pub fn load_alike(file: &[u8]) -> Verdict<(Codebook, Book)> {
    let (real, plain) = match (Codebook::from_bytes(file), Book::parse(file)) {
        (Ok(real), Ok(plain)) => (real, plain),
        (Err(_), Err(fault)) => return Err(fault),
        (Ok(_), Err(fault)) => panic!("the library accepts a codebook with a fault: {fault}"),
        (Err(error), Ok(_)) => panic!("the library refuses a valid codebook: {error}"),
    };
    assert_eq!(real.id().to_string(), format!("{:08x}", plain.id));
    assert_eq!(real.tokens(), KINDS[plain.kind]);
    assert_eq!(real.table_count(), plain.tables.len());
    assert!(real.codes(0).map(|(_, token)| token).eq(&plain.tokens));
    Ok((real, plain))
}

/// By their number in a codebook file.
pub const KINDS: [Tokens; 4] = [Tokens::Phrases, Tokens::Words, Tokens::Lines, Tokens::Bytes];

/// Puts right a codebook's length and checksum, if it has room for them.
pub fn seal(file: &mut [u8]) {
    if let Some((sealed, checksum)) = file.split_last_chunk_mut::<8>()
        && sealed.len() >= 13
    {
        let length = sealed.len() as u32 + 8;
        sealed[9..13].copy_from_slice(&length.to_le_bytes());
        *checksum = XxHash3_64::oneshot(sealed).to_le_bytes();
    }
}
