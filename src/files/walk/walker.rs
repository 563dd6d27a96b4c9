//! The walk itself.

use std::path::{Path, PathBuf};

use super::globs::Globs;
use super::listing::{EntryKind, Listing};
use super::operand::{Operand, OperandKind};
use crate::files::disk::{Entry, Origin};
use crate::files::error::{Error, Result};
use crate::files::names;
use crate::files::os::{self, Identity};

/// What a walk takes from a folder. Operands are always taken.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub select: Select,
    pub globs: Globs,
    /// A folder to stay out of, because the outputs go there.
    pub output_folder: Option<Identity>,
    /// Whether to stay out of `.git` and its like, which any new file can break.
    pub skips_version_control: bool,
    /// Whether each `X.hcp` is taken along with each `X.hcz`.
    pub takes_packs: bool,
}

/// Which files to take, by name. An unfinished output is never taken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Select {
    #[default]
    All,
    /// Each `X`, and no `X.hcz`.
    Originals,
    /// Each `X.hcz`.
    Compressed,
    /// Each `X`, and each `X.hcz` that has no `X`.
    OriginalsFirst,
    /// Each `X.hcz`, and each `X` that has no `X.hcz`.
    CompressedFirst,
}

/// One step of a walk. What the globs or [`Select`] rule out does not show at all.
#[derive(Debug)]
pub enum Found {
    /// A plain file in a folder, or any operand but a folder.
    File(Entry),
    /// An operand or a folder below it. Its content follows.
    Folder(Entry),
    Skipped(Entry, Skip),
    /// A folder that cannot be listed. The walk goes on.
    Failed(Error),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Skip {
    Link,
    /// A pipe, a socket or a device.
    Special,
    VersionControl,
}

pub struct Walk<'a> {
    options: Options,
    operands: std::slice::Iter<'a, Operand>,
    /// The folders being listed, from the operand down.
    open: Vec<Listing>,
}

impl<'a> Walk<'a> {
    pub fn new(operands: &'a [Operand], options: Options) -> Self {
        Self { options, operands: operands.iter(), open: Vec::new() }
    }

    /// Only the files and the errors, with a tally of the rest.
    pub fn files(self) -> Files<'a> {
        Files { walk: self, tally: Tally::default() }
    }

    fn start(&mut self, operand: &Operand) -> Found {
        let entry = |origin| Entry { path: operand.path.clone(), origin };
        match operand.kind {
            OperandKind::Folder => self.enter(entry(Origin::Named)),
            OperandKind::Stdin => Found::File(entry(Origin::Stdin)),
            _ => Found::File(entry(Origin::Named)),
        }
    }

    fn enter(&mut self, folder: Entry) -> Found {
        self.open.push(Listing::new(folder.path.clone()));
        Found::Folder(folder)
    }

    fn visit(&mut self, path: PathBuf, kind: EntryKind) -> Option<Found> {
        let entry = Entry { path, origin: Origin::Walked(self.open[0].folder.as_os_str().len()) };
        let Options { globs, output_folder, .. } = &self.options;
        if globs.excludes(entry.below_operand()) {
            return None;
        }
        match kind {
            _ if self.options.skips_version_control && names::is_version_control(&entry.path) => {
                Some(Found::Skipped(entry, Skip::VersionControl))
            }
            EntryKind::File => {
                let is_taken = globs.includes(entry.below_operand()) && !self.has_twin(&entry.path);
                is_taken.then_some(Found::File(entry))
            }
            EntryKind::Folder => {
                let is_output =
                    output_folder.is_some_and(|it| Identity::at(&entry.path) == Some(it));
                (!is_output).then(|| self.enter(entry))
            }
            EntryKind::Link => Some(Found::Skipped(entry, Skip::Link)),
            EntryKind::Special => Some(Found::Skipped(entry, Skip::Special)),
        }
    }

    /// Whether the folder being listed has the text of `path` in the form that comes first.
    fn has_twin(&self, path: &Path) -> bool {
        let is_there = |twin: &Path| self.open.last().is_some_and(|listing| listing.has(twin));
        match (self.options.select, names::original(path)) {
            (Select::OriginalsFirst, Some(original)) => is_there(original),
            (Select::CompressedFirst, None) => is_there(&names::compressed(path)),
            _ => false,
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        while let Some(listing) = self.open.last_mut() {
            match listing.next(|name| self.options.wants(name)) {
                Ok(Some((path, kind))) => match self.visit(path, kind) {
                    None => {}
                    found => return found,
                },
                Ok(None) => drop(self.open.pop()),
                Err(error) => {
                    return Some(Found::Failed(Error::io(&listing.folder, "list", error)));
                }
            }
        }
        self.operands.next().map(|operand| self.start(operand))
    }
}

impl Options {
    /// Whether a file of this name can be taken. Codebooks show only once they are opened.
    fn wants(&self, name: &[u8]) -> bool {
        let name = os::path_of(name);
        match self.select {
            Select::Compressed => {
                names::is_compressed(name) || self.takes_packs && names::is_pack(name)
            }
            Select::Originals if names::is_compressed(name) => false,
            _ => !names::is_temporary(name),
        }
    }
}

/// What a walk has come across so far.
#[derive(Debug, Default)]
pub struct Tally {
    /// How many files and errors it has yielded.
    pub yielded: u64,
    pub links: u64,
    pub specials: u64,
    pub version_control: u64,
    pub first_version_control: Option<PathBuf>,
}

/// See [`Walk::files`].
pub struct Files<'a> {
    walk: Walk<'a>,
    pub tally: Tally,
}

impl Iterator for Files<'_> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        let item = loop {
            match self.walk.next()? {
                Found::File(entry) => break Ok(entry),
                Found::Failed(error) => break Err(error),
                Found::Folder(_) => {}
                Found::Skipped(_, Skip::Link) => self.tally.links += 1,
                Found::Skipped(_, Skip::Special) => self.tally.specials += 1,
                Found::Skipped(entry, Skip::VersionControl) => {
                    self.tally.version_control += 1;
                    self.tally.first_version_control.get_or_insert(entry.path);
                }
            }
        };
        self.tally.yielded += 1;
        Some(item)
    }
}
