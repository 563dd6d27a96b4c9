//! Searches the members of a pack on several threads, skipping the blocks that its index rules out.
//!
//! `grams` and `candidates` find the blocks to read, and `plan` cuts those into jobs. Each thread
//! reduces a job to a `digest` of the lines that matter, and `replay` takes the digests in order.

mod candidates;
mod digest;
mod grams;
mod matches;
mod plan;
#[allow(missing_docs)]
mod replay;
mod run;
mod split;

pub use matches::{Match, Matches};
pub use replay::PackSink;
pub use run::PackSearch;
pub use split::Split;
