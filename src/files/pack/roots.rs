//! What the files below some operands are called in a pack.

use std::path::{Path, PathBuf};

use crate::files::disk::Entry;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::names;
use crate::files::os::{self, Status};
use crate::files::walk::{self, Found, Globs, Operand, OperandKind, Walk};

/// An operand, and its name in the pack. That is empty for `/`.
pub(super) struct Root<'a> {
    operand: &'a Operand,
    name: Vec<u8>,
}

/// `path` without a trailing slash, and spelt so that its last component is its name.
fn with_its_name(path: &Path) -> Result<PathBuf> {
    match path.file_name() {
        Some(name) => Ok(path.with_file_name(name)),
        None => path.canonicalize().or_cannot("open", path),
    }
}

/// Where the pack of this one operand goes unless the user says: beside it.
pub fn default_path(operand: &Path) -> Result<PathBuf> {
    let path = with_its_name(operand)?;
    if path.file_name().is_none() || names::is_descriptor(operand) {
        return Err(Error::at(operand, Cause::NoPlaceBeside));
    }
    Ok(names::with_suffix(&path, names::PACK_SUFFIX))
}

/// The operands in the order of their names in the pack. Fails unless all exist, and none would hide another.
pub(super) fn roots<'a>(
    operands: &'a [Operand],
    stream_name: Option<&[u8]>,
) -> Result<Vec<Root<'a>>> {
    let mut roots = Vec::new();
    for operand in operands {
        let name = match (operand.kind, stream_name) {
            (OperandKind::Stdin | OperandKind::Stream, Some(name)) => name.into(),
            (OperandKind::Stdin, None) => return Err(Error::at(&operand.path, Cause::Nameless)),
            _ => {
                Status::at(&operand.path).or_cannot("open", &operand.path)?;
                os::bytes_of(with_its_name(&operand.path)?.file_name().unwrap_or_default()).into()
            }
        };
        roots.push(Root { operand, name });
    }
    roots.sort_by(|one, other| one.name.cmp(&other.name));
    let identity = |root: &Root| os::Identity::at(&root.operand.path);
    roots.dedup_by(|one, other| one.name == other.name && identity(one) == identity(other));
    match roots.windows(2).find(|pair| pair[0].name == pair[1].name || pair[0].name.is_empty()) {
        Some([one, other]) => {
            Err(Error::at(&other.operand.path, Cause::SameName(one.operand.path.clone())))
        }
        _ => Ok(roots),
    }
}

impl<'a> Root<'a> {
    pub(super) fn walk(&self, globs: &Globs) -> impl Iterator<Item = Found> + use<'a> {
        let options = walk::Options { globs: globs.clone(), ..walk::Options::default() };
        Walk::new(std::slice::from_ref(self.operand), options)
    }

    /// The member's name for what the walk has found.
    pub(super) fn name_of(&self, entry: &Entry) -> Vec<u8> {
        match (entry.was_walked(), os::bytes_of(entry.below_operand())) {
            (false, _) => self.name.clone(),
            (true, below) if self.name.is_empty() => below.into(),
            (true, below) => [&self.name[..], b"/", below].concat(),
        }
    }
}
