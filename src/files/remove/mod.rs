//! `--rm`: an input goes only when another file is proven to hold it, and is on disk.

mod batch;
mod unlink;
mod verify;

pub use batch::Removal;
pub use unlink::Proof;
pub use verify::{Verifier, why_kept};
