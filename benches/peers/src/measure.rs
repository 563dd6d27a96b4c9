//! Sizes and speeds on the files of one corpus.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::codecs::{Codec, Dictionaries, Peer};
use crate::corpus::{Corpus, total_bytes};

/// A timing repeats its pass until it is this long, so that a small corpus does not measure mostly
/// the caches that the compressor before it left.
const SHORTEST_TIMING: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub struct Figures {
    /// Original size over compressed size.
    pub ratio: f64,
    /// Speed over the baseline's on the same files.
    pub encode: f64,
    pub decode: f64,
}

/// The results on one corpus.
pub struct Column {
    pub corpus: String,
    /// In the order of the peers.
    pub figures: Vec<Figures>,
    /// The baseline's encoding and decoding, in MB/s of text.
    pub baseline_speeds: [f64; 2],
}

/// A trained compressor, with what it made of the fresh files.
struct Entrant {
    peer: Peer,
    codec: Box<dyn Codec>,
    packed: Vec<Vec<u8>>,
    /// The output buffer of every call.
    out: Vec<u8>,
}

impl Entrant {
    fn new(peer: Peer, corpus: &Corpus, dictionaries: &Dictionaries) -> Result<Self> {
        let mut codec = peer.prepare(corpus, dictionaries)?;
        let longest = corpus.fresh.iter().map(Vec::len).max().unwrap_or(0);
        let mut out = Vec::with_capacity(2 * longest + 1024);
        let mut packed = Vec::new();
        for file in &corpus.fresh {
            out.clear();
            codec.encode(file, &mut out)?;
            let small = out.clone();
            out.clear();
            codec.decode(&small, &mut out)?;
            ensure!(out == *file, "{} fails the round trip", peer.label());
            packed.push(small);
        }
        Ok(Self { peer, codec, packed, out })
    }

    fn time_encoding(&mut self, files: &[Vec<u8>]) -> Result<f64> {
        time(files, &mut self.out, |file, out| self.codec.encode(file, out))
    }

    fn time_decoding(&mut self) -> Result<f64> {
        time(&self.packed, &mut self.out, |file, out| self.codec.decode(file, out))
    }
}

/// The seconds that one pass over `files` takes.
fn time(
    files: &[Vec<u8>],
    out: &mut Vec<u8>,
    mut convert: impl FnMut(&[u8], &mut Vec<u8>) -> Result<()>,
) -> Result<f64> {
    seconds_per_pass(|| {
        for file in files {
            out.clear();
            convert(black_box(file), out)?;
            black_box(&out);
        }
        Ok(())
    })
}

pub fn seconds_per_pass(mut pass: impl FnMut() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    let mut passes = 0.0;
    while passes == 0.0 || start.elapsed() < SHORTEST_TIMING {
        pass()?;
        passes += 1.0;
    }
    Ok(start.elapsed().as_secs_f64() / passes)
}

/// Training is not timed, so all train at once.
fn prepare(corpus: &Corpus, peers: &[Peer]) -> Result<Vec<Entrant>> {
    let dictionaries = &Dictionaries::default();
    thread::scope(|scope| {
        let start = |&peer| scope.spawn(move || Entrant::new(peer, corpus, dictionaries));
        let threads: Vec<_> = peers.iter().map(start).collect();
        let finished = threads.into_iter().map(|thread| thread.join());
        finished.map(|outcome| outcome.expect("a compressor panicked")).collect()
    })
}

/// One timing of every entrant.
struct Round {
    /// The seconds that each took to encode and to decode.
    seconds: Vec<[f64; 2]>,
    /// The seconds that the baseline took to encode the slow encoders' sample.
    baseline_on_sample: f64,
}

pub fn column(corpus: &Corpus, peers: &[Peer], rounds: u8) -> Result<Column> {
    let mut entrants = prepare(corpus, peers)?;
    let baseline = peers.iter().position(|&peer| peer == Peer::BASELINE);
    let baseline = baseline.expect("the baseline always runs");
    let sample = corpus.sample();
    let run_round = |_| {
        let baseline_on_sample = entrants[baseline].time_encoding(&sample)?;
        let both_ways = |entrant: &mut Entrant| {
            let files = if entrant.peer.is_slow() { &sample } else { &corpus.fresh };
            Ok([entrant.time_encoding(files)?, entrant.time_decoding()?])
        };
        let seconds = entrants.iter_mut().map(both_ways).collect::<Result<_>>()?;
        Ok(Round { seconds, baseline_on_sample })
    };
    let rounds: Vec<Round> = (0..rounds).map(run_round).collect::<Result<_>>()?;

    let original = total_bytes(&corpus.fresh) as f64;
    let figures = entrants.iter().enumerate().map(|(index, entrant)| Figures {
        ratio: original / total_bytes(&entrant.packed) as f64,
        encode: median(&rounds, |round| match entrant.peer.is_slow() {
            true => round.baseline_on_sample / round.seconds[index][0],
            false => round.seconds[baseline][0] / round.seconds[index][0],
        }),
        decode: median(&rounds, |round| round.seconds[baseline][1] / round.seconds[index][1]),
    });
    let speed = |way: usize| original / 1e6 / median(&rounds, |round| round.seconds[baseline][way]);
    Ok(Column {
        corpus: corpus.name.clone(),
        figures: figures.collect(),
        baseline_speeds: [speed(0), speed(1)],
    })
}

pub fn median<R>(rounds: &[R], figure: impl Fn(&R) -> f64) -> f64 {
    let mut figures: Vec<f64> = rounds.iter().map(figure).collect();
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

/// The geometric mean over all corpora of one figure of the peer at `index`.
pub fn mean(columns: &[Column], index: usize, figure: fn(Figures) -> f64) -> f64 {
    let logs = columns.iter().map(|column| figure(column.figures[index]).ln());
    (logs.sum::<f64>() / columns.len() as f64).exp()
}
