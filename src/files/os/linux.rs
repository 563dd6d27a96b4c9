//! The calls that only Linux has. `elsewhere.rs` stands in for them on other systems.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;
use nix::sys::statfs;
use rustix::fs::{self as calls, AtFlags, CWD, Mode, OFlags, RenameFlags, XattrFlags};
use rustix::{buffer::spare_capacity, io::Errno};

use super::place::Place;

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

/// Like `create_file`, for a file in the folder of `target` that has no name yet.
pub fn open_nameless(target: Place, mode: u32) -> io::Result<File> {
    let (start, name) = target.parts();
    let folder = name.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    let flags = OFlags::RDWR | OFlags::CLOEXEC | OFlags::TMPFILE;
    Ok(calls::openat(start, folder, flags, Mode::from_raw_mode(mode))?.into())
}

/// Gives a nameless file the name `target`, which must be free.
pub fn link_nameless(file: &File, target: Place) -> io::Result<()> {
    /// Before Linux 6.10, an ordinary user can link a descriptor only by way of `/proc`.
    static NEEDS_PROC: AtomicBool = AtomicBool::new(false);
    let (folder, name) = target.parts();
    if !NEEDS_PROC.load(Relaxed) {
        match calls::linkat(file, "", folder, name, AtFlags::EMPTY_PATH) {
            Err(Errno::NOENT | Errno::PERM) => NEEDS_PROC.store(true, Relaxed),
            result => return Ok(result?),
        }
    }
    let alias = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(calls::linkat(CWD, alias, folder, name, AtFlags::SYMLINK_FOLLOW)?)
}

/// Renames, unless `to` exists. Not every file system can.
pub fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    Ok(calls::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
}

/// Whether one [`sync_file_system`] is as good as a `sync` of each file. FUSE and network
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

/// Those of `signals` that are not being ignored.
pub(super) fn not_ignored(signals: &[i32]) -> Vec<i32> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask, 16).ok());
    let is_heeded = |signal: &i32| ignored.is_some_and(|mask| mask >> (signal - 1) & 1 == 0);
    signals.iter().copied().filter(is_heeded).collect()
}
