//! Walks trees into a pack's writer.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::open::Counts;
use super::roots::Root;
use crate::files::audience::Audience;
use crate::files::disk::{DiskFile, Entry, FileCursor, Origin};
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::notice::{Notice, Observer};
use crate::files::os::{self, Identity, Status};
use crate::files::walk::{Found, Globs, Skip};
use crate::{Attributes, PackWriter};

pub(super) struct Gathering<'a, W: Write + Send> {
    pub(super) writer: PackWriter<W>,
    /// Where the writer's errors are said to be.
    pub(super) output: &'a Path,
    /// The pack itself, which a walk may come across.
    pub(super) left_out: Option<Identity>,
    pub(super) globs: &'a Globs,
    pub(super) observer: &'a dyn Observer,
    /// Hears of each file before any of it is written.
    pub(super) on_file: &'a mut dyn FnMut(&DiskFile, &Audience) -> Result<()>,
    pub(super) found: Gathered,
}

#[derive(Default)]
pub(super) struct Gathered {
    pub(super) counts: Counts,
    pub(super) specials: u64,
    pub(super) audience: Audience,
    /// Folders that are stored only once something in them is, from the outermost on.
    waiting: Vec<Entry>,
}

impl<W: Write + Send> Gathering<'_, W> {
    /// Adds all that can be read, and ends the pack. Only trouble with the output is an error.
    pub(super) fn run(mut self, roots: &[Root]) -> Result<Gathered> {
        for root in roots {
            self.found.waiting.clear();
            for found in root.walk(self.globs) {
                match self.add(root, found) {
                    Err(error) if self.writer.has_failed() => return Err(error),
                    Err(error @ Error { cause: Cause::LandsOnInput, .. }) => return Err(error),
                    Err(error) => self.observer.failed(error),
                    Ok(()) => {}
                }
                if self.observer.should_stop() {
                    return Err(Error::io(self.output, "write", std::io::Error::other("stopped")));
                }
            }
        }
        self.writer.finish().map_err(|error| writing(self.output, error))?;
        Ok(self.found)
    }

    fn add(&mut self, root: &Root, found: Found) -> Result<()> {
        match found {
            Found::Failed(error) => Err(error),
            Found::Folder(entry) if self.globs.has_include() => {
                self.found.waiting.retain(|folder| entry.path.starts_with(&folder.path));
                self.found.waiting.push(entry);
                Ok(())
            }
            Found::Folder(entry) => self.add_folder(root, &entry),
            Found::File(entry) => {
                self.add_folders_of(root, &entry)?;
                self.add_file(root, &entry)
            }
            Found::Skipped(entry, _) if !self.globs.includes(entry.below_operand()) => Ok(()),
            Found::Skipped(entry, Skip::Link) => {
                self.add_folders_of(root, &entry)?;
                let path = &entry.path;
                let metadata = fs::symlink_metadata(path).or_cannot("read", path)?;
                let target = fs::read_link(path).or_cannot("read", path)?;
                // A link's mode means nothing on Linux, and is not restored anywhere.
                let time = metadata.modified().or_cannot("read", path)?;
                let attributes = Attributes::default().with_modified(time);
                let added =
                    self.writer.add_link(root.name_of(&entry), os::bytes_of(&target), attributes);
                added.map_err(|error| self.explain(path, error))
            }
            Found::Skipped(..) => {
                self.found.specials += 1;
                Ok(())
            }
        }
    }

    fn add_folders_of(&mut self, root: &Root, entry: &Entry) -> Result<()> {
        let waiting = std::mem::take(&mut self.found.waiting);
        let mut folders = waiting.iter().filter(|folder| entry.path.starts_with(&folder.path));
        folders.try_for_each(|folder| self.add_folder(root, folder))
    }

    fn add_folder(&mut self, root: &Root, entry: &Entry) -> Result<()> {
        let (name, path) = (root.name_of(entry), &entry.path);
        if name.is_empty() {
            return Ok(());
        }
        let attributes = attributes_of(&Status::at(path).or_cannot("read", path)?);
        self.writer.add_folder(name, attributes).map_err(|error| self.explain(path, error))
    }

    fn add_file(&mut self, root: &Root, entry: &Entry) -> Result<()> {
        let (mut input, name) = (entry.open(None)?, root.name_of(entry));
        let status = input.status;
        if self.left_out == Some(status.identity) {
            if status.size > 0 && !Kind::of_file(&input.file).is_ok_and(|kind| kind == Kind::Pack) {
                return Err(Error::at(self.output, Cause::LandsOnInput));
            }
            self.observer.noticed(Notice::PackLeftOut(entry.path.clone()));
            return Ok(());
        }
        // The mode of a pipe from the shell says nothing of what goes through it.
        if status.is_file() || entry.origin != Origin::Stdin {
            self.found.audience.narrow_to(&input);
        }
        (self.on_file)(&input, &self.found.audience)?;
        let is_file = status.is_file() && entry.origin != Origin::Stdin;
        let size = if is_file {
            let cursor = FileCursor::new(&input.file);
            self.writer.add_seekable(&name, cursor, status.size, attributes_of(&status))
        } else {
            self.writer.add_reader(&name, &mut input, Attributes::default())
        };
        let size = size.map_err(|error| self.explain(&entry.path, error))?;
        if is_file && size != status.size {
            self.observer.noticed(Notice::Resized(entry.path.clone()));
        }
        self.found.counts.add_file(size);
        Ok(())
    }

    fn explain(&self, input: &Path, error: crate::Error) -> Error {
        if self.writer.has_failed() {
            writing(self.output, error)
        } else {
            Error::reading(input, error)
        }
    }
}

/// An error of the writer of the pack at `path`.
pub(super) fn writing(path: &Path, error: crate::Error) -> Error {
    match error {
        crate::Error::Io(error) => Error::io(path, "write", error),
        other => Error::reading(path, other),
    }
}

fn attributes_of(status: &Status) -> Attributes {
    let attributes = Attributes::default().with_mode(status.mode);
    status.modified.map_or(attributes, |time| attributes.with_modified(time))
}
