//! Every call that is special to an operating system. The rest of the crate uses portable ones.

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Seek};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{
    DirBuilderExt, FileExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
};
use std::path::Path;
use std::sync::{Arc, LazyLock, mpsc};
use std::time::SystemTime;

use rustix::fs::{Mode, OFlags};
use rustix::process::{Resource, getegid, geteuid, getrlimit, umask};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

pub use special::*;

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

/// What a new file takes from this process.
pub struct Process {
    pub umask: u32,
    pub user: u32,
    pub group: u32,
}

/// Use it before creating anything: while it is first worked out, the umask is wrong.
pub static PROCESS: LazyLock<Process> = LazyLock::new(|| {
    // The mask can be read only by setting it. The one set in between is the strictest.
    let mask = umask(Mode::RWXG | Mode::RWXO);
    umask(mask);
    Process { umask: mask.as_raw_mode() as _, user: geteuid().as_raw(), group: getegid().as_raw() }
});

/// How many threads fit within this process's limits on open files and on memory.
pub fn thread_allowance() -> usize {
    /// The standard streams, the codebook, folders being listed and synced, and the signal pipe.
    const SHARED_FILES: u64 = 12;
    /// An input, its output, and the two files of a comparison or a removal.
    const FILES_PER_THREAD: u64 = 4;
    /// The most that training takes.
    const SHARED_MEMORY: u64 = 512 << 20;
    /// glibc reserves this much address space while it makes a thread its own heap.
    const MEMORY_PER_THREAD: u64 = 128 << 20;

    let limit = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
    let by_files = limit(Resource::Nofile).saturating_sub(SHARED_FILES) / FILES_PER_THREAD;
    let memory = limit(Resource::As).min(limit(Resource::Data));
    let by_memory = 1 + memory.saturating_sub(SHARED_MEMORY) / MEMORY_PER_THREAD;
    usize::try_from(by_files.min(by_memory)).unwrap_or(usize::MAX).max(1)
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

/// Closes a file that was written. NFS and quotas may report a failed write only now.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Puts the content of a file, or the names in a folder, on disk.
pub fn sync(file: &File) -> io::Result<()> {
    use ErrorKind::{InvalidInput, Unsupported};
    match file.sync_all() {
        // Some file systems cannot, and then have nothing to wait for.
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Puts everything on disk, for a folder that may be written to but not opened.
pub fn sync_everything() {
    rustix::fs::sync();
}

/// Standard input without the standard library's buffer.
pub fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Standard output without the standard library's buffer.
pub fn stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

pub fn stdout_is_empty_file() -> bool {
    let is_file = |mode| rustix::fs::FileType::from_raw_mode(mode).is_file();
    rustix::fs::fstat(io::stdout()).is_ok_and(|found| is_file(found.st_mode) && found.st_size == 0)
}

/// Opens what was a plain file a moment ago, without following a link or waiting on a pipe that
/// has since taken its place.
pub fn open_without_following(path: &Path) -> io::Result<File> {
    open_with(path, OFlags::NOFOLLOW | OFlags::NONBLOCK)
}

/// The same, but through a link.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    open_with(path, OFlags::NONBLOCK)
}

fn open_with(path: &Path, flags: OFlags) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(flags.bits().cast_signed()).open(path)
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

pub fn create_link(target: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

/// Sets when the symbolic link itself was last changed.
pub fn set_link_time(path: &Path, time: SystemTime) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT, utimensat};
    let last_modification = match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => Timespec::try_from(after),
        Err(before) => Timespec::try_from(before.duration()).map(|span| -span),
    };
    let times = Timestamps {
        last_access: Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT },
        last_modification: last_modification.map_err(io::Error::other)?,
    };
    Ok(utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW)?)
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
        // What nohup or a shell's `&` has set to be ignored must stay so.
        let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| is_fatal(signal));
        let _ = sender.send(Signals::new(fatal)?);
    }
    Ok(())
}

#[cfg(target_os = "linux")]
mod special {
    use std::os::fd::AsRawFd;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use nix::fcntl::{FcntlArg, fcntl};
    use nix::libc;
    use nix::sys::statfs;
    use rustix::fs::{self as calls, AtFlags, CWD, RenameFlags, XattrFlags};
    use rustix::{buffer::spare_capacity, io::Errno};

    use super::*;

    const ACL: &str = "system.posix_acl_access";

    /// The file's access control list, if it has one.
    pub fn acl(file: &File) -> Option<Vec<u8>> {
        read_acl(|list| calls::fgetxattr(file, ACL, spare_capacity(list)))
    }

    pub fn acl_at(path: &Path) -> Option<Vec<u8>> {
        read_acl(|list| calls::getxattr(path, ACL, spare_capacity(list)))
    }

    fn read_acl(read: impl Fn(&mut Vec<u8>) -> Result<usize, Errno>) -> Option<Vec<u8>> {
        /// Room for 31 entries, and then for the largest attribute that the kernel allows.
        const ROOMS: [usize; 2] = [256, 64 << 10];
        let read_into = |room| {
            let mut list = Vec::with_capacity(room);
            read(&mut list).map(|_| list)
        };
        ROOMS.into_iter().map(read_into).find(|read| *read != Err(Errno::RANGE))?.ok()
    }

