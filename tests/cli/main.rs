//! Runs the real binary in scratch folders.
//!
//! Messages are compared with the transcripts in `snapshots/`. After a change of wording, run with
//! `INSTA_UPDATE=always` and read the difference.

mod classic;
mod codebooks;
mod damage;
mod faults;
mod flags;
mod listing;
mod modes;
mod outputs;
mod pipes;
mod removal;
mod scratch;
mod search;
mod terminal;
mod walks;
