//! Sizes and speeds on the lines of one corpus, each line a record of its own.

use std::hint::black_box;
use std::thread;

use anyhow::{Result, ensure};
use hcz::Effort;

use crate::batches::{Batch, Form, HczBatch, OnPairBatch, ZstdBatch};
use crate::codecs::{Peer, train_hcz};
use crate::corpus::{Corpus, total_bytes};
use crate::measure::{Column, Figures, median, seconds_per_pass};

/// In the order that `prepare` gives them.
pub const LABELS: [&str; 4] = ["hcz", "hcz, bare", Peer::BASELINE.label(), "OnPair"];
const BASELINE: usize = 2;

pub fn column(corpus: &Corpus, rounds: u8) -> Result<Column> {
    let (train, fresh) = (lines_of(&corpus.train), lines_of(&corpus.fresh));
    ensure!(!train.is_empty() && !fresh.is_empty(), "{} has only empty lines", corpus.name);
    let mut entrants = prepare(&train, &fresh)?;
    for (entrant, label) in entrants.iter_mut().zip(LABELS) {
        entrant.encode(&fresh)?;
        entrant.decode()?;
        ensure!(entrant.decoded() == fresh, "{label} fails the round trip");
    }
    let both_ways = |entrant: &mut Box<dyn Batch>| {
        let encoding = seconds_per_pass(|| black_box(&mut *entrant).encode(&fresh))?;
        Ok([encoding, seconds_per_pass(|| black_box(&mut *entrant).decode())?])
    };
    let run_round = |_| entrants.iter_mut().map(both_ways).collect();
    let rounds: Vec<Vec<[f64; 2]>> = (0..rounds).map(run_round).collect::<Result<_>>()?;

    let original = total_bytes(&fresh) as f64;
    let figures = entrants.iter().enumerate().map(|(index, entrant)| {
        let lead = |way: usize| median(&rounds, |round| round[BASELINE][way] / round[index][way]);
        let ratio = original / entrant.packed_bytes() as f64;
        Figures { ratio, encode: lead(0), decode: lead(1) }
    });
    let speed = |way: usize| original / 1e6 / median(&rounds, |round| round[BASELINE][way]);
    Ok(Column {
        corpus: corpus.name.clone(),
        figures: figures.collect(),
        baseline_speeds: [speed(0), speed(1)],
    })
}

/// The lines that are not empty, without their line feeds.
fn lines_of(files: &[Vec<u8>]) -> Vec<&[u8]> {
    let lines = files.iter().flat_map(|file| file.split(|&byte| byte == b'\n'));
    lines.filter(|line| !line.is_empty()).collect()
}

/// Training is not timed, so all train at once.
fn prepare(train: &[&[u8]], fresh: &[&[u8]]) -> Result<[Box<dyn Batch>; 4]> {
    thread::scope(|scope| {
        let zstd = scope.spawn(|| ZstdBatch::train(train, fresh));
        let onpair = scope.spawn(|| OnPairBatch::train(train, fresh));
        let book = train_hcz(train, Effort::Fast)?;
        let entrants: [Box<dyn Batch>; 4] = [
            Box::new(HczBatch::new(&book, Form::Framed)),
            Box::new(HczBatch::new(&book, Form::Bare)),
            Box::new(zstd.join().expect("zstd panicked")?),
            Box::new(onpair.join().expect("OnPair panicked")?),
        ];
        Ok(entrants)
    })
}
