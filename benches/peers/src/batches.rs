//! The compressors of short records, behind one interface. Each record decodes alone.

use anyhow::{Context, Result};
use hcz::{Codebook, Records};
use onpair::{Dictionary, MaxDictBits, Parser, Threshold, WideDictionary};

use crate::codecs::{SMALL_DICTIONARY, Zstd, train_dictionary};
use crate::corpus::total_bytes;

/// Keeps the results of its last calls, end to end in buffers that it reuses.
pub trait Batch: Send {
    fn encode(&mut self, lines: &[&[u8]]) -> Result<()>;
    /// Decodes what `encode` made, and finds where each line ends.
    fn decode(&mut self) -> Result<()>;
    /// Without the records' offsets, which every compressor needs alike.
    fn packed_bytes(&self) -> usize;
    fn decoded(&self) -> Vec<&[u8]>;
}

#[derive(Clone, Copy)]
pub enum Form {
    Framed,
    Bare,
}

pub struct HczBatch {
    form: Form,
    compressor: hcz::Compressor,
    decompressor: hcz::Decompressor,
    packed: Records,
    text: Records,
}

impl HczBatch {
    pub fn new(book: &Codebook, form: Form) -> Self {
        Self {
            form,
            compressor: hcz::Compressor::new(book),
            decompressor: hcz::Decompressor::new(book),
            packed: Records::new(),
            text: Records::new(),
        }
    }
}

impl Batch for HczBatch {
    fn encode(&mut self, lines: &[&[u8]]) -> Result<()> {
        self.packed.clear();
        match self.form {
            Form::Framed => self.compressor.compress_many(lines, &mut self.packed),
            Form::Bare => self.compressor.compress_many_bare(lines, &mut self.packed),
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<()> {
        self.text.clear();
        let records = self.packed.iter();
        match self.form {
            Form::Framed => self.decompressor.decompress_many(records, &mut self.text)?,
            Form::Bare => self.decompressor.decompress_many_bare(records, &mut self.text)?,
        }
        Ok(())
    }

    fn packed_bytes(&self) -> usize {
        self.packed.as_bytes().len()
    }

    fn decoded(&self) -> Vec<&[u8]> {
        self.text.iter().collect()
    }
}

/// Records end to end. Record `n` lies between offsets `n` and `n + 1`.
#[derive(Default)]
struct Rows<T> {
    items: Vec<T>,
    offsets: Vec<u64>,
}

impl<T> Rows<T> {
    fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.offsets.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    fn end(&self) -> usize {
        self.offsets.last().map_or(0, |&end| end as usize)
    }

    /// Overwrites the rows with one for each of `sources`. `write` is given all the room that is
    /// left in `items`, and says how much of it the row takes.
    fn fill<S>(
        &mut self,
        sources: impl Iterator<Item = S>,
        mut write: impl FnMut(S, &mut [T]) -> std::io::Result<usize>,
    ) -> Result<()> {
        self.offsets.clear();
        self.offsets.push(0);
        let mut end = 0;
        for source in sources {
            end += write(source, &mut self.items[end..])?;
            self.offsets.push(end as u64);
        }
        Ok(())
    }
}

/// One frame for each line, at level 3.
pub struct ZstdBatch {
    codec: Zstd,
    packed: Rows<u8>,
    text: Rows<u8>,
}

impl ZstdBatch {
    /// `fresh` only sizes the buffers.
    pub fn train(train: &[&[u8]], fresh: &[&[u8]]) -> Result<Self> {
        // zstd's manual recommends a sample of a hundred times the dictionary.
        let step = total_bytes(train).div_ceil(100 * SMALL_DICTIONARY);
        let sample = train.iter().step_by(step);
        let dictionary = train_dictionary(sample, SMALL_DICTIONARY)
            .context("zstd cannot train on these lines")?;
        let bound = fresh.iter().map(|line| zstd::zstd_safe::compress_bound(line.len())).sum();
        let room = |bytes| Rows { items: vec![0; bytes], offsets: Vec::new() };
        let codec = Zstd::new(3, &dictionary)?;
        Ok(Self { codec, packed: room(bound), text: room(total_bytes(fresh)) })
    }
}

impl Batch for ZstdBatch {
    fn encode(&mut self, lines: &[&[u8]]) -> Result<()> {
        self.packed.fill(lines.iter(), |line, room| self.codec.0.compress_to_buffer(line, room))
    }

    fn decode(&mut self) -> Result<()> {
        let frames = self.packed.iter();
        self.text.fill(frames, |frame, room| self.codec.1.decompress_to_buffer(frame, room))
    }

    fn packed_bytes(&self) -> usize {
        self.packed.end()
    }

    fn decoded(&self) -> Vec<&[u8]> {
        self.text.iter().collect()
    }
}

/// Up to 65,536 tokens, two bytes for each code, and no checksum.
pub struct OnPairBatch {
    parser: Parser,
    /// The form of the dictionary that decodes fastest.
    wide: WideDictionary,
    codes: Rows<onpair::Token>,
    text: Rows<u8>,
}

impl OnPairBatch {
    /// By default OnPair learns from 15% of its input, which starves it on a small corpus. It also
    /// gets a try with all of it, and keeps the dictionary that does better on `fresh`.
    pub fn train(train: &[&[u8]], fresh: &[&[u8]]) -> Result<Self> {
        let default = onpair::Config { max_dict_bits: MaxDictBits::new(16)?, ..Default::default() };
        let thorough = onpair::Config { threshold: Threshold::new(1.0)?, ..default };
        let [one, other] = [default, thorough].map(|config| Parser::train_rows(train, config));
        let codes = |parser: &Parser| parser.parse_rows::<_, u64>(fresh).codes.len();
        let parser = std::cmp::min_by_key(one, other, codes);
        let items = Vec::with_capacity(total_bytes(fresh) + onpair::DECODE_PADDING);
        let text = Rows { items, offsets: Vec::new() };
        Ok(Self { wide: parser.dict.to_wide(), parser, codes: Rows::default(), text })
    }
}

impl Batch for OnPairBatch {
    fn encode(&mut self, lines: &[&[u8]]) -> Result<()> {
        self.parser.parse_rows_into(lines, &mut self.codes.items, &mut self.codes.offsets);
        Ok(())
    }

    fn decode(&mut self) -> Result<()> {
        let Rows { items, offsets } = &mut self.text;
        items.clear();
        offsets.clear();
        offsets.push(0);
        let (dictionary, room) = (self.wide.as_view(), items.spare_capacity_mut());
        let mut end = 0;
        for codes in self.codes.iter() {
            end += onpair::try_decode_into(codes, dictionary, &mut room[end..])?;
            offsets.push(end as u64);
        }
        // SAFETY: each call wrote as many bytes as it returned, from where the last one ended.
        // OnPair decodes only into uninitialised memory, so there is no safe way to read them.
        unsafe { items.set_len(end) };
        Ok(())
    }

    fn packed_bytes(&self) -> usize {
        size_of_val(self.codes.items.as_slice())
    }

    fn decoded(&self) -> Vec<&[u8]> {
        self.text.iter().collect()
    }
}
