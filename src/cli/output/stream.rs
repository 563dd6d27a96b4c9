//! Outputs that are written into and never replaced: standard output, pipes and devices.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use crate::cli::identity::Identity;
use crate::cli::names;
use crate::cli::problem::{OrCannot, Problem};

pub const STDOUT_NAME: &str = "(standard output)";

/// Unbuffered. Its errors name it, so that they are not taken for the input's.
pub struct Stream {
    file: File,
    pub path: PathBuf,
}

impl Stream {
    pub fn stdout() -> Result<Self, Problem> {
        let path = PathBuf::from(STDOUT_NAME);
        let descriptor = io::stdout().as_fd().try_clone_to_owned();
        let file = descriptor.or_cannot("open", &path)?.into();
        Ok(Self { file, path })
    }

    /// Opens a path that the user named, if it is a pipe, a character device or an open descriptor.
    pub fn at(path: &Path) -> Result<Option<Self>, Problem> {
        let is_stream = fs::symlink_metadata(path)
            .is_ok_and(|found| found.file_type().is_fifo() || found.file_type().is_char_device());
        if !names::is_descriptor(path) && !is_stream {
            return Ok(None);
        }
        let file = OpenOptions::new().append(true).open(path);
        let (file, path) = (file.or_cannot("open", path)?, path.into());
        Ok(Some(Self { file, path }))
    }

    /// The plain file that the shell has redirected this to, if any.
    pub fn plain_file(&self) -> Option<Identity> {
        let found = self.file.metadata().ok()?;
        found.is_file().then(|| Identity::of(&found))
    }

    pub fn allow_binary(&self, force: bool) -> Result<(), Problem> {
        if force || !self.file.is_terminal() {
            return Ok(());
        }
        let problem = Problem::at(&self.path, "compressed bytes are not written to a terminal");
        Err(problem.hint("redirect them, or use -f").usage())
    }

    pub fn put(&self, bytes: &[u8]) -> Result<(), Problem> {
        (&self.file).write_all(bytes).or_cannot("write", &self.path)
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_naming(&self.file, &self.path, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to `file`, and puts a [`Problem`] that names `path` inside any error.
pub fn write_naming(mut file: &File, path: &Path, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes)
        .map_err(|error| io::Error::new(error.kind(), Problem::io(path, "write", error)))
}
