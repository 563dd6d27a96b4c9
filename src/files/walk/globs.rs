//! `--include` and `--exclude`.

use std::path::Path;

use globset::GlobBuilder;
use regex::RegexSet;

use crate::files::error::{Cause, Error, Result};
use crate::files::names;

/// Matched against paths below the operand folder. `X.hcz` also answers to `X`, so that the same
/// globs select the same files for `-c` and for `-d`.
#[derive(Debug, Clone, Default)]
pub struct Globs {
    include: Option<RegexSet>,
    exclude: Option<RegexSet>,
}

impl Globs {
    pub fn new(include: &[String], exclude: &[String]) -> Result<Self> {
        Ok(Self { include: compile(include)?, exclude: compile(exclude)? })
    }

    pub fn has_include(&self) -> bool {
        self.include.is_some()
    }

    pub fn has_exclude(&self) -> bool {
        self.exclude.is_some()
    }

    pub fn includes(&self, path: &Path) -> bool {
        self.include.as_ref().is_none_or(|set| matches(set, path))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.as_ref().is_some_and(|set| matches(set, path))
    }
}

fn matches(set: &RegexSet, path: &Path) -> bool {
    let is_match = |path: &Path| set.is_match(&path.to_string_lossy());
    is_match(path) || names::original(path).is_some_and(is_match)
}

fn compile(globs: &[String]) -> Result<Option<RegexSet>> {
    if globs.is_empty() {
        return Ok(None);
    }
    let translate = |glob: &String| {
        if glob.trim_matches('/').is_empty() {
            return Err(refusal(glob, "it names nothing; use * to match every name"));
        }
        let parsed = GlobBuilder::new(&anchored(glob)).literal_separator(true).build();
        Ok(over_characters(parsed.map_err(|error| refusal(glob, error.kind()))?.regex()))
    };
    let patterns = globs.iter().map(translate).collect::<Result<Vec<_>>>()?;
    RegexSet::new(patterns).map(Some).map_err(|_| refusal(&globs.join(" "), "it is too large"))
}

fn refusal(glob: &str, reason: impl ToString) -> Error {
    Error { path: None, cause: Cause::BadGlob { glob: glob.into(), reason: reason.to_string() } }
}

/// globset writes a pattern over bytes, in which `?` and `[...]` take one byte of an `é`. This turns
/// Unicode back on, and joins the `\xNN` escapes into their characters again.
fn over_characters(pattern: &str) -> String {
    let mut rest = pattern.strip_prefix("(?-u)").unwrap_or(pattern);
    let mut bytes = b"(?s)".to_vec();
    // What is left is ASCII, so any index is at a character's edge.
    while let Some((before, escape)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let digits = escape.strip_prefix('x').and_then(|digits| digits.get(..2));
        rest = match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => {
                bytes.push(byte);
                &escape[3..]
            }
            None => {
                bytes.extend([b'\\', escape.as_bytes()[0]]);
                &escape[1..]
            }
        };
    }
    String::from_utf8_lossy(&bytes).into_owned() + rest
}

/// A glob with no slash inside it matches a name at any depth.
fn anchored(pattern: &str) -> String {
    let pattern = pattern.trim_end_matches('/');
    match pattern.contains('/') {
        true => pattern.trim_start_matches("./").trim_start_matches('/').into(),
        false => format!("**/{pattern}"),
    }
}
