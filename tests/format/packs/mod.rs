//! Checks the library against the format of packs.

mod agreement;
mod appending;
mod forge;
mod forged;
mod golden;
mod hostile;
mod index;
