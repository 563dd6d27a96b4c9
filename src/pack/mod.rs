//! Packs: a tree of files, its codebooks and a table of its members, in one file.
//!
//! The members' bytes are joined into one *text*, which is cut into blocks. Each write or append
//! adds a *segment*: blocks, codebooks, tables that say where everything is, and a footer.
//! docs/format.md specifies the bytes.

mod books;
mod cache;
pub(crate) mod format;
pub(crate) mod index;
mod member;
mod merge;
mod os;
pub(crate) mod read;
mod source;
pub(crate) mod write;

pub use format::header::is_pack;
pub use member::{Attributes, Member, MemberKind};
pub use read::{MemberLines, MemberReader, Members, Pack, PackSummary};
pub use source::ReadAt;
pub use write::{PackOptions, PackWriter};
