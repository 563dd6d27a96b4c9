//! Which operands are paths, and which one is the codebook.

use std::path::{Path, PathBuf};

use hcz::files::names;

use super::plan::Mode;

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
