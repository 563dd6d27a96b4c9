//! Which operands are paths, and which one is the codebook.

use std::fs::File;
use std::path::{Path, PathBuf};

use hcz::files::os::{FileType, Status};
use hcz::files::{Kind, names};

use super::plan::Mode;
use crate::cli::report::Problem;

const IF_IT_IS_AN_INPUT: &str = "if it is an input, do not put it last, or name a codebook with -D";

/// Takes the codebook off the end of the operands, if it stands there.
pub fn take_codebook(
    mode: &Mode,
    operands: &mut Vec<PathBuf>,
    warnings: &mut Vec<Problem>,
) -> Option<PathBuf> {
    if operands.len() < 2 {
        return None;
    }
    operands.pop_if(|last| match mode {
        Mode::List(_) | Mode::Pack => false,
        _ if mode.builds() => last.file_name().is_some_and(|name| name == names::CODEBOOK),
        Mode::Compress => is_codebook(last, |doubt| warnings.push(doubt)),
        _ => !names::is_compressed(last) && !names::is_pack(last) && is_codebook(last, drop),
    })
}

fn is_codebook(last: &Path, warn: impl FnOnce(Problem)) -> bool {
    match Status::at(last).map(|found| found.file_type) {
        Ok(FileType::Folder) => false,
        Ok(FileType::File) if !names::is_usual_for_codebook(last) => {
            match File::open(last).and_then(|file| Kind::of_file(&file)) {
                Ok(Kind::ClassicCodebook) => {
                    let doubt = Problem::at(last, "is taken as a classic codebook");
                    warn(doubt.hint(IF_IT_IS_AN_INPUT));
                    true
                }
                Ok(kind) => kind == Kind::Codebook,
                Err(_) => true,
            }
        }
        // A pipe cannot be looked into, and loading will tell what is wrong with anything else.
        _ => true,
    }
}

/// The last operand of `-b`, if it seems meant as the place for the codebook. `-c` takes one there.
pub fn stray_codebook(operands: &[PathBuf]) -> Option<PathBuf> {
    let [_, .., last] = operands else { return None };
    let is_stray = match Kind::at(last) {
        _ if names::is_stdin(last) => false,
        // An old codebook that `*` has matched.
        Ok(kind) => kind == Kind::Codebook && names::without_id(last) == last,
        Err(error) => error.kind() == std::io::ErrorKind::NotFound,
    };
    is_stray.then(|| last.clone())
}
