//! The compressors, behind one interface.

use std::io::{Read, Write};
use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use clap::ValueEnum;
use hcz::{Effort, Tokens};
use zstd::dict::EncoderDictionary;
use zstd::zstd_safe::CParameter;

use crate::corpus::Corpus;

/// The default of `zstd --train`.
pub const SMALL_DICTIONARY: usize = 110 << 10;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Peer {
    Hcz,
    HczBest,
    /// Level 3 with a 110 KiB dictionary
    #[value(name = "zstd-3")]
    Zstd3,
    /// Level 3 with a 1 MiB dictionary
    #[value(name = "zstd-3-large")]
    Zstd3Large,
    /// Level 19 with the better of the two dictionaries
    #[value(name = "zstd-19")]
    Zstd19,
    Gzip,
    Xz,
    Brotli,
    Lz4,
    Fsst,
}

/// Each call finds `out` empty, and with room for either form of the text.
pub trait Codec: Send {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()>;
    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()>;
}

impl Peer {
    /// Speeds are given as multiples of this one's.
    pub const BASELINE: Self = Self::Zstd3;

    pub const fn label(self) -> &'static str {
        match self {
            Self::Hcz => "hcz",
            Self::HczBest => "hcz --best",
            Self::Zstd3 => "zstd -3 -D",
            Self::Zstd3Large => "zstd -3 -D (1 MiB)",
            Self::Zstd19 => "zstd -19 -D",
            Self::Gzip => "gzip -6",
            Self::Xz => "xz -6",
            Self::Brotli => "brotli -9",
            Self::Lz4 => "lz4",
            Self::Fsst => "FSST",
        }
    }

    /// Whether its encoder is timed on a sample only.
    pub fn is_slow(self) -> bool {
        use Peer::{Brotli, Gzip, HczBest, Xz, Zstd19};
        matches!(self, HczBest | Zstd19 | Gzip | Xz | Brotli)
    }

    pub fn prepare(self, corpus: &Corpus, dictionaries: &Dictionaries) -> Result<Box<dyn Codec>> {
        Ok(match self {
            Self::Hcz => Box::new(Hcz::train(corpus, Effort::Fast)?),
            Self::HczBest => Box::new(Hcz::train(corpus, Effort::Best)?),
            Self::Zstd3 => Box::new(Zstd::new(3, dictionaries.small(corpus)?)?),
            Self::Zstd3Large => Box::new(Zstd::new(3, dictionaries.large(corpus)?)?),
            Self::Zstd19 => Box::new(Zstd::with_better_dictionary(19, corpus, dictionaries)?),
            Self::Gzip => Box::new(Gzip),
            Self::Xz => Box::new(Xz),
            Self::Brotli => Box::new(Brotli),
            Self::Lz4 => Box::new(Lz4),
            Self::Fsst => {
                let files = corpus.train.iter().map(Vec::as_slice).collect();
                Box::new(fsst::Compressor::train(&files))
            }
        })
    }
}

pub fn train_hcz(texts: &[impl AsRef<[u8]>], effort: Effort) -> Result<hcz::Codebook> {
    let mut trainer = hcz::Trainer::new(Tokens::Phrases).with_effort(effort);
    for text in texts {
        trainer.add(text.as_ref());
    }
    Ok(trainer.finish()?)
}

struct Hcz(hcz::Compressor, hcz::Decompressor);

impl Hcz {
    fn train(corpus: &Corpus, effort: Effort) -> Result<Self> {
        let book = train_hcz(&corpus.train, effort)?;
        let compressor = hcz::Compressor::new(&book).with_effort(effort);
        Ok(Self(compressor, hcz::Decompressor::new(&book)))
    }
}

impl Codec for Hcz {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.0.compress(text, out);
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        Ok(self.1.decompress(packed, out)?)
    }
}

/// The zstd dictionaries of one corpus, each trained when it is first needed.
#[derive(Default)]
pub struct Dictionaries([OnceLock<std::io::Result<Vec<u8>>>; 2]);

impl Dictionaries {
    fn small(&self, corpus: &Corpus) -> Result<&[u8]> {
        self.trained(0, corpus, SMALL_DICTIONARY)
    }

    fn large(&self, corpus: &Corpus) -> Result<&[u8]> {
        self.trained(1, corpus, 1 << 20)
    }

