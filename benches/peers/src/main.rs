//! Holds hcz against other compressors in memory, on one thread, each file or line on its own.

mod batches;
mod chart;
mod codecs;
mod corpus;
mod lines;
mod measure;
mod report;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};

use codecs::Peer;
use corpus::Corpus;

/// Trains on each corpus's train/, compresses its fresh/, and prints Markdown tables.
#[derive(Parser)]
struct Options {
    /// Folders that hold train/ and fresh/, as benches/corpora.py lays them out
    #[arg(required = true)]
    corpora: Vec<PathBuf>,
    /// Compress each line on its own, in batches: hcz framed and bare, zstd-3 and OnPair
    #[arg(long, conflicts_with_all = ["peers", "chart"])]
    lines: bool,
    /// Only these compressors, beside zstd-3
    #[arg(long, value_delimiter = ',')]
    peers: Vec<Peer>,
    /// How often to time each compressor; the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    rounds: u8,
    /// Write the size-against-speed chart to this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let is_wanted = |peer: &Peer| {
        *peer == Peer::BASELINE || options.peers.is_empty() || options.peers.contains(peer)
    };
    let mut peers = Peer::value_variants().to_vec();
    peers.retain(is_wanted);
    let mut columns = Vec::new();
    for folder in &options.corpora {
        eprintln!("measuring {}", folder.display());
        let corpus = Corpus::read(folder)?;
        columns.push(match options.lines {
            true => lines::column(&corpus, options.rounds)?,
            false => measure::column(&corpus, &peers, options.rounds)?,
        });
    }
    let labels: Vec<_> = peers.iter().map(|peer| peer.label()).collect();
    report::print(if options.lines { &lines::LABELS } else { &labels }, &columns);
    if let Some(path) = &options.chart {
        chart::draw(path, &peers, &columns)
            .with_context(|| format!("cannot draw {}", path.display()))?;
    }
    Ok(())
}
