//! Writes one file, and gives it its name as far as the rules allow.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::compare::same_bytes;
use super::rules::Rules;
use super::sink::write_through;
use super::sparse::SparseWriter;
use super::staged::Staged;
use crate::files::access::Access;
use crate::files::claim::Claim;
use crate::files::disk::{DiskFile, FileCursor};
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::names;
use crate::files::os::{self, Status};
use crate::files::pool::lock;

/// Dropping it unfinished leaves no trace.
pub struct NewFile {
    pub path: PathBuf,
    staged: Staged,
    access: Access,
    length: u64,
}

impl NewFile {
    pub fn create(path: PathBuf, access: Access) -> Result<Self> {
        let staged = Staged::beside(&path, &access, None)?;
        Ok(Self { path, staged, access, length: 0 })
    }

    /// The output of `source`, with the same access.
    pub(super) fn made_from(source: &DiskFile, path: PathBuf) -> Result<Self> {
        let access = Access::like(source);
        let staged = Staged::beside(&path, &access, source.folder.clone())?;
        Ok(Self { path, staged, access, length: 0 })
    }

    /// For a file that was created private, because who may read it was not known yet.
    pub fn set_access(&mut self, access: Access) -> Result<()> {
        access.start(&self.staged.file).or_cannot("set its mode and time", &self.path)?;
        self.access = access;
        Ok(())
    }

    /// Has `work` append to the content. See [`write_through`].
    pub fn fill<T>(
        &mut self,
        work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        let mut writer = SparseWriter::new(&self.staged.file, self.length);
        let outcome = write_through(&mut writer, &self.path, work)?;
        writer.flush().or_cannot("write", &self.path)?;
        self.length = writer.length();
        Ok(outcome)
    }

    /// Appends `bytes`.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.staged.file.write_all(bytes).or_cannot("write", &self.path)?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    /// Puts the content on disk.
    pub fn sync(&self) -> Result<()> {
        os::sync(&self.staged.file).or_cannot("sync", &self.path)
    }

    /// Gives the file its name as far as `rules` allow, and returns that name. A file that is there
    /// with the same bytes is success.
    pub fn publish(mut self, rules: Rules) -> Result<PathBuf> {
        self.complete()?;
        // Before it has the name, so that no other thread can find it there unlisted.
        if let Some(written) = rules.written.filter(|_| rules.force) {
            let status = Status::of(&self.staged.file).or_cannot("write", &self.path)?;
            lock(written).insert(status.identity);
        }
        loop {
            // Nearly always the name is free, so look at what has it only on failure.
            match self.staged.name_as_new(&self.path, &self.access)? {
                Some(staged) => self.staged = staged,
                None => return Ok(self.path),
            }
            let Some(found) = rules.inspect(&self.path)? else { continue };
            if !found.is_file() {
                return self.take_the_name();
            }
            let old = match Claim::take(&self.path) {
                Ok(Some(old)) => old,
                Ok(None) => continue,
                // What the user cannot read is known only by its name.
                Err(error)
                    if rules.force && error.io_kind() == Some(ErrorKind::PermissionDenied) =>
                {
                    if names::is_usual_for_codebook(&self.path) {
                        return Err(error);
                    }
                    return self.take_the_name();
                }
                Err(error) => return Err(error),
            };
            let Some(objection) = objection(&old, rules).or_cannot("read", &self.path)? else {
                return self.take_the_name();
            };
            return match self.has_the_bytes_of(&old).or_cannot("read", &self.path)? {
                true => Ok(self.path),
                false => Err(Error::at(&self.path, objection)),
            };
        }
    }

    /// Takes the name from a file that the caller has claimed, and found to be replaceable.
    pub fn replace(self) -> Result<PathBuf> {
        self.complete()?;
        self.take_the_name()
    }

    fn take_the_name(self) -> Result<PathBuf> {
        self.staged.replace(&self.path, &self.access).map(|()| self.path)
    }

    fn complete(&self) -> Result<()> {
        self.access.apply(&self.staged.file).or_cannot("set its mode and time", &self.path)
    }

    fn has_the_bytes_of(&self, old: &Claim) -> io::Result<bool> {
        let (new_bytes, old_bytes) =
            (FileCursor::new(&self.staged.file), FileCursor::new(&old.file));
        Ok(self.length == old.status.size && same_bytes(new_bytes, old_bytes)?)
    }
}

/// Why `old` may not be replaced.
fn objection(old: &Claim, rules: Rules) -> io::Result<Option<Cause>> {
    Ok(if !rules.force {
        Some(Cause::Exists)
    } else if rules.written.is_some_and(|written| lock(written).contains(&old.status.identity)) {
        Some(Cause::WrittenByThisRun)
    } else {
        Kind::of_file(&old.file)?.is_codebook().then_some(Cause::WouldReplaceCodebook)
    })
}

/// Puts the content of a file, or the names in a folder, on disk.
pub fn sync(path: &Path) -> Result<()> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => os::sync_everything(),
        opened => opened.and_then(|file| os::sync(&file)).or_cannot("sync", path)?,
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::output::rules::Written;

    /// Where names ignore case, the outputs of `a` and `A` meet like this.
    #[test]
    fn force_never_replaces_an_output_of_the_same_run() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.hcz");
        std::fs::write(&path, "from an earlier run").unwrap();
        let written = Written::default();
        let publish = |content: &str| {
            let mut file = NewFile::create(path.clone(), Access::ordinary())?;
            file.put(content.as_bytes())?;
            file.publish(Rules { force: true, written: Some(&written), ..Rules::default() })
        };
        publish("first").unwrap();
        publish("first").unwrap();
        assert!(matches!(publish("second").unwrap_err().cause, Cause::WrittenByThisRun));
        assert_eq!(std::fs::read(&path).unwrap(), b"first");
    }
}