    fn trained(&self, slot: usize, corpus: &Corpus, size: usize) -> Result<&[u8]> {
        let dictionary = self.0[slot].get_or_init(|| {
            // As `zstd --train -B131072` does, so that a few large files give enough samples.
            let pieces = corpus.train.iter().flat_map(|file| file.chunks(128 << 10));
            train_dictionary(pieces, size)
        });
        let failed = |error| anyhow!("zstd cannot train on {}: {error}", corpus.name);
        dictionary.as_deref().map_err(failed)
    }
}

/// zstd learns from the first three quarters of its samples, so they are shuffled, as its command does.
pub fn train_dictionary(
    samples: impl Iterator<Item = impl AsRef<[u8]>>,
    size: usize,
) -> std::io::Result<Vec<u8>> {
    let mut samples: Vec<_> = samples.collect();
    fastrand::Rng::with_seed(0).shuffle(&mut samples);
    zstd::dict::from_samples(&samples, size)
}

/// Prepared dictionaries, reused contexts and checksums, to match what hcz does.
pub struct Zstd(pub zstd::bulk::Compressor<'static>, pub zstd::bulk::Decompressor<'static>);

impl Zstd {
    pub fn new(level: i32, dictionary: &[u8]) -> Result<Self> {
        let for_encoding = EncoderDictionary::try_copy(dictionary, level)?;
        let mut compressor = zstd::bulk::Compressor::with_prepared_dictionary(&for_encoding)?;
        compressor.set_parameter(CParameter::ChecksumFlag(true))?;
        // This prepares the dictionary once, and keeps it in the context.
        let decompressor = zstd::bulk::Decompressor::with_dictionary(dictionary)?;
        Ok(Self(compressor, decompressor))
    }

    fn with_better_dictionary(level: i32, corpus: &Corpus, both: &Dictionaries) -> Result<Self> {
        let sample = corpus.sample();
        let trial = |dictionary| -> Result<(usize, Self)> {
            let mut codec = Self::new(level, dictionary)?;
            let sizes = sample.iter().map(|file| Ok(codec.0.compress(file)?.len()));
            Ok((sizes.sum::<Result<_>>()?, codec))
        };
        let (small, large) = (trial(both.small(corpus)?)?, trial(both.large(corpus)?)?);
        Ok(std::cmp::min_by_key(small, large, |trial| trial.0).1)
    }
}

impl Codec for Zstd {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.0.compress_to_buffer(text, out)?;
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.1.decompress_to_buffer(packed, out)?;
        Ok(())
    }
}

struct Gzip;

impl Codec for Gzip {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let mut encoder = flate2::write::GzEncoder::new(out, flate2::Compression::new(6));
        encoder.write_all(text)?;
        Ok(encoder.try_finish()?)
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        flate2::bufread::GzDecoder::new(packed).read_to_end(out)?;
        Ok(())
    }
}

struct Xz;

impl Codec for Xz {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        liblzma::bufread::XzEncoder::new(text, 6).read_to_end(out)?;
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        liblzma::bufread::XzDecoder::new(packed).read_to_end(out)?;
        Ok(())
    }
}

struct Brotli;

impl Codec for Brotli {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        // A window no larger than the file, as the brotli command chooses, starts far faster.
        let window_bits = (text.len() + 16).next_power_of_two().ilog2().clamp(10, 24);
        let encoder = brotlic::BrotliEncoderOptions::new()
            .quality(brotlic::Quality::new(9)?)
            .window_size(brotlic::WindowSize::new(window_bits as u8)?)
            .size_hint(text.len().try_into()?)
            .build()?;
        brotlic::CompressorReader::with_encoder(encoder, text).read_to_end(out)?;
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        brotlic::DecompressorReader::new(packed).read_to_end(out)?;
        Ok(())
    }
}

/// A bare block behind its length, with no checksum.
struct Lz4;

impl Codec for Lz4 {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.resize(4 + lz4::block::compress_bound(text.len())?, 0);
        let len = lz4::block::compress_to_buffer(text, None, true, out)?;
        out.truncate(len);
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.resize(u32::from_le_bytes(packed[..4].try_into()?) as usize, 0);
        lz4::block::decompress_to_buffer(packed, None, out)?;
        Ok(())
    }
}

/// No length and no checksum. Its safe interface allocates each result.
impl Codec for fsst::Compressor {
    fn encode(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        *out = self.compress(text);
        Ok(())
    }

    fn decode(&mut self, packed: &[u8], out: &mut Vec<u8>) -> Result<()> {
        *out = self.decompressor().decompress(packed);
        Ok(())
    }
}
