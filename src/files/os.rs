//! Every call that is special to an operating system. The rest of the crate uses portable ones.

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{
    DirBuilderExt, FileExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
};
use std::path::Path;
use std::sync::{Arc, LazyLock, mpsc};
use std::time::SystemTime;

use rustix::fs::{Mode, OFlags};
use rustix::process::{getegid, geteuid, umask};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

pub use special::{acl, link_nameless, open_nameless, set_acl};

/// The bytes of a name.
pub fn bytes_of(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_bytes()
}

/// The path that has these bytes.
pub fn path_of(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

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

/// What a new file takes from this process.
pub struct Process {
    pub umask: u32,
    pub user: u32,
    pub group: u32,
}

pub static PROCESS: LazyLock<Process> = LazyLock::new(|| {
    // The mask can be read only by setting it. The one set in between is the strictest.
    let mask = umask(Mode::RWXG | Mode::RWXO);
    umask(mask);
    Process { umask: mask.as_raw_mode() as _, user: geteuid().as_raw(), group: getegid().as_raw() }
});

/// Standard input without the standard library's buffer.
pub fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Standard output without the standard library's buffer.
pub fn stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// Opens what was a plain file a moment ago, without following a link or waiting on a pipe that
/// has since taken its place.
pub fn open_without_following(path: &Path) -> io::Result<File> {
    let flags = (OFlags::NOFOLLOW | OFlags::NONBLOCK).bits().cast_signed();
    OpenOptions::new().read(true).custom_flags(flags).open(path)
}

/// Reads at `offset`, and leaves the file's position as it is.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

/// Creates a file that is open for writing and reading. The name must be free.
pub fn create_file(path: &Path, mode: u32) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path)
}

pub fn create_folder(path: &Path, mode: u32) -> io::Result<()> {
    DirBuilder::new().mode(mode).create(path)
}

pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

pub fn set_owners(file: &File, user: Option<u32>, group: Option<u32>) -> io::Result<()> {
    fchown(file, user, group)
}

/// Makes a write past the file-size limit fail, where it would otherwise kill the process.
pub fn survive_file_size_limit() -> io::Result<()> {
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
}

/// Has a thread call `clean_up` when a signal is about to end the process. What it returns lives
/// until the end.
pub fn before_fatal_signal<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watcher = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = receiver.recv() else { return };
        for signal in signals.forever() {
            let _held = clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    // If the system refuses a thread, signals keep their usual effect.
    if watcher.is_ok() {
        // nohup takes standard error off the terminal, and a hang-up must then stay ignored.
        let hang_up = io::IsTerminal::is_terminal(&io::stderr()).then_some(SIGHUP);
        let _ = sender.send(Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?);
    }
    Ok(())
}

#[cfg(target_os = "linux")]
mod special {
    use std::os::fd::AsRawFd;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use rustix::fs::{AtFlags, CWD, XattrFlags, fgetxattr, fremovexattr, fsetxattr, linkat};
    use rustix::{buffer::spare_capacity, io::Errno};

    use super::*;

    const ACL: &str = "system.posix_acl_access";
    /// The kernel's limit on an extended attribute.
    const LARGEST_ACL: usize = 64 << 10;

    /// The file's access control list, if it has one.
    pub fn acl(file: &File) -> Option<Vec<u8>> {
        let read = |room| {
            let mut list = Vec::with_capacity(room);
            fgetxattr(file, ACL, spare_capacity(&mut list)).map(|_| list)
        };
        match read(256) {
            Err(Errno::RANGE) => read(LARGEST_ACL).ok(),
            short => short.ok(),
        }
    }

    /// Replaces whatever list the file took from its folder. Returns whether that worked.
    pub fn set_acl(file: &File, list: Option<&[u8]>) -> bool {
        match list {
            Some(list) => fsetxattr(file, ACL, list, XattrFlags::empty()).is_ok(),
            None => fremovexattr(file, ACL).is_ok() || acl(file).is_none(),
        }
    }

    /// Like [`create_file`], for a file in `folder` that has no name yet.
    pub fn open_nameless(folder: &Path, mode: u32) -> io::Result<File> {
        static HAS_PROC: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/self").is_symlink());
        if !*HAS_PROC {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let flags = OFlags::TMPFILE.bits().cast_signed();
        OpenOptions::new().read(true).write(true).mode(mode).custom_flags(flags).open(folder)
    }

    /// Gives a nameless file the name `target`, which must be free.
    pub fn link_nameless(file: &File, target: &Path) -> io::Result<()> {
        /// Before Linux 6.10, an ordinary user can link a descriptor only by way of `/proc`.
        static NEEDS_PROC: AtomicBool = AtomicBool::new(false);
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
mod special {
    use super::*;

    pub fn acl(_: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn set_acl(_: &File, _: Option<&[u8]>) -> bool {
        true
    }

    pub fn open_nameless(_: &Path, _: u32) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link_nameless(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
