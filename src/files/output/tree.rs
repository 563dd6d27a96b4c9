//! The tree below `--output-dir`.

use std::collections::HashSet;
use std::fs;
use std::hash::BuildHasher;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::files::access::Access;
use crate::files::disk::Entry;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::names::folder_of;
use crate::files::pool::lock;
use crate::files::walk::{Operand, OperandKind};

pub struct OutputTree<'a> {
    root: &'a Path,
    /// Hashes of the names handed out, where several operands could lead to the same one.
    taken: Option<Mutex<HashSet<u64>>>,
}

impl<'a> OutputTree<'a> {
    pub fn create(root: &'a Path, operands: &[Operand]) -> Result<Self> {
        let folders = OperandKind::Folder.among(operands).map(Access::like_folder);
        let access = folders.reduce(Access::and).unwrap_or_else(Access::ordinary_folder);
        fs::create_dir_all(folder_of(root))
            .and_then(|()| access.create_folder(root))
            .or_else(|error| if root.is_dir() { Ok(()) } else { Err(error) })
            .or_cannot("create the folder", root)?;
        let taken = (operands.len() > 1).then(Mutex::default);
        Ok(Self { root, taken })
    }

    /// Makes the folders for the output of `input`, whose path below the root is `name`.
    pub fn place(&self, input: &Entry, name: &Path) -> Result<PathBuf> {
        let path = self.root.join(name);
        if let Some(taken) = &self.taken {
            let mut taken = lock(taken);
            let hash = taken.hasher().hash_one(name);
            if !taken.insert(hash) {
                return Err(Error::at(&input.path, Cause::OutputTaken(path)));
            }
        }
        let depth = name.components().count() - 1;
        let pairs = path.ancestors().zip(input.path.ancestors());
        let pairs: Vec<_> = pairs.skip(1).take(depth).collect();
        for (folder, original) in pairs.into_iter().rev() {
            ensure_folder(folder, || Access::like_folder(original))?;
        }
        Ok(path)
    }
}

/// Makes `folder` unless it is there. A link in its place is an error, and is never followed.
pub fn ensure_folder(folder: &Path, access: impl Fn() -> Access) -> Result<()> {
    loop {
        match fs::symlink_metadata(folder) {
            Ok(found) if found.is_dir() => return Ok(()),
            Ok(_) => return Err(Error::at(folder, Cause::NotAFolder)),
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::io(folder, "create the folder", error));
            }
            Err(_) => match access().create_folder(folder) {
                // Another thread was quicker.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => return made.or_cannot("create the folder", folder),
            },
        }
    }
}
