//! The `.hcz` format: frames, checked blocks, streams and ranges; and bare records.
//!
//! A file is one or more frames. A frame says where its codebook comes from and then holds its
//! text as blocks, each of which decodes and is checked on its own.

mod bare;
mod batch;
mod block;
mod block_reader;
mod block_writer;
mod books;
mod choice;
mod compressor;
mod decoder;
mod decompressor;
mod encoder;
mod frame;
mod frame_writer;
mod input;
mod on_demand;
mod record_reader;
mod records;
mod seek;
mod sizes;
mod summary;
mod walk;

pub(crate) use choice::{Choice, Chooser};
pub use compressor::Compressor;
pub use decoder::Decoder;
pub use decompressor::Decompressor;
pub use encoder::Encoder;
pub use frame::is_compressed;
pub use on_demand::codebook_on_demand;
pub use records::Records;
pub use sizes::Sizes;
pub use summary::Summary;
