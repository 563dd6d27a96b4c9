//! Checks the library against the format of packs.

mod agreement;
mod forge;
mod golden;
mod hostile;
mod index;
