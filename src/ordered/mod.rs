//! Work on several threads whose results must come out in order.

mod pipeline;
mod sequencer;

pub use pipeline::{run, share, usable_threads};
pub use sequencer::Sequencer;
