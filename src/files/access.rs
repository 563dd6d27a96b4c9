//! Who may read an output: never anybody who could not read its source.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::disk::{DiskFile, Origin};
use super::os::{self, PROCESS, Status};

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

/// The mode, owners and time that an output is to have.
#[derive(Debug, Clone)]
pub struct Access {
    mode: u32,
    /// Nothing where the ones that a new file gets anyway are right.
    owners: Option<Owners>,
    modified: Option<SystemTime>,
}

#[derive(Debug, Clone)]
struct Owners {
    user: u32,
    group: u32,
    acl: Option<Vec<u8>>,
}

impl Access {
    /// That of any new file.
    pub fn ordinary() -> Self {
        Self::stored(0o666 & !PROCESS.umask, None)
    }

    /// That of any new folder.
    pub fn ordinary_folder() -> Self {
        Self::stored(0o777 & !PROCESS.umask, None)
    }

    /// Exactly this mode and time, with the owners of any new file.
    pub fn stored(mode: u32, modified: Option<SystemTime>) -> Self {
        Self { mode, owners: None, modified }
    }

    /// That of any new file, but for its owner alone or, to read, for one group as well.
    pub(super) fn restricted(group: Option<u32>) -> Self {
        Self {
            mode: Self::ordinary().mode & if group.is_some() { 0o740 } else { 0o700 },
            owners: group.map(|group| Owners { user: PROCESS.user, group, acl: None }),
            modified: None,
        }
    }

    /// The same as `source` has.
    pub fn like(source: &DiskFile) -> Self {
        let DiskFile { file, status, entry, .. } = source;
        match entry.origin {
            _ if status.is_file() => Self::like_file(file, status),
            Origin::Stdin => Self::ordinary(),
            // A pipe or a device says who may read, but not whose or how old its content is.
            _ => Self::like_file(file, status).and(Self::ordinary()),
        }
    }

    pub(super) fn like_file(file: &File, found: &Status) -> Self {
        Self { modified: found.modified, ..Self::copy_of(found, os::acl(file)) }
    }

    /// For the copy of a folder, which keeps its files as private as the original does.
    pub fn like_folder(folder: &Path) -> Self {
        let Ok(found) = Status::at(folder) else { return Self::stored(0o700, None) };
        let access = Self::copy_of(&found, os::acl_at(folder));
        Self { mode: access.mode & !PROCESS.umask | 0o700, ..access }
    }

    fn copy_of(found: &Status, acl: Option<Vec<u8>>) -> Self {
        let Status { mode, user, group, .. } = *found;
        let is_plain = (user, group) == (PROCESS.user, PROCESS.group)
            && acl.is_none()
            && mode <= 0o777
            && (mode >> 3) & 0o7 == mode & 0o7;
        Self { mode, owners: (!is_plain).then_some(Owners { user, group, acl }), modified: None }
    }

    /// What both allow, for an output of our own.
    pub(super) fn and(self, other: Self) -> Self {
        let mode = self.mode & other.mode;
        let owners = match (self.owners, other.owners) {
            (Some(one), Some(other)) if (one.group, &one.acl) != (other.group, &other.acl) => {
                return Self::stored(mode & 0o700, None);
            }
            (one, other) => one.or(other),
        };
        let owners = owners.map(|owners| Owners { user: PROCESS.user, ..owners });
        Self { mode, owners, modified: None }
    }

    /// Whether the file at `path` is readable by nobody else.
    pub(super) fn covers(&self, path: &Path) -> bool {
        let is_our_group = |found: &Status| {
            let owners = self.owners.as_ref();
            owners.is_none_or(|it| it.group == found.group && it.acl == os::acl_at(path))
        };
        Status::at(path).is_ok_and(|it| it.mode & 0o044 & !self.mode == 0 && is_our_group(&it))
    }

    /// The mode to create the file with: private until it has the right owners.
    pub(super) fn initial_mode(&self) -> u32 {
        match self.owners {
            Some(_) => self.mode & 0o700,
            None => self.mode,
        }
    }

    /// Gives a file the initial mode that it was not created with.
    pub(super) fn start(&self, file: &File) -> io::Result<()> {
        unless_unsupported(os::set_mode(file, self.initial_mode()))
    }

    /// Completes a file that was created with the initial mode and has been written.
    pub fn apply(&self, file: &File) -> io::Result<()> {
        if let Some(time) = self.modified {
            unless_unsupported(file.set_modified(time))?;
        }
        let mode = match &self.owners {
            Some(owners) => owners.hand_over(file, self.mode),
            None if self.mode & PROCESS.umask == 0 => return Ok(()),
            None => self.mode,
        };
        unless_unsupported(os::set_mode(file, mode))
    }

    /// Makes a folder with this access.
    pub(super) fn create_folder(&self, path: &Path) -> io::Result<()> {
        os::create_folder(path, self.initial_mode())?;
        match self.owners.is_some() || self.mode & PROCESS.umask != 0 {
            true => self.apply(&os::open_without_following(path)?),
            false => Ok(()),
        }
    }
}

impl Owners {
    /// Gives `file` these owners as far as we may, and returns how much of `mode` is then safe.
    fn hand_over(&self, file: &File, mut mode: u32) -> u32 {
        let has_group = os::set_owners(file, None, Some(self.group)).is_ok();
        if !has_group || !os::set_acl(file, self.acl.as_deref()) {
            // Other people are now the group and the others, so each gets only what both had.
            // An access control list may have denied somebody even that.
            let least = if self.acl.is_some() { 0 } else { (mode >> 3) & mode & 0o7 };
            mode = (mode & !(SET_GROUP | GROUP_AND_OTHERS)) | (least << 3) | least;
        }
        if self.user != PROCESS.user && os::set_owners(file, Some(self.user), None).is_err() {
            mode &= !SET_USER;
        }
        mode
    }
}

/// File systems such as FAT keep no modes, which is no reason to withhold the output.
fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    use io::ErrorKind::{PermissionDenied, Unsupported};
    match result {
        Err(error) if matches!(error.kind(), PermissionDenied | Unsupported) => Ok(()),
        other => other,
    }
}
