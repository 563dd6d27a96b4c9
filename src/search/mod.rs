//! Selects lines as grep does.
//!
//! `text` takes a text through `encoding` (byte-order marks), `lines` (whole lines, matched many at
//! a time) and `select` (context, counts and limits) to a sink such as the one in `print`. The text
//! comes from `readers` or from `pack`.

mod encoding;
mod lines;
mod pack;
mod pattern;
#[allow(missing_docs)]
mod print;
mod readers;
#[allow(missing_docs)]
mod select;
mod syntax;
#[allow(missing_docs)]
mod text;

pub use pack::{Match, Matches, PackSearch, PackSink, Split};
pub use pattern::{Pattern, PatternBuilder};
pub use print::{Printer, Style, TextSummary};
pub use select::{Binary, Fault, Goal, LINE_LIMIT, Line, Outcome, Selection, Sink};
pub use text::Searcher;
