//! Names, and opening files by them.

use std::ffi::OsStr;
use std::fs::{File, OpenOptions};
use std::io::{self, Seek};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use rustix::fs::{Mode, OFlags};

/// The bytes of a name.
pub fn bytes_of(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_bytes()
}

/// The path that has these bytes.
pub fn path_of(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Opens a file for reading from its start.
pub fn open(path: &Path) -> io::Result<File> {
    let mut file = File::open(path)?;
    // On macOS and the BSDs this shares its position with whoever read it last. A pipe has none.
    if path.starts_with("/dev/fd") {
        let _ = file.rewind();
    }
    Ok(file)
}

/// Opens what was a plain file a moment ago, without following a link or waiting on a pipe that
/// has since taken its place.
pub fn open_without_following(path: &Path) -> io::Result<File> {
    Place(path, None).open()
}

/// The same, but through a link.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    open_with(path, OFlags::NONBLOCK)
}

fn open_with(path: &Path, flags: OFlags) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(flags.bits().cast_signed()).open(path)
}

/// A folder that is held open, so that the system need not walk its path again for each file in it.
/// With small files, that walk is a tenth of the work.
pub struct OpenFolder {
    /// With a slash at the end.
    prefix: Vec<u8>,
    descriptor: File,
}

impl OpenFolder {
    /// The folder that `file` is in, if the path names one.
    pub fn around(file: &Path) -> Option<Self> {
        let prefix = &bytes_of(file)[..=memchr::memrchr(b'/', bytes_of(file))?];
        let descriptor = open_with(path_of(prefix), OFlags::DIRECTORY).ok()?;
        Some(Self { prefix: prefix.into(), descriptor })
    }

    pub fn holds(&self, file: &Path) -> bool {
        bytes_of(file).strip_prefix(&self.prefix[..]).is_some_and(|name| !name.contains(&b'/'))
    }
}

/// A path, and perhaps a shorter way to it.
#[derive(Clone, Copy)]
pub struct Place<'a>(pub &'a Path, pub Option<&'a OpenFolder>);

impl<'a> Place<'a> {
    /// As the `*at` calls take it.
    pub(super) fn parts(self) -> (BorrowedFd<'a>, &'a Path) {
        match self.1.filter(|folder| folder.holds(self.0)) {
            Some(folder) => {
                (folder.descriptor.as_fd(), path_of(&bytes_of(self.0)[folder.prefix.len()..]))
            }
            None => (rustix::fs::CWD, self.0),
        }
    }

    /// See [`open_without_following`].
    pub fn open(self) -> io::Result<File> {
        let (folder, name) = self.parts();
        let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOFOLLOW | OFlags::NONBLOCK;
        Ok(rustix::fs::openat(folder, name, flags, Mode::empty())?.into())
    }
}
