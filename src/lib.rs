//! Compresses collections of text against one trained Huffman codebook.

pub mod classic;
mod codebook;
mod container;
mod error;
mod huffman;
mod options;

pub use codebook::CodebookId;
pub use container::Sizes;
pub use error::{Detail, Error, Result};
pub use options::{Effort, Tokens};
