//! Files on disk: finding and reading inputs, finding and saving codebooks, and writing and
//! removing files so that no accident loses data.
//!
//! This serves the `hcz` program and the Python binding, and may change in any release. It never
//! prints: what goes wrong is an [`Error`], and what else a user should hear is a [`Notice`].

#[cfg(not(unix))]
compile_error!("the `files` feature needs Unix; for the library alone, turn the features off");

mod access;
mod audience;
pub mod books;
mod claim;
mod disk;
mod error;
pub mod escape;
mod input;
mod kind;
pub mod names;
mod notice;
pub mod os;
pub mod output;
pub mod pack;
pub mod pool;
pub mod remove;
mod unpack;
pub mod walk;

pub use access::Access;
pub use audience::Audience;
pub use claim::Claim;
pub use disk::{DiskFile, Entry, FileCursor, FileInput, Origin, Seen};
pub use error::{Cause, Error, Instead, OrCannot, Result};
pub use input::{HeadBuffer, Input};
pub use kind::Kind;
pub use notice::{Kept, Notice, Observer};
pub use unpack::{Decoding, Unpacker, classic_text};
