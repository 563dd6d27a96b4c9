//! Codebooks as files: loading a named one, finding others by id, and saving a new one.

mod book;
mod cache;
mod finder;
mod save;

pub use book::{Book, Loading, NamedBook};
pub use finder::Finder;
pub use save::{check_target, save};
