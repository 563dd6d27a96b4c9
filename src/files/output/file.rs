//! Writes one file, and decides about whatever already has its name.

use std::fs;
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::compare::same_bytes;
use super::sink::write_through;
use super::staged::Staged;
use crate::files::access::Access;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::os::{FileType, Identity, Status, open_without_following};

/// What an output may do to a file that is in its way.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub force: bool,
    pub input: Option<Identity>,
    pub codebook: Option<Identity>,
}

impl Rules {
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
        self.spare(path, Identity::at(path))?;
        if found.file_type == FileType::Link && !self.force {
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

/// Dropping it unfinished leaves no trace.
pub struct NewFile {
    pub path: PathBuf,
    staged: Staged,
    access: Access,
}

impl NewFile {
    pub fn create(path: PathBuf, access: Access) -> Result<Self> {
        let staged = Staged::beside(&path, access.initial_mode()).or_cannot("create", &path)?;
        Ok(Self { path, staged, access })
    }

    /// Has `work` write the content. See [`write_through`].
    pub fn fill<T>(
        &mut self,
        work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        write_through(&self.staged.file, &self.path, work)
    }

    /// Appends `bytes`.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.staged.file.write_all(bytes).or_cannot("write", &self.path)
    }

    /// Puts the content on disk.
    pub fn sync(&self) -> Result<()> {
        self.staged.file.sync_all().or_cannot("sync", &self.path)
    }

    /// Gives the file its name as far as `rules` allow, and returns that name.
    pub fn publish(mut self, rules: Rules) -> Result<PathBuf> {
        if rules.force
            && let Some(found) = rules.inspect(&self.path)?
        {
            if found.is_file() && self.is_codebook_in_place()? {
                return Err(Error::at(&self.path, Cause::WouldReplaceCodebook));
            }
            return self.replace();
        }
        self.complete()?;
        // Nearly always the name is free, so look at what has it only on failure.
        match self.staged.name_as_new(&self.path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                rules.inspect(&self.path)?;
                if !self.is_in_place().or_cannot("read", &self.path)? {
                    return Err(Error::at(&self.path, Cause::Exists));
                }
            }
            named => named.or_cannot("create", &self.path)?,
        }
        Ok(self.path)
    }

    /// Takes the name from a file that the caller has found to be replaceable.
    pub fn replace(self) -> Result<PathBuf> {
        self.complete()?;
        (self.staged.replace(&self.path)).or_cannot("replace", &self.path)?;
        Ok(self.path)
    }

    fn complete(&self) -> Result<()> {
        (self.access.apply(&self.staged.file)).or_cannot("set its mode and time", &self.path)
    }

    /// Whether the file that has the name holds the same bytes.
    fn is_in_place(&self) -> io::Result<bool> {
        let (mut new, old) = (&self.staged.file, open_without_following(&self.path)?);
        new.rewind()?;
        Ok(new.metadata()?.len() == old.metadata()?.len() && same_bytes(new, old)?)
    }

    /// Whether the file that has the name is a codebook that replacing would lose.
    fn is_codebook_in_place(&self) -> Result<bool> {
        let is_codebook = Kind::at(&self.path).is_ok_and(|kind| kind == Kind::Codebook);
        Ok(is_codebook && !self.is_in_place().or_cannot("read", &self.path)?)
    }
}

/// Puts the content of a file, or the names in a folder, on disk.
pub fn sync(path: &Path) -> Result<()> {
    match fs::File::open(path).and_then(|it| it.sync_all()) {
        // Some file systems cannot, and then have nothing to wait for.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        synced => synced.or_cannot("sync", path),
    }
}
