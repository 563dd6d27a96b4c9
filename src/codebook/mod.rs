//! Tokens and their code tables.

mod id;

pub use id::CodebookId;
