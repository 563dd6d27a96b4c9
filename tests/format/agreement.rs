//! Holds the library to the plain decoder's verdict on any bytes. The fuzz targets use this too.

use hcz::{Codebook, Decompressor, Error, Records, Tokens};
use twox_hash::XxHash3_64;

use crate::plain::codebook::part_check;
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

    /// Like `decode_alike`, for a bare record under the first codebook, alone and in a batch.
    pub fn decode_bare_alike(&self, record: &[u8], limit: usize) -> Verdict<Vec<u8>> {
        let real = decode_alone_and_in_a_batch(&self.real[0], true, &[record], limit).remove(0);
        let plain = plain::bare::decode(record, &self.plain[0], limit);
        assert!(
            real.as_ref().ok() == plain.as_ref().ok(),
            "{:?}, or {:?}",
            real.err(),
            plain.err()
        );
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

/// Panics unless batch calls give each of `records` the text or the error that a single call does.
pub fn decode_alone_and_in_a_batch(
    book: &Codebook,
    is_bare: bool,
    records: &[&[u8]],
    limit: usize,
) -> Vec<Result<Vec<u8>, String>> {
    let mut decompressor = Decompressor::new(book).with_limit(limit as u64);
    let mut decode = |record: &&[u8]| {
        let mut text = Vec::new();
        let result = match is_bare {
            true => decompressor.decompress_bare(record, &mut text),
            false => decompressor.decompress(record, &mut text),
        };
        assert!(text.len() <= if result.is_ok() { limit } else { 0 });
        result.map(|()| text).map_err(|error| error.to_string())
    };
    let (alone, mut batched) = (Vec::from_iter(records.iter().map(&mut decode)), Vec::new());
    while batched.len() < records.len() {
        let (rest, mut texts) = (&records[batched.len()..], Records::new());
        let result = match is_bare {
            true => decompressor.decompress_many_bare(rest, &mut texts),
            false => decompressor.decompress_many(rest, &mut texts),
        };
        batched.extend(texts.iter().map(|text| Ok(text.to_vec())));
        batched.extend(result.err().map(|error| Err(error.to_string())));
    }
    assert!(batched == alone, "a batch differs from single calls");
    alone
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

/// Puts right a codebook's length, checks and checksum, as far as it has room for them.
pub fn seal(file: &mut [u8]) {
    if file.len() < 21 {
        return;
    }
    let mut head_length = file.len();
    file[9..13].copy_from_slice(&(head_length as u32).to_le_bytes());
    if file[8] != 1 {
        head_length =
            head_length.min(u32::from_le_bytes(file[13..17].try_into().unwrap()) as usize);
        let (head, tail) = file.split_at_mut(head_length);
        mend_part_checks(head.get_mut(17..).unwrap_or_default(), tail);
    }
    seal_head(&mut file[..head_length]);
}

/// Puts right the checksum alone.
pub fn seal_head(head: &mut [u8]) {
    if let Some((sealed, checksum)) = head.split_last_chunk_mut() {
        *checksum = XxHash3_64::oneshot(sealed).to_le_bytes();
    }
}

/// `fields` start with the passage count.
fn mend_part_checks(mut fields: &mut [u8], mut tail: &[u8]) -> Option<()> {
    let number = |bytes: &[u8]| usize::from(u16::from_le_bytes([bytes[0], bytes[1]]));
    for _ in 0..number(fields.split_off_mut(..2)?) {
        let payload = tail.split_off(..number(fields.split_off_mut(..2)?))?;
        fields.split_off_mut(..4)?.copy_from_slice(&part_check(payload));
    }
    fields.split_off_mut(..4)?.copy_from_slice(&part_check(tail));
    Some(())
}
