//! The tree below `--output-dir`.

use std::collections::HashSet;
use std::fs::{self, DirBuilder};
use std::hash::BuildHasher;
use std::io::ErrorKind;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::cli::escape::shown;
use crate::cli::names::folder_of;
use crate::cli::plan::{OperandKind, Plan};
use crate::cli::problem::{OrCannot, Problem};
use crate::cli::walk::Input;

pub struct OutputTree<'a> {
    root: &'a Path,
    /// Hashes of the names handed out, where several operands could lead to the same one.
    taken: Option<Mutex<HashSet<u64>>>,
}

impl<'a> OutputTree<'a> {
    pub fn create(root: &'a Path, plan: &Plan) -> Result<Self, Problem> {
        let folders = plan.paths_of(OperandKind::Folder);
        let mode = folders.fold(0o777, |mode, folder| mode & mode_like(folder));
        fs::create_dir_all(folder_of(root))
            .and_then(|()| DirBuilder::new().recursive(true).mode(mode).create(root))
            .or_cannot("create the folder", root)?;
        let taken = (plan.operands.len() > 1).then(Mutex::default);
        Ok(Self { root, taken })
    }

    /// Makes the folders for the output of `input`, whose path below the root is `name`.
    pub fn place(&self, input: &Input, name: &Path) -> Result<PathBuf, Problem> {
        let path = self.root.join(name);
        if let Some(taken) = &self.taken {
            let mut taken = taken.lock().unwrap_or_else(PoisonError::into_inner);
            let hash = taken.hasher().hash_one(name);
            if !taken.insert(hash) {
                let cause = format!("its output {} belongs to another input", shown(&path));
                return Err(Problem::at(&input.path, cause).hint("give each its own --output-dir"));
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
    fs::metadata(folder).map_or(0, |found| found.mode() & 0o777) | 0o700
}

fn ensure_folder(folder: &Path, original: &Path) -> Result<(), Problem> {
    loop {
        match fs::symlink_metadata(folder) {
            Ok(found) if found.is_dir() => return Ok(()),
            Ok(_) => {
                return Err(Problem::at(folder, "is a link or a file where a folder must go")
                    .hint("move it away, or choose another --output-dir"));
            }
            Err(_) => match DirBuilder::new().mode(mode_like(original)).create(folder) {
                // Another thread was quicker.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => return made.or_cannot("create the folder", folder),
            },
        }
    }
}
