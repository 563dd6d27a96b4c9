//! The `.hcz` format: frames, checked blocks, streams and ranges.
//!
//! A file is one or more frames. A frame says where its codebook comes from and then holds its
//! text as a run of blocks, each of which decodes and is checked on its own.

mod block;
mod books;
mod compressor;
mod decoder;
mod decompressor;
mod embedding;
mod encoder;
mod frame;
mod input;
mod run;
mod seek;
mod sizes;
mod summary;
mod walk;

pub use compressor::Compressor;
pub use decoder::Decoder;
pub use decompressor::Decompressor;
pub use encoder::Encoder;
pub use frame::is_compressed;
pub use sizes::Sizes;
pub use summary::Summary;
