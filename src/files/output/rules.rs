//! What an output may do to a file that is in its way.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Mutex;

use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::os::{FileType, Identity, Status};

#[derive(Clone, Copy, Default)]
pub struct Rules<'a> {
    pub force: bool,
    pub input: Option<Identity>,
    pub codebook: Option<Identity>,
    /// Give it to all the outputs of a run, and none replaces another.
    pub written: Option<&'a Written>,
}

/// The files that a run has written with `force`. Names would not do: where they ignore case, `a`
/// and `A` are one file.
pub type Written = Mutex<HashSet<Identity>>;

impl Rules<'_> {
    /// Refuses to let the output called `path` land on the file `found`, if that must stay.
    pub fn spare(&self, path: &Path, found: Option<Identity>) -> Result<()> {
        let cause = match found {
            None => return Ok(()),
            _ if found == self.input => Cause::LandsOnInput,
            _ if found == self.codebook => Cause::LandsOnCodebook,
            _ => return Ok(()),
        };
        Err(Error::at(path, cause))
    }

    /// Returns what is at `path`, unless that already rules the output out.
    pub fn inspect(&self, path: &Path) -> Result<Option<Status>> {
        let Some(found) = replaceable(path)? else {
            return Ok(None);
        };
        let is_link = found.file_type == FileType::Link;
        self.spare(path, if is_link { Identity::at(path) } else { Some(found.identity) })?;
        if is_link && !self.force {
            return Err(Error::at(path, Cause::IsLink));
        }
        Ok(Some(found))
    }
}

/// Returns the plain file or link at `path`, if any. Nothing else is ever replaced.
pub fn replaceable(path: &Path) -> Result<Option<Status>> {
    let found = match Status::of_name(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        found => found.or_cannot("create", path)?,
    };
    let what = match found.file_type {
        FileType::File | FileType::Link => return Ok(Some(found)),
        FileType::Folder => "a folder",
        _ => "a device or pipe",
    };
    Err(Error::at(path, Cause::Irreplaceable(what)))
}
