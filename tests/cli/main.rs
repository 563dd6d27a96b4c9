//! Runs the real binary in scratch folders.
//!
//! Messages are compared with the transcripts in `snapshots/`. After a change of wording, run with
//! `INSTA_UPDATE=always` and read the difference.

mod access;
mod accidents;
mod classic;
mod codebooks;
mod damage;
mod faults;
mod fit;
mod flags;
mod habits;
mod listing;
mod modes;
mod outputs;
mod packs;
mod packs_safety;
mod passages;
mod pipes;
mod races;
mod recipes;
mod removal;
mod retraining;
mod scratch;
mod search;
mod systems;
mod terminal;
#[path = "../library/texts.rs"]
mod texts;
mod trace;
mod walks;
