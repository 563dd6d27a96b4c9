//! The Markdown tables.

use crate::codecs::Peer;
use crate::measure::{Column, Figures, mean};

pub fn print(labels: &[&str], columns: &[Column]) {
    let baseline = Peer::BASELINE.label();
    println!("Original size over compressed size:\n");
    print_table(labels, columns, |figures| figures.ratio);
    println!("\nEncoding speed over that of `{baseline}`:\n");
    print_table(labels, columns, |figures| figures.encode);
    print_baseline_row(columns, 0);
    println!("\nDecoding speed over that of `{baseline}`:\n");
    print_table(labels, columns, |figures| figures.decode);
    print_baseline_row(columns, 1);
}

fn print_table(labels: &[&str], columns: &[Column], figure: fn(Figures) -> f64) {
    let names = columns.iter().map(|column| column.corpus.clone());
    print_row("compressor", names.chain(["geometric mean".into()]));
    println!("|---|{}", "---:|".repeat(columns.len() + 1));
    for (index, label) in labels.iter().enumerate() {
        let values = columns.iter().map(|column| figure(column.figures[index]));
        let values = values.chain([mean(columns, index, figure)]);
        print_row(label, values.map(round));
    }
}

fn print_baseline_row(columns: &[Column], way: usize) {
    let speed = |column: &Column| format!("{:.0}", column.baseline_speeds[way]);
    let cells = columns.iter().map(speed).chain([String::new()]);
    print_row("1.00 in MB/s", cells);
}

fn print_row(heading: &str, cells: impl Iterator<Item = String>) {
    println!("| {heading} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

/// Two decimals, or as many as two significant digits need.
fn round(value: f64) -> String {
    let decimals = (1.0 - value.log10().floor()).clamp(2.0, 6.0) as usize;
    format!("{value:.decimals$}")
}
