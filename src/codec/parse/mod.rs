//! From a block's text to symbols. Nothing here is part of a format.
//!
//! `greedy` and `cheapest` parse with a codebook of phrases, at the two efforts. `lazy` needs no
//! codebook.

mod chains;
mod cheapest;
mod greedy;
mod history;
mod last_seen;
mod lazy;
mod parser;
mod recent;
mod symbols;
mod text;
mod token_costs;

pub(crate) use history::index_passages;
pub(crate) use parser::Parser;
pub(super) use symbols::Distance;
pub(crate) use symbols::Parse;
pub(crate) use text::Text;
