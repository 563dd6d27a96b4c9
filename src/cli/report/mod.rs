//! Messages, progress and the exit status.

mod problem;
pub mod progress;
mod reporter;
mod wording;

pub use problem::{Problem, Result};
pub use reporter::{Reporter, Status, Verbosity};
