//! From a payload to its text.

mod chunk;
mod expand;
mod moves;
mod output;
mod payload;
mod section;
mod short;
mod sources;
mod symbols;

pub(super) use payload::passage;
pub(crate) use payload::{BlockDecoder, Version, ends_at};
pub(crate) use short::{MAX_SHORT, Short, ShortDecoder};
