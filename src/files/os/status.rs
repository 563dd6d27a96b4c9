//! What the system tells about a file.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::time::SystemTime;

/// Tells whether two paths are one file, whatever their spelling and links.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Identity {
    pub device: u64,
    pub inode: u64,
}

impl Identity {
    /// Of whatever `path` leads to, if anything.
    pub fn at(path: &Path) -> Option<Self> {
        Status::at(path).ok().map(|found| found.identity)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileType {
    File,
    Folder,
    Link,
    Pipe,
    CharacterDevice,
    Other,
}

/// What `stat` tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Status {
    pub identity: Identity,
    pub file_type: FileType,
    pub size: u64,
    /// The twelve permission bits.
    pub mode: u32,
    pub user: u32,
    pub group: u32,
    pub links: u64,
    pub modified: Option<SystemTime>,
    /// When anything about it last changed, in seconds and nanoseconds.
    pub changed: (i64, i64),
}

impl Status {
    pub fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::from)
    }

    /// Of whatever `path` leads to.
    pub fn at(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(Self::from)
    }

    /// Of what has the name `path`, even if that is a symbolic link.
    pub fn of_name(path: &Path) -> io::Result<Self> {
        fs::symlink_metadata(path).map(Self::from)
    }

    pub fn is_file(&self) -> bool {
        self.file_type == FileType::File
    }

    /// Whether this is the file that `before` was, with the same content.
    pub fn is_unchanged_since(&self, before: &Self) -> bool {
        let content = |it: &Self| (it.identity, it.size, it.modified);
        // The change time cannot be set back, but removing another name of the file moves it too.
        content(self) == content(before) && (before.links > 1 || self.changed == before.changed)
    }
}

impl From<Metadata> for Status {
    fn from(found: Metadata) -> Self {
        Self {
            identity: Identity { device: found.dev(), inode: found.ino() },
            file_type: match found.file_type() {
                it if it.is_file() => FileType::File,
                it if it.is_dir() => FileType::Folder,
                it if it.is_symlink() => FileType::Link,
                it if it.is_fifo() => FileType::Pipe,
                it if it.is_char_device() => FileType::CharacterDevice,
                _ => FileType::Other,
            },
            size: found.len(),
            mode: found.mode() & 0o7777,
            user: found.uid(),
            group: found.gid(),
            links: found.nlink(),
            modified: found.modified().ok(),
            changed: (found.ctime(), found.ctime_nsec()),
        }
    }
}
