//! Finds the inputs of a run: operands as given, and each folder depth first in order of name.

mod globs;
mod listing;
mod operand;
mod walker;

pub use globs::Globs;
pub use operand::{Operand, OperandKind};
pub use walker::{Files, Found, Options, Select, Skip, Tally, Walk};
