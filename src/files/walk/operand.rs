//! The paths that a walk starts from.

use std::path::{Path, PathBuf};

use crate::files::names;
use crate::files::os::{FileType, Status};

#[derive(Debug)]
pub struct Operand {
    pub path: PathBuf,
    pub kind: OperandKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OperandKind {
    Stdin,
    File,
    Folder,
    /// A pipe or a device, which can be read only once.
    Stream,
    /// Opening it will tell what is wrong.
    Unreachable,
}

impl Operand {
    /// `-` stands for standard input.
    pub fn new(path: PathBuf) -> Self {
        if names::is_stdin(&path) {
            return Self { path: "(standard input)".into(), kind: OperandKind::Stdin };
        }
        let kind = match Status::at(&path).map(|found| found.file_type) {
            Ok(FileType::File) => OperandKind::File,
            Ok(FileType::Folder) => OperandKind::Folder,
            Ok(_) => OperandKind::Stream,
            Err(_) => OperandKind::Unreachable,
        };
        Self { path, kind }
    }
}

impl OperandKind {
    /// The paths of those `operands` that are of this kind.
    pub fn among(self, operands: &[Operand]) -> impl Iterator<Item = &Path> {
        operands.iter().filter(move |it| it.kind == self).map(|it| it.path.as_path())
    }
}
