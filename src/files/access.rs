//! Who may read an output: never anybody who could not read its source.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::disk::{DiskFile, Origin};
use super::os::{self, PROCESS, Status};

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
/// The rights of the group and of others.
const READ: u32 = 0o044;
const ENTER: u32 = 0o011;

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
        let mode = 0o666 & !PROCESS.umask;
        Self { mode, owners: None, modified: None }
    }

    /// The same as `source` has.
    pub fn like(source: &DiskFile) -> Self {
        let found = &source.status;
        let (mode, user, group) = (found.mode, found.user, found.group);
        if !found.is_file() && source.entry.origin == Origin::Stdin {
            return Self::ordinary();
        }
        let is_plain = (user, group) == (PROCESS.user, PROCESS.group)
            && mode <= 0o777
            && (mode >> 3) & 0o7 == mode & 0o7;
        let owners = (!is_plain).then(|| Owners { user, group, acl: os::acl(&source.file) });
        let mut access = Self { mode, owners, modified: found.modified };
        if !found.is_file() {
            // A pipe or a device says who may read, but not whose or how old its content is.
            access.mode &= Self::ordinary().mode;
            access.modified = None;
            if let Some(owners) = &mut access.owners {
                (owners.user, owners.acl) = (PROCESS.user, None);
            }
        }
        access
    }

    /// Takes away whoever cannot read `source`. This is for an output with many sources.
    pub fn narrow_to(&mut self, source: &DiskFile) {
        self.narrow(&source.status, READ, || os::acl(&source.file).is_none());
    }

    /// Takes away whoever cannot enter `folder` or another in its path, and so read the files there.
    pub fn narrow_to_folder(&mut self, folder: &Path) {
        for folder in folder.ancestors() {
            if let Ok(found) = Status::at(folder) {
                let has_no_list = || File::open(folder).is_ok_and(|it| os::acl(&it).is_none());
                self.narrow(&found, ENTER, has_no_list);
            }
        }
    }

    fn narrow(&mut self, found: &Status, right: u32, has_no_list: impl FnOnce() -> bool) {
        let (granted, group) = (found.mode & right, found.group);
        if granted == right || self.mode & 0o077 == 0 {
            return;
        }
        let same_group = self.owners.as_ref().is_none_or(|it| it.group == group);
        // With an access control list, the group's bits are only a ceiling.
        let group_may_read = granted & 0o070 != 0 && same_group && has_no_list();
        self.mode &= if group_may_read { 0o740 } else { 0o700 };
        self.owners = group_may_read.then(|| Owners { user: PROCESS.user, group, acl: None });
    }

    /// Whether a file with this mode and group is readable by nobody else.
    pub fn covers(&self, mode: u32, group: u32) -> bool {
        mode & READ & !self.mode == 0 && self.owners.as_ref().is_none_or(|it| it.group == group)
    }

    /// The mode to create the file with: private until it has the right owners.
    pub fn initial_mode(&self) -> u32 {
        match self.owners {
            Some(_) => self.mode & 0o700,
            None => self.mode,
        }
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
}

impl Owners {
    /// Gives `file` these owners as far as we may, and returns how much of `mode` is then safe.
    fn hand_over(&self, file: &File, mut mode: u32) -> u32 {
        if os::set_owners(file, None, Some(self.group)).is_err()
            || !os::set_acl(file, self.acl.as_deref())
        {
            // Nobody's group is known to be the right one, so all get the lesser of the two rights.
            let least = (mode >> 3) & mode & 0o7;
            mode = (mode & !(SET_GROUP | 0o077)) | (least << 3) | least;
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
