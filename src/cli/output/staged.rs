//! A file that gets its name only once it is complete.
//!
//! On Linux it has no name at all until then, which is quicker than renaming and leaves nothing
//! behind however the process ends. Elsewhere, and on file systems without `O_TMPFILE`, it has a
//! temporary one.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use super::temporary::TemporaryName;
use crate::cli::names::folder_of;

pub struct Staged {
    pub file: File,
    name: Option<TemporaryName>,
}

impl Staged {
    /// An empty file in the folder of `target`, open for writing and reading.
    pub fn beside(target: &Path, mode: u32) -> io::Result<Self> {
        let folder = folder_of(target);
        let mut options = OpenOptions::new();
        options.read(true).write(true).mode(mode);
        // If the folder is the trouble, the other way fails with the same error.
        if let Ok(file) = nameless::open(folder, options.clone()) {
            return Ok(Self { file, name: None });
        }
        options.create_new(true);
        let (file, name) = TemporaryName::create(folder, |path| options.open(path))?;
        Ok(Self { file, name: Some(name) })
    }

    /// Fails with `AlreadyExists` if anything is at `target`. The file can then still be read, but
    /// not be given another name.
    pub fn name_as_new(&mut self, target: &Path) -> io::Result<()> {
        match self.name.take() {
            Some(name) => name.rename_to_new(target),
            None => nameless::link(&self.file, target),
        }
    }

    /// Takes the place of what is at `target` in one step.
    pub fn replace(self, target: &Path) -> io::Result<()> {
        let link = |path: &Path| nameless::link(&self.file, path);
        match self.name {
            Some(name) => name.replace(target),
            None => TemporaryName::create(folder_of(target), link)?.1.replace(target),
        }
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use rustix::fs::{AtFlags, CWD, OFlags, linkat};
    use rustix::io::Errno;

    use super::*;

    /// Before Linux 6.10, an ordinary user can link a descriptor only by way of `/proc`.
    static NEEDS_PROC: AtomicBool = AtomicBool::new(false);
    static HAS_PROC: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/self").is_symlink());

    pub fn open(folder: &Path, mut options: OpenOptions) -> io::Result<File> {
        if !*HAS_PROC {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let flags = OFlags::TMPFILE.bits().cast_signed();
        options.custom_flags(flags).open(folder)
    }

    pub fn link(file: &File, target: &Path) -> io::Result<()> {
        if !NEEDS_PROC.load(Relaxed) {
            match linkat(file, "", CWD, target, AtFlags::EMPTY_PATH) {
                Err(Errno::NOENT | Errno::PERM) => NEEDS_PROC.store(true, Relaxed),
                result => return Ok(result?),
            }
        }
        let alias = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, alias, CWD, target, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn open(_: &Path, _: OpenOptions) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
