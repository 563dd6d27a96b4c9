//! Which operands are paths, and which one is the codebook.

use std::fs;
use std::path::{Path, PathBuf};

use super::Mode;
use crate::cli::names;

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
    pub fn new(path: PathBuf) -> Self {
        if names::is_stdin(&path) {
            let (path, kind) = ("(standard input)".into(), OperandKind::Stdin);
            return Self { path, kind };
        }
        let kind = match fs::metadata(&path) {
            Ok(found) if found.is_file() => OperandKind::File,
            Ok(found) if found.is_dir() => OperandKind::Folder,
            Ok(_) => OperandKind::Stream,
            Err(_) => OperandKind::Unreachable,
        };
        Self { path, kind }
    }
}

/// Takes the codebook off the end of the operands, if it stands there.
pub fn take_codebook(mode: &Mode, operands: &mut Vec<PathBuf>) -> Option<PathBuf> {
    if operands.len() < 2 {
        return None;
    }
    operands.pop_if(|last| is_codebook(mode, last))
}

fn is_codebook(mode: &Mode, last: &Path) -> bool {
    match mode {
        Mode::Build | Mode::BuildAndCompress => {
            last.file_name().is_some_and(|name| name == names::CODEBOOK)
        }
        Mode::Compress => true,
        Mode::List(_) => false,
        Mode::Decompress | Mode::Test | Mode::Search(_) => {
            !names::is_compressed(last) && !last.is_dir()
        }
    }
}
