//! `-g`: searches inside `.hcz` files.

use anyhow::{Result, bail};

use super::books::NamedBook;
use super::plan::{Plan, Search};
use super::report::Reporter;

/// Returns whether any line was selected. An error that was reported makes the exit status 2.
pub fn run(_: &Plan, search: &Search, _: Option<NamedBook>, _: &Reporter) -> Result<bool> {
    let Search {
        pattern: _pattern,
        ignore_case: _ignore_case,
        whole_words: _whole_words,
        fixed_string: _fixed_string,
        invert: _invert,
        line_numbers: _line_numbers,
        before: _before,
        after: _after,
        count: _count,
        names_only: _names_only,
    } = search;
    bail!("-g is not implemented")
}
