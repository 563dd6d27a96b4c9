//! Packs through the library.

mod appending;
mod damage;
mod fixtures;
mod passages;
mod reading;
#[cfg(feature = "search")]
mod search;
mod writing;
