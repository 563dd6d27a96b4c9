//! Packs through the library.

mod appending;
mod damage;
mod fixtures;
mod reading;
mod writing;
