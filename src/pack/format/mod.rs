//! The structures of a pack's file, each with the code that writes and parses it.

pub(super) mod block;
pub(crate) mod block_rows;
mod fields;
pub(super) mod footer;
pub(super) mod header;
mod member_rows;
pub(super) mod page;
pub(crate) mod piece_rows;

pub(super) use fields::require;
