//! Outputs that are written into and never replaced: standard output, pipes and devices.

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::names;
use crate::files::os::{self, FileType, Identity, Status};

pub const STDOUT_NAME: &str = "(standard output)";

/// Unbuffered.
pub struct Stream {
    file: File,
    pub path: PathBuf,
}

impl Stream {
    pub fn stdout() -> Result<Self> {
        let path = PathBuf::from(STDOUT_NAME);
        let file = os::stdout().or_cannot("open", &path)?;
        Ok(Self { file, path })
    }

    /// Opens a path that the user named, if it is a pipe, a character device or an open descriptor.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        let is_stream = Status::of_name(path).is_ok_and(|found| {
            matches!(found.file_type, FileType::Pipe | FileType::CharacterDevice)
        });
        if !names::is_descriptor(path) && !is_stream {
            return Ok(None);
        }
        let file = OpenOptions::new().append(true).open(path);
        let (file, path) = (file.or_cannot("open", path)?, path.into());
        Ok(Some(Self { file, path }))
    }

    /// The plain file that the shell has redirected this to, if any.
    pub fn plain_file(&self) -> Option<Identity> {
        let found = Status::of(&self.file).ok()?;
        found.is_file().then_some(found.identity)
    }

    /// Refuses to go on if the shell has redirected this into a codebook, as with `>>`.
    pub fn spare_codebook(&self) -> Result<()> {
        // The descriptor is not open for reading, so the file is opened again.
        let path =
            if self.path == Path::new(STDOUT_NAME) { "/dev/stdout".as_ref() } else { &*self.path };
        let has_content = Status::of(&self.file).is_ok_and(|it| it.is_file() && it.size > 0);
        match has_content && Kind::at(path).is_ok_and(Kind::is_codebook) {
            true => Err(Error::at(&self.path, Cause::WouldReplaceCodebook)),
            false => Ok(()),
        }
    }

    pub fn close(self) -> Result<()> {
        os::close(self.file).or_cannot("write", &self.path)
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn put(&self, bytes: &[u8]) -> Result<()> {
        (&self.file).write_all(bytes).or_cannot("write", &self.path)
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (&self.file).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
