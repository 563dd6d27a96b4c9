//! Every byte that hcz writes to a file goes through here, so the rules of safety stand once.

mod compare;
mod file;
mod route;
mod rules;
mod sink;
mod sparse;
mod staged;
mod stream;
mod temporary;
mod tree;

pub use compare::Comparison;
pub use file::{NewFile, sync};
pub use route::{Destination, Direction, Output, Outputs};
pub use rules::{Rules, Written, replaceable};
pub use sink::write_through;
pub use stream::{STDOUT_NAME, Stream};
pub(super) use temporary::TemporaryName;
pub use temporary::clean_up_on_signals;
pub use tree::{OutputTree, ensure_folder};
