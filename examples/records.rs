//! A small record store: one codebook, and each record compressed on its own so that any one can
//! be fetched without touching the others.
//!
//! `cargo run --example records` stores generated records, and
//! `cargo run --example records FILE` stores each line of `FILE`.

use std::error::Error;
use std::{env, fs};

use hcz::{Codebook, Compressor, Decompressor, Records, Tokens, Trainer};

/// No record is longer, so damaged or hostile data cannot make a fetch use more memory.
const LONGEST_RECORD: u64 = 16 << 20;

struct Store {
    compressor: Compressor,
    decompressor: Decompressor,
    /// Stands in for a database column.
    packed: Records,
}

impl Store {
    fn new(book: &Codebook) -> Self {
        Self {
            compressor: Compressor::new(book),
            decompressor: Decompressor::new(book).with_limit(LONGEST_RECORD),
            packed: Records::new(),
        }
    }

    fn extend(&mut self, records: &[&[u8]]) {
        self.compressor.compress_many(records, &mut self.packed);
    }

    fn fetch(&mut self, key: usize, record: &mut Vec<u8>) -> Result<(), Box<dyn Error>> {
        record.clear();
        Ok(self.decompressor.decompress(self.packed.get(key).ok_or("no such record")?, record)?)
    }
}

fn generated_records() -> Vec<u8> {
    const ITEMS: [&str; 5] = ["brass hinge", "oak dowel", "linseed oil", "wood screw", "hide glue"];
    const STATES: [&str; 3] = ["waiting for payment", "packed and ready", "handed to the carrier"];
    let record = |order: usize| {
        let (item, state) = (ITEMS[order % 5], STATES[order % 3]);
        let (quantity, shelf) = (order % 17 + 1, order * 31 % 211);
        format!(
            r#"{{"order":{order},"item":"{item}","quantity":{quantity},"shelf":{shelf},"state":"{state}"}}"#
        ) + "\n"
    };
    (0..20_000).flat_map(|order| record(order).into_bytes()).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => generated_records(),
    };
    let records: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();

    // A sample is enough: records that training never saw compress too.
    let mut trainer = Trainer::new(Tokens::Phrases);
    for record in records.iter().step_by(7) {
        trainer.add(record);
    }
    // Keep these bytes as safely as the records, which cannot be read without them.
    let saved_book = trainer.finish()?.as_bytes().to_vec();
    println!("codebook: {} bytes", saved_book.len());

    let mut store = Store::new(&Codebook::from_bytes(saved_book)?);
    store.extend(&records);
    let stored = store.packed.as_bytes().len();
    println!("{} records: {} bytes stored in {stored}", records.len(), text.len());

    // A store with checksums of its own can do without hcz's.
    let mut bare = Records::new();
    store.compressor.compress_many_bare(&records, &mut bare);
    println!("as bare records, which nothing checks: {}", bare.as_bytes().len());

    let mut fetched = Vec::new();
    for (key, record) in records.iter().enumerate().rev() {
        store.fetch(key, &mut fetched)?;
        assert_eq!(fetched, *record);
    }
    print!("all fetched intact; the first is {}", String::from_utf8_lossy(&fetched));
    Ok(())
}
