//! From a block's text to its payload.

mod block;
mod emit;
mod randomness;
mod sections;

pub(crate) use block::BlockEncoder;
pub use block::Fit;
pub(crate) use randomness::looks_random;
