//! Compresses collections of text against one trained Huffman codebook.

pub mod classic;
mod codebook;
mod codec;
mod container;
mod error;
mod huffman;
mod options;
mod tokenizer;
mod train;

pub use codebook::{Code, Codebook, CodebookId};
pub use container::Sizes;
pub use error::{Detail, Error, Result};
pub use options::{Effort, Tokens};
pub use train::Trainer;
