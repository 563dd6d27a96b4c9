//! Where words begin and end. Nothing here is part of a format: decoders know no words.

mod counter;
mod edges;
mod textbook;

pub(crate) use counter::{Counted, TokenCounter};
pub(crate) use edges::{EDGE_CHUNK, mark_edges};
pub(crate) use textbook::{block_length, split};
