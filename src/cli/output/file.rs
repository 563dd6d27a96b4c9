//! Writes one file, and decides about whatever already has its name.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::access::Access;
use super::compare::same_bytes;
use super::staged::Staged;
use super::stream::write_naming;
use crate::cli::identity::Identity;
use crate::cli::problem::{OrCannot, Problem};
use crate::cli::source::open_without_following;

/// What an output may do to a file that is in its way.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub force: bool,
    pub input: Option<Identity>,
    pub codebook: Option<Identity>,
}

impl Rules {
    /// Refuses to let the output called `path` land on the file `found`, if that must stay.
    pub fn spare(&self, path: &Path, found: Option<Identity>) -> Result<(), Problem> {
        let cause = match found {
            None => return Ok(()),
            _ if found == self.input => "the output would land on its own input",
            _ if found == self.codebook => "the output would land on the codebook",
            _ => return Ok(()),
        };
        Err(Problem::at(path, cause).hint(WRITE_ELSEWHERE))
    }

    /// Returns what is at `path`, unless that already rules the output out.
    pub fn inspect(&self, path: &Path) -> Result<Option<Metadata>, Problem> {
        let Some(found) = replaceable(path)? else {
            return Ok(None);
        };
        self.spare(path, Identity::at(path))?;
        if found.is_symlink() && !self.force {
            return Err(Problem::at(path, "is a symbolic link, which is not written through")
                .hint("use -f to replace the link itself"));
        }
        Ok(Some(found))
    }
}

const WRITE_ELSEWHERE: &str = "choose another place for the output";

/// Returns the plain file or link at `path`, if any. Nothing else is ever replaced.
pub fn replaceable(path: &Path) -> Result<Option<Metadata>, Problem> {
    let found = match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        found => found.or_cannot("create", path)?,
    };
    let what = match found {
        _ if found.is_file() || found.is_symlink() => return Ok(Some(found)),
        _ if found.is_dir() => "a folder",
        _ => "a device or pipe",
    };
    Err(Problem::at(path, format!("is {what}, which is never replaced")).hint(WRITE_ELSEWHERE))
}

/// Dropping it unfinished leaves no trace.
pub struct NewFile {
    pub path: PathBuf,
    staged: Staged,
    access: Access,
}

impl NewFile {
    pub fn create(path: PathBuf, access: Access) -> Result<Self, Problem> {
        let staged = Staged::beside(&path, access.initial_mode()).or_cannot("create", &path)?;
        Ok(Self { path, staged, access })
    }

    /// Puts the content on disk.
    pub fn sync(&self) -> Result<(), Problem> {
        self.staged.file.sync_all().or_cannot("sync", &self.path)
    }

    /// Gives the file its name as far as `rules` allow, and returns that name.
    pub fn publish(mut self, rules: Rules) -> Result<PathBuf, Problem> {
        if rules.force
            && let Some(found) = rules.inspect(&self.path)?
        {
            if found.is_file() && self.is_codebook_in_place()? {
                let cause = "is a codebook, which an output never replaces";
                return Err(Problem::at(&self.path, cause).hint(WRITE_ELSEWHERE));
            }
            return self.replace();
        }
        self.complete()?;
        // Nearly always the name is free, so look at what has it only on failure.
        match self.staged.name_as_new(&self.path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                rules.inspect(&self.path)?;
                if !self.is_in_place().or_cannot("read", &self.path)? {
                    return Err(Problem::at(&self.path, "already exists with other content")
                        .hint("use -f to replace it"));
                }
            }
            named => named.or_cannot("create", &self.path)?,
        }
        Ok(self.path)
    }

    /// Takes the name from a file that the caller has found to be replaceable.
    pub fn replace(self) -> Result<PathBuf, Problem> {
        self.complete()?;
        (self.staged.replace(&self.path)).or_cannot("replace", &self.path)?;
        Ok(self.path)
    }

    fn complete(&self) -> Result<(), Problem> {
        (self.access.apply(&self.staged.file)).or_cannot("set its mode and time", &self.path)
    }

    /// Whether the file that has the name holds the same bytes.
    fn is_in_place(&self) -> io::Result<bool> {
        let (mut new, old) = (&self.staged.file, open_without_following(&self.path)?);
        new.rewind()?;
        Ok(new.metadata()?.len() == old.metadata()?.len() && same_bytes(new, old)?)
    }

    /// Whether the file that has the name is a codebook that replacing would lose.
    fn is_codebook_in_place(&self) -> Result<bool, Problem> {
        let mut start = [0; 8];
        let read = open_without_following(&self.path).and_then(|mut it| it.read_exact(&mut start));
        let is_codebook = read.is_ok() && hcz::Codebook::has_signature(&start);
        Ok(is_codebook && !self.is_in_place().or_cannot("read", &self.path)?)
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_naming(&self.staged.file, &self.path, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Puts the content of a file, or the names in a folder, on disk.
pub fn sync(path: &Path) -> Result<(), Problem> {
    match fs::File::open(path).and_then(|it| it.sync_all()) {
        // Some file systems cannot, and then have nothing to wait for.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        synced => synced.or_cannot("sync", path),
    }
}
