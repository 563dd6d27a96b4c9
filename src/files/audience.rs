//! Who may read an output that holds text from many inputs: only those who can read them all.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::access::Access;
use super::disk::{DiskFile, Origin};
use super::names::folder_of;
use super::os::{self, Identity, Status};

const READ: u32 = 0o4;
const ENTER: u32 = 0o1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Readers {
    #[default]
    Everyone,
    Group(u32),
    Owner,
}

impl Readers {
    /// Those who certainly have `right`.
    fn with(right: u32, found: &Status, acl: impl FnOnce() -> Option<Vec<u8>>) -> Self {
        // With an access control list, the group's bits are only a ceiling.
        let group_has_it =
            (found.mode >> 3) & right != 0 && acl().is_none_or(|list| os::acl_grants(&list, right));
        match (group_has_it, found.mode & right != 0) {
            (true, true) => Self::Everyone,
            (true, false) => Self::Group(found.group),
            (false, _) => Self::Owner,
        }
    }

    fn privacy(self) -> u8 {
        match self {
            Self::Everyone => 0,
            Self::Group(_) => 1,
            Self::Owner => 2,
        }
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, narrower) | (narrower, Self::Everyone) => narrower,
            _ if self == other => self,
            _ => Self::Owner,
        }
    }
}

#[derive(Default)]
pub struct Audience {
    readers: Readers,
    /// The readers of the first input, by its own mode and with its folders counted too.
    first: Option<[Readers; 2]>,
    is_mixed: bool,
    most_private: Option<([u8; 2], PathBuf)>,
    folders: HashMap<Identity, Readers>,
    /// Files come folder by folder, so the folder need not be looked at for each.
    latest_folder: Option<(PathBuf, Readers)>,
}

impl Audience {
    /// Takes away whoever cannot read `input`, or cannot enter a folder that holds it.
    pub fn narrow_to(&mut self, input: &DiskFile) {
        let path = &input.entry.path;
        let own = Readers::with(READ, &input.status, || os::acl(&input.file));
        // How the path was spelt must not matter. A pipe from the shell is in no folder.
        let real_path = match input.entry.origin {
            Origin::Stdin => Path::new("/dev/stdin").canonicalize().ok(),
            Origin::Named if path.is_symlink() => path.canonicalize().ok(),
            _ => None,
        };
        let folder = folder_of(real_path.as_deref().unwrap_or(path));
        let in_all = own.and(self.readers_in(folder));
        self.readers = self.readers.and(in_all);
        self.is_mixed |= *self.first.get_or_insert([own, in_all]) != [own, in_all];
        let privacy = [in_all.privacy(), own.privacy()];
        if self.most_private.as_ref().is_none_or(|(most, _)| privacy > *most) {
            self.most_private = Some((privacy, path.clone()));
        }
    }

    pub fn access(&self) -> Access {
        match self.readers {
            Readers::Everyone => Access::ordinary(),
            Readers::Group(group) => Access::restricted(Some(group)),
            Readers::Owner => Access::restricted(None),
        }
    }

    /// Those who can enter `folder`.
    pub(super) fn of_folder(folder: &Path) -> Self {
        let mut audience = Self::default();
        audience.readers = audience.readers_in(folder);
        audience
    }

    /// `mode`, for a file of this `group`, without the rights of those who may not read.
    pub(super) fn narrow(&self, mode: u32, group: u32) -> u32 {
        match self.readers {
            Readers::Everyone => mode,
            Readers::Group(readers) if readers == group => mode & !0o007,
            _ => mode & !0o077,
        }
    }

    /// The input that shuts out some who may read the other inputs, if there is one.
    pub fn narrowed_by(&self) -> Option<&Path> {
        self.most_private.as_ref().filter(|_| self.is_mixed).map(|(_, path)| path.as_path())
    }

    fn readers_in(&mut self, folder: &Path) -> Readers {
        match &self.latest_folder {
            Some((latest, readers)) if latest.as_os_str() == folder => *readers,
            _ => {
                let readers = self.who_can_enter(folder, None);
                self.latest_folder.insert((folder.into(), readers)).1
            }
        }
    }

    /// Climbs to the root, which is the folder that is its own `child`.
    fn who_can_enter(&mut self, folder: &Path, child: Option<Identity>) -> Readers {
        let Ok(found) = Status::at(folder) else { return Readers::Owner };
        if child == Some(found.identity) {
            return Readers::Everyone;
        }
        if let Some(&known) = self.folders.get(&found.identity) {
            return known;
        }
        let above = self.who_can_enter(&folder.join(".."), Some(found.identity));
        let readers = above.and(Readers::with(ENTER, &found, || os::acl_at(folder)));
        self.folders.insert(found.identity, readers);
        readers
    }
}
