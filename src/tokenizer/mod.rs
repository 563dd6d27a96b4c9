//! Where words begin and end. Nothing here is part of a format: decoders know no words.

mod edges;
mod textbook;

pub(crate) use edges::{EDGE_CHUNK, mark_edges};
pub(crate) use textbook::{block_end, split};
