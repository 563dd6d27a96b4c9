//! A file that gets its name only once it is complete.
//!
//! On Linux it has no name at all until then, which is quicker than renaming and leaves nothing
//! behind however the process ends. Elsewhere, and on file systems without `O_TMPFILE` or hard
//! links, it has a temporary one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::sparse::SparseWriter;
use super::temporary::TemporaryName;
use crate::files::access::Access;
use crate::files::disk::FileCursor;
use crate::files::error::{Error, OrCannot, Result};
use crate::files::names::folder_of;
use crate::files::os::{self, OpenFolder, Place};

/// Set once a nameless file could not be linked, so that only that one has to be copied.
static CANNOT_LINK: AtomicBool = AtomicBool::new(false);

pub struct Staged {
    pub file: File,
    name: Option<TemporaryName>,
    folder: Option<Arc<OpenFolder>>,
}

impl Staged {
    /// An empty file in the folder of `target`, open for writing and reading.
    pub fn beside(target: &Path, access: &Access, folder: Option<Arc<OpenFolder>>) -> Result<Self> {
        // If the folder is the trouble, the other way fails with the same error.
        if !CANNOT_LINK.load(Relaxed)
            && let Ok(file) =
                os::open_nameless(Place(target, folder.as_deref()), access.initial_mode())
        {
            return Ok(Self { file, name: None, folder });
        }
        Self::with_temporary_name(target, access).or_cannot("create", target)
    }

    fn with_temporary_name(target: &Path, access: &Access) -> io::Result<Self> {
        let create = |path: &Path| os::create_file(path, access.initial_mode());
        let (file, name) = TemporaryName::create(folder_of(target), create)?;
        Ok(Self { file, name: Some(name), folder: None })
    }

    /// Takes the name `target` if that is free, and otherwise comes back.
    pub fn name_as_new(mut self, target: &Path, access: &Access) -> Result<Option<Self>> {
        if self.name.is_none() {
            match os::link_nameless(&self.file, Place(target, self.folder.as_deref())) {
                Ok(()) => {
                    // It could not be closed while it had no name. The name was free, so taking it
                    // back loses nothing.
                    let closed =
                        os::close(self.file).inspect_err(|_| drop(fs::remove_file(target)));
                    return closed.map(|()| None).or_cannot("write", target);
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(Some(self)),
                Err(error) => self = self.copy_if_unlinkable(error, target, access)?,
            }
        }
        self.check_writes(target)?;
        match self.name.as_mut().map_or(Ok(()), |name| name.rename_to_new(target)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(Some(self)),
            renamed => renamed.map(|()| None).or_cannot("create", target),
        }
    }

    /// Takes the place of what is at `target` in one step.
    pub fn replace(mut self, target: &Path, access: &Access) -> Result<()> {
        if self.name.is_none() {
            let link = |path: &Path| os::link_nameless(&self.file, Place(path, None));
            match TemporaryName::create(folder_of(target), link) {
                Ok(((), name)) => self.name = Some(name),
                Err(error) => self = self.copy_if_unlinkable(error, target, access)?,
            }
        }
        os::close(self.file).or_cannot("write", target)?;
        self.name.map_or(Ok(()), |name| name.replace(target)).or_cannot("replace", target)
    }

    /// Closes a duplicate, which reports what closing the file would, and leaves it readable.
    fn check_writes(&self, target: &Path) -> Result<()> {
        self.file.try_clone().and_then(os::close).or_cannot("write", target)
    }

    /// The same content under a temporary name, if linking failed for want of hard links.
    fn copy_if_unlinkable(self, error: io::Error, target: &Path, access: &Access) -> Result<Self> {
        use ErrorKind::*;
        if matches!(error.kind(), StorageFull | QuotaExceeded | InvalidFilename) {
            return Err(Error::io(target, "create", error));
        }
        CANNOT_LINK.store(true, Relaxed);
        let copy = Self::with_temporary_name(target, access).or_cannot("create", target)?;
        let mut writer = SparseWriter::new(&copy.file, 0);
        io::copy(&mut FileCursor::new(&self.file), &mut writer)
            .and_then(|_| writer.flush())
            .and_then(|()| access.apply(&copy.file))
            .and_then(|()| os::sync(&copy.file))
            .or_cannot("write", target)?;
        Ok(copy)
    }
}
