//! Packs on disk: a tree into a pack, and a pack into a tree.

mod check;
mod create;
mod extract;
mod folders;
mod gather;
mod open;
mod remove;
mod roots;
mod select;

pub use check::check;
pub use create::{Packed, Packing, Target};
pub use extract::Extraction;
pub use open::{Counts, PackFile};
pub use remove::{remove_inputs, remove_pack};
pub use roots::default_path;
pub use select::{Selection, nearest_name};
