//! One block to bits and back.
//!
//! `parse` turns text into symbols, `encode` writes those as a payload, and `decode` undoes both.
//! `layout` and `own_tables` are the parts of a payload that both directions share.

mod cpu;
mod decode;
mod encode;
mod layout;
mod own_tables;
mod parse;
mod scratch;
#[cfg(test)]
mod tests;

pub(crate) use decode::{BlockDecoder, MAX_SHORT, Short, ShortDecoder, Version, ends_at};
pub use encode::Fit;
pub(crate) use encode::{BlockEncoder, looks_random};
pub(crate) use parse::{Parse, Parser, Text, index_passages};

pub(crate) use crate::codebook::copies::MAX_BLOCK;