    /// Replaces whatever list the file took from its folder. Returns whether that worked.
    pub fn set_acl(file: &File, list: Option<&[u8]>) -> bool {
        match list {
            Some(list) => calls::fsetxattr(file, ACL, list, XattrFlags::empty()).is_ok(),
            None => calls::fremovexattr(file, ACL).is_ok() || acl(file).is_none(),
        }
    }

    /// Whether each user and group that `list` names has `right`, one of the three low mode bits.
    pub fn acl_grants(list: &[u8], right: u32) -> bool {
        // A version of 4 bytes, then entries of a tag (2), the rights (2) and an id (4).
        const OTHERS: u8 = 0x20;
        let mut entries = list.get(4..).unwrap_or_default().chunks_exact(8);
        entries.all(|entry| entry[0] == OTHERS || u32::from(entry[2]) & right != 0)
    }

    /// Like [`create_file`], for a file in `folder` that has no name yet.
    pub fn open_nameless(folder: &Path, mode: u32) -> io::Result<File> {
        let flags = OFlags::TMPFILE.bits().cast_signed();
        OpenOptions::new().read(true).write(true).mode(mode).custom_flags(flags).open(folder)
    }

    /// Gives a nameless file the name `target`, which must be free.
    pub fn link_nameless(file: &File, target: &Path) -> io::Result<()> {
        /// Before Linux 6.10, an ordinary user can link a descriptor only by way of `/proc`.
        static NEEDS_PROC: AtomicBool = AtomicBool::new(false);
        if !NEEDS_PROC.load(Relaxed) {
            match calls::linkat(file, "", CWD, target, AtFlags::EMPTY_PATH) {
                Err(Errno::NOENT | Errno::PERM) => NEEDS_PROC.store(true, Relaxed),
                result => return Ok(result?),
            }
        }
        let alias = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(calls::linkat(CWD, alias, CWD, target, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Renames, unless `to` exists. Not every file system can.
    pub fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
        Ok(calls::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
    }

    /// Whether one [`sync_file_system`] is as good as a [`sync`] of each file. FUSE and network
    /// file systems need not pass it on.
    pub fn can_sync_file_system(file: &File) -> bool {
        use statfs::*;
        let local = [EXT4_SUPER_MAGIC, BTRFS_SUPER_MAGIC, F2FS_SUPER_MAGIC, TMPFS_MAGIC];
        // nix has no name for XFS on every C library.
        let others = [OVERLAYFS_SUPER_MAGIC, FsType(libc::XFS_SUPER_MAGIC as _)];
        fstatfs(file)
            .is_ok_and(|it| local.iter().chain(&others).any(|&kind| kind == it.filesystem_type()))
    }

    /// Syncs the file system of `file`, and reports any failed write to it since `file` was opened.
    pub fn sync_file_system(file: &File) -> io::Result<()> {
        Ok(calls::syncfs(file)?)
    }

    /// Takes hcz's own lock on a file until it is closed, or returns false if another has it. Where
    /// there are no locks, it succeeds.
    ///
    /// `flock FILE hcz ...` must not block it, and the file may be read-only. So it is a shared lock
    /// on one far byte, which counts only if no other lock is found there afterwards.
    pub fn try_lock(file: &File) -> bool {
        let far_byte = |kind: i32| libc::flock {
            l_type: kind as _,
            l_whence: libc::SEEK_SET as _,
            l_start: libc::off_t::MAX - 1,
            l_len: 1,
            l_pid: 0,
        };
        if let Err(error) = fcntl(file, FcntlArg::F_OFD_SETLK(&far_byte(libc::F_RDLCK))) {
            return error != nix::Error::EAGAIN;
        }
        let mut rival = far_byte(libc::F_WRLCK);
        let is_alone = fcntl(file, FcntlArg::F_OFD_GETLK(&mut rival)).is_err()
            || i32::from(rival.l_type) == libc::F_UNLCK;
        if !is_alone {
            let _ = fcntl(file, FcntlArg::F_OFD_SETLK(&far_byte(libc::F_UNLCK)));
        }
        is_alone
    }

    /// Whether the signal is neither ignored nor handled by a program that hosts this library.
    pub(super) fn is_fatal(signal: i32) -> bool {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let masks = status.lines().filter_map(|line| line.split_once(":\t"));
        let masks = masks.filter(|(name, _)| matches!(*name, "SigIgn" | "SigCgt"));
        let taken = masks.filter_map(|(_, mask)| u64::from_str_radix(mask, 16).ok());
        taken.reduce(|one, other| one | other).is_some_and(|mask| mask >> (signal - 1) & 1 == 0)
    }
}

#[cfg(not(target_os = "linux"))]
mod special {
    use super::*;

    pub fn acl(_: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn acl_at(_: &Path) -> Option<Vec<u8>> {
        None
    }

    pub fn set_acl(_: &File, _: Option<&[u8]>) -> bool {
        true
    }

    pub fn acl_grants(_: &[u8], _: u32) -> bool {
        false
    }

    pub fn open_nameless(_: &Path, _: u32) -> io::Result<File> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn link_nameless(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn rename_to_free_name(_: &Path, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn can_sync_file_system(_: &File) -> bool {
        false
    }

    pub fn sync_file_system(_: &File) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn try_lock(file: &File) -> bool {
        !matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))
    }

    /// There is no safe way to ask, but nohup and a script's `&` take standard input off the terminal.
    pub(super) fn is_fatal(signal: i32) -> bool {
        signal == SIGTERM || io::IsTerminal::is_terminal(&io::stdin())
    }
}
