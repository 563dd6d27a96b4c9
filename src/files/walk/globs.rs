//! `--include` and `--exclude`.

use std::path::Path;

use globset::{GlobBuilder, GlobSet};

use crate::files::error::{Cause, Error, Result};
use crate::files::names;

/// Matched against paths below the operand folder. `X.hcz` also answers to `X`, so that the same
/// globs select the same files for `-c` and for `-d`.
#[derive(Debug, Clone, Default)]
pub struct Globs {
    include: Option<GlobSet>,
    exclude: Option<GlobSet>,
}

impl Globs {
    pub fn new(include: &[String], exclude: &[String]) -> Result<Self> {
        Ok(Self { include: compile(include)?, exclude: compile(exclude)? })
    }

    pub fn includes(&self, path: &Path) -> bool {
        self.include.as_ref().is_none_or(|set| matches(set, path))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|set| matches(set, path))
    }
}

fn matches(set: &GlobSet, path: &Path) -> bool {
    set.is_match(path) || names::original(path).is_some_and(|original| set.is_match(original))
}

fn compile(patterns: &[String]) -> Result<Option<GlobSet>> {
    if patterns.is_empty() {
        return Ok(None);
    }
    let mut set = GlobSet::builder();
    for pattern in patterns {
        let glob = GlobBuilder::new(&anchored(pattern)).literal_separator(true).build();
        set.add(glob.map_err(|error| refusal(pattern, &error))?);
    }
    set.build().map(Some).map_err(|error| refusal(&patterns.join(" "), &error))
}

fn refusal(glob: &str, error: &globset::Error) -> Error {
    let cause = Cause::BadGlob { glob: glob.into(), reason: error.kind().to_string() };
    Error { path: None, cause }
}

/// A glob with no slash inside it matches a name at any depth.
fn anchored(pattern: &str) -> String {
    let pattern = pattern.trim_end_matches('/');
    match pattern.contains('/') {
        true => pattern.trim_start_matches("./").trim_start_matches('/').into(),
        false => format!("**/{pattern}"),
    }
}
