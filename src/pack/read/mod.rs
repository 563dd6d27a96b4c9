//! Reading a pack.

mod lines;
mod pack;
mod store;
mod stream;
mod summary;
mod table;
mod text;
mod verify;

pub use lines::MemberLines;
pub use pack::{Members, Pack};
pub use stream::MemberReader;
pub use summary::PackSummary;
pub(crate) use {store::Store, text::TextReader};
