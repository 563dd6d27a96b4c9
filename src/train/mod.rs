//! From texts to a codebook.
//!
//! Training gives the same bytes on every machine and at any thread count: threads only ever add
//! whole numbers or fill their own part of a list, and logarithms come from `libm`.

mod cluster;
mod contexts;
mod groups;
mod layout;
mod passages;
mod phrases;
mod recipe;
mod rows;
mod sample;
mod shards;
mod tally;
mod textbook;
mod trainer;
mod unseen;
mod vocabulary;

pub use trainer::Trainer;
pub(crate) use trainer::{phrases_for_embedding, textbook_for_embedding};
