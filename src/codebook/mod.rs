//! Tokens, their code tables, and passages.

mod action;
mod book;
pub(crate) mod built_in;
pub(crate) mod copies;
mod decoding;
mod draft;
mod encoding;
mod envelope;
mod head;
mod id;
mod model;
pub(crate) mod passage_index;
mod passages;
mod phrase_index;
pub(crate) mod window;
mod word_index;

pub(crate) use action::Action;
pub use book::{Code, Codebook};
pub(crate) use decoding::Decoding;
pub(crate) use draft::Draft;
pub(crate) use encoding::{Encoding, SymbolCodes};
pub(crate) use envelope::{PREAMBLE_BYTES, Preamble};
pub use id::{CodebookId, ParseIdError};
pub(crate) use model::{MAX_INDEX_BITS, MAX_TOKEN_LENGTH, Model};
pub(crate) use passages::{PASSAGE, Passage};
pub(crate) use phrase_index::{MAX_INDEXED_TOKENS, MAX_PHRASE_LENGTH, PrefixHash, TokenFinder};
