//! Finds the inputs of a run: operands as given, and each folder depth first in order of name.

mod globs;
mod listing;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::escape::counted;
use super::identity::Identity;
use super::names;
use super::plan::{Destination, Operand, OperandKind, Plan};
use super::problem::Problem;
use super::report::Reporter;
pub use globs::Globs;
use listing::{EntryKind, Listing};

/// One thing to read.
#[derive(Debug)]
pub struct Input {
    pub path: PathBuf,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Stdin,
    Named,
    /// Found by a walk. The operand folder makes up this many bytes of the path.
    Walked(usize),
}

impl Input {
    pub fn named(path: &Path) -> Self {
        Self { path: path.into(), origin: Origin::Named }
    }

    pub fn was_walked(&self) -> bool {
        matches!(self.origin, Origin::Walked(_))
    }

    /// The path below the operand folder; for a named file, its name.
    pub fn below_operand(&self) -> &Path {
        match self.origin {
            Origin::Walked(operand_length) => {
                let below = &self.path.as_os_str().as_bytes()[operand_length..];
                Path::new(OsStr::from_bytes(below.strip_prefix(b"/").unwrap_or(below)))
            }
            _ => self.path.file_name().map_or(&self.path, Path::new),
        }
    }
}

/// Yields each input, or the error for a folder that cannot be listed, and goes on.
pub struct Walk<'a> {
    plan: &'a Plan,
    operands: std::slice::Iter<'a, Operand>,
    /// The folders being listed, from the operand down.
    open: Vec<Listing>,
    output_folder: Option<Identity>,
    links: u64,
    specials: u64,
    has_yielded: bool,
}

impl<'a> Walk<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            operands: plan.operands.iter(),
            open: Vec::new(),
            output_folder: match &plan.destination {
                Destination::Folder(path) if plan.mode.reads_originals() => Identity::at(path),
                _ => None,
            },
            links: 0,
            specials: 0,
            has_yielded: false,
        }
    }

    /// Ends the walk with warnings about what it passed over.
    pub fn finish(&self, report: &Reporter) {
        if report.should_stop() {
            return;
        }
        let counts = [(self.links, "symbolic link"), (self.specials, "special file")];
        let found = counts.into_iter().filter(|&(count, _)| count > 0);
        let found: Vec<_> = found.map(|(count, noun)| counted(count, noun)).collect();
        if !found.is_empty() {
            let passed_over = Problem::new(format!("passed over {}", found.join(" and ")));
            report.warn(
                &passed_over.hint("links, pipes and devices are read only when named as operands"),
            );
        }
        // Silence would pass for "all verified" or "no match". `-b` has an error for this.
        if !self.has_yielded && !self.plan.mode.builds() {
            let cause = match self.plan.mode.compresses() {
                true => "found no file to compress",
                false => "found no .hcz file",
            };
            for folder in self.plan.paths_of(OperandKind::Folder) {
                report.warn(&Problem::at(folder, cause).hint("check the path and any globs"));
            }
        }
    }

    fn start(&mut self, operand: &Operand) -> Option<Input> {
        let path = operand.path.clone();
        let origin = match operand.kind {
            OperandKind::Folder => {
                self.open.push(Listing::new(path));
                return None;
            }
            OperandKind::Stdin => Origin::Stdin,
            _ => Origin::Named,
        };
        Some(Input { path, origin })
    }

    fn visit(&mut self, path: PathBuf, kind: EntryKind) -> Option<Input> {
        let origin = Origin::Walked(self.open[0].folder.as_os_str().len());
        let input = Input { path, origin };
        let globs = &self.plan.globs;
        match kind {
            _ if globs.excludes(input.below_operand()) => {}
            EntryKind::File if globs.includes(input.below_operand()) => return Some(input),
            EntryKind::File => {}
            EntryKind::Folder if self.is_output_folder(&input.path) => {}
            EntryKind::Folder => self.open.push(Listing::new(input.path)),
            EntryKind::Link => self.links += 1,
            EntryKind::Special => self.specials += 1,
        }
        None
    }

    fn is_output_folder(&self, path: &Path) -> bool {
        self.output_folder.is_some() && Identity::at(path) == self.output_folder
    }
}

impl Iterator for Walk<'_> {
    type Item = Result<Input>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let found = match self.open.last_mut() {
                None => self.operands.next().map(|operand| self.start(operand))?.map(Ok),
                Some(listing) => match listing.next(|name| is_wanted(self.plan, name)) {
                    Ok(Some((path, kind))) => self.visit(path, kind).map(Ok),
                    Ok(None) => self.open.pop().and(None),
                    Err(error) => Some(Err(Problem::io(&listing.folder, "list", error).into())),
                },
            };
            if found.is_some() {
                self.has_yielded = true;
                return found;
            }
        }
    }
}

/// Whether a walk takes a file of this name. Codebooks under other names show once opened.
fn is_wanted(plan: &Plan, name: &OsStr) -> bool {
    let path = Path::new(name);
    if !plan.mode.reads_originals() {
        return names::is_compressed(path);
    }
    let stem = names::without_id(path).as_os_str();
    let is_kept_codebook =
        || stem != name && plan.codebook.as_deref().and_then(Path::file_name) == Some(stem);
    !(names::is_compressed(path)
        || names::is_temporary(name)
        || stem == names::CODEBOOK
        || is_kept_codebook())
}
