//! The folders and links of an extraction. Nothing is ever reached through a link.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::select::with_folders;
use crate::Member;
use crate::files::access::Access;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::names::folder_of;
use crate::files::os::{self, FileType, PROCESS};
use crate::files::output::{Rules, TemporaryName, ensure_folder};

/// Setuid and setgid would grant the rights of whoever extracts, and not of the file's first owner.
pub(super) const RESTORED_MODE: u32 = 0o1777;

pub(super) struct Folders<'a> {
    root: &'a Path,
    /// The name of the last folder that was seen to be real, as were all above it.
    known: Vec<u8>,
}

impl<'a> Folders<'a> {
    pub(super) fn below(root: &'a Path) -> Self {
        Self { root, known: Vec::new() }
    }

    pub(super) fn path_of(&self, name: &[u8]) -> PathBuf {
        self.root.join(os::path_of(name))
    }

    /// Makes the folders that are to hold `name`, and gives its path.
    pub(super) fn make_room_for(&mut self, name: &[u8]) -> Result<PathBuf> {
        for folder in with_folders(name).filter(|folder| folder.len() < name.len()) {
            let below = self.known.strip_prefix(folder);
            if !below.is_some_and(|below| matches!(below.first(), None | Some(b'/'))) {
                ensure_folder(&self.path_of(folder), Access::ordinary_folder)?;
                folder.clone_into(&mut self.known);
            }
        }
        Ok(self.path_of(name))
    }

    /// Makes the folder `member`, open to its owner for now, and says whether it is new.
    pub(super) fn make(&mut self, member: &Member) -> Result<bool> {
        let path = self.make_room_for(member.name())?;
        let mode = member.mode().map_or(0o777, |mode| mode & 0o777 | 0o700);
        let is_new = os::create_folder(&path, mode).is_ok();
        if !is_new {
            ensure_folder(&path, || Access::stored(mode & !PROCESS.umask, None))?;
        }
        member.name().clone_into(&mut self.known);
        Ok(is_new)
    }

    /// Gives a folder that was made its mode and time. Do this once it is filled.
    pub(super) fn complete(&self, member: &Member) -> Result<()> {
        let path = self.path_of(member.name());
        let set = |folder: fs::File| {
            let mode = member.mode().map_or(0o777 & !PROCESS.umask, |mode| mode & RESTORED_MODE);
            let access = Access::stored(mode, member.modified());
            access.start(&folder).and_then(|()| access.apply(&folder))
        };
        os::open_without_following(&path).and_then(set).or_cannot("set its mode and time", &path)
    }

    /// Makes the link `member`. One that is there with the same target is success.
    pub(super) fn make_link(&mut self, member: &Member, rules: Rules) -> Result<()> {
        // Where names ignore case, the link before this one may have replaced a name above it.
        self.known.clear();
        let path = self.make_room_for(member.name())?;
        let target = os::path_of(member.link_target().unwrap_or_default());
        match os::create_link(target, &path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                if fs::read_link(&path).is_ok_and(|found| found.as_os_str() == target) {
                    return Ok(());
                }
                let is_file =
                    rules.inspect(&path)?.is_some_and(|it| it.file_type == FileType::File);
                if !rules.force {
                    return Err(Error::at(&path, Cause::Exists));
                }
                if is_file && Kind::at(&path).is_ok_and(Kind::is_codebook) {
                    return Err(Error::at(&path, Cause::WouldReplaceCodebook));
                }
                TemporaryName::create(folder_of(&path), |name| os::create_link(target, name))
                    .and_then(|((), name)| name.replace(&path))
                    .or_cannot("replace", &path)?;
            }
            made => made.or_cannot("create", &path)?,
        }
        let set_time = |time: SystemTime| os::set_link_time(&path, time);
        member.modified().map_or(Ok(()), set_time).or_cannot("set its time", &path)
    }
}
