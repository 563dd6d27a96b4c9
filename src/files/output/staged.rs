//! A file that gets its name only once it is complete.
//!
//! On Linux it has no name at all until then, which is quicker than renaming and leaves nothing
//! behind however the process ends. Elsewhere, and on file systems without `O_TMPFILE`, it has a
//! temporary one.

use std::fs::File;
use std::io;
use std::path::Path;

use super::temporary::TemporaryName;
use crate::files::names::folder_of;
use crate::files::os;

pub struct Staged {
    pub file: File,
    name: Option<TemporaryName>,
}

impl Staged {
    /// An empty file in the folder of `target`, open for writing and reading.
    pub fn beside(target: &Path, mode: u32) -> io::Result<Self> {
        let folder = folder_of(target);
        // If the folder is the trouble, the other way fails with the same error.
        if let Ok(file) = os::open_nameless(folder, mode) {
            return Ok(Self { file, name: None });
        }
        let (file, name) = TemporaryName::create(folder, |path| os::create_file(path, mode))?;
        Ok(Self { file, name: Some(name) })
    }

    /// Fails with `AlreadyExists` if anything is at `target`. The file can then still be read, but
    /// not be given another name.
    pub fn name_as_new(&mut self, target: &Path) -> io::Result<()> {
        match self.name.take() {
            Some(name) => name.rename_to_new(target),
            None => os::link_nameless(&self.file, target),
        }
    }

    /// Takes the place of what is at `target` in one step.
    pub fn replace(self, target: &Path) -> io::Result<()> {
        let link = |path: &Path| os::link_nameless(&self.file, path);
        match self.name {
            Some(name) => name.replace(target),
            None => TemporaryName::create(folder_of(target), link)?.1.replace(target),
        }
    }
}
