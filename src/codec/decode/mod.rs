//! From a payload to its text.

mod expand;
mod payload;
mod section;
mod short;
mod symbols;

pub(super) use payload::passage;
pub(crate) use payload::{BlockDecoder, Version};
pub(crate) use short::{MAX_SHORT, Short, ShortDecoder};
