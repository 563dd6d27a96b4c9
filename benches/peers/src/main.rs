//! Holds hcz against other compressors in memory, on one thread, each file on its own.

mod chart;
mod codecs;
mod corpus;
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
        columns.push(measure::column(&corpus, &peers, options.rounds)?);
    }
    report::print(&peers, &columns);
    if let Some(path) = &options.chart {
        chart::draw(path, &peers, &columns)
            .with_context(|| format!("cannot draw {}", path.display()))?;
    }
    Ok(())
}
