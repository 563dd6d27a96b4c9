//! Writing a pack, and appending to one.

#[cfg(any(unix, windows))]
mod append;
mod commit;
mod duplicates;
mod indexer;
mod options;
mod segment;
mod sink;
mod spool;
mod table;
mod text;
mod writer;

pub use options::PackOptions;
pub use writer::PackWriter;
