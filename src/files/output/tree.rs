//! The tree below `--output-dir`.

use std::collections::HashSet;
use std::fs;
use std::hash::BuildHasher;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::files::disk::Entry;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::names::folder_of;
use crate::files::os::{self, Status};
use crate::files::pool::lock;
use crate::files::walk::{Operand, OperandKind};

pub struct OutputTree<'a> {
    root: &'a Path,
    /// Hashes of the names handed out, where several operands could lead to the same one.
    taken: Option<Mutex<HashSet<u64>>>,
}

impl<'a> OutputTree<'a> {
    pub fn create(root: &'a Path, operands: &[Operand]) -> Result<Self> {
        let folders = OperandKind::Folder.among(operands);
        let mode = folders.fold(0o777, |mode, folder| mode & mode_like(folder));
        fs::create_dir_all(folder_of(root))
            .and_then(|()| os::create_folder(root, mode))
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
            ensure_folder(folder, original)?;
        }
        Ok(path)
    }
}

/// A private folder keeps its files private, so its copy must be private too.
fn mode_like(folder: &Path) -> u32 {
    Status::at(folder).map_or(0, |found| found.mode & 0o777) | 0o700
}

fn ensure_folder(folder: &Path, original: &Path) -> Result<()> {
    loop {
        match fs::symlink_metadata(folder) {
            Ok(found) if found.is_dir() => return Ok(()),
            Ok(_) => return Err(Error::at(folder, Cause::NotAFolder)),
            Err(_) => match os::create_folder(folder, mode_like(original)) {
                // Another thread was quicker.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => return made.or_cannot("create the folder", folder),
            },
        }
    }
}
