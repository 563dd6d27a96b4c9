//! Saves a new codebook without destroying the one that was there.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::Result;
use hcz::Error;

use super::Book;
use crate::cli::escape::shown;
use crate::cli::identity::Identity;
use crate::cli::names;
use crate::cli::output::{self, Access, NewFile, OutputTree, Rules, Stream};
use crate::cli::plan::{Destination, OperandKind, Plan};
use crate::cli::problem::{OrCannot, Problem};
use crate::cli::report::Reporter;
use crate::cli::source::{HeadBuffer, Source};
use crate::cli::walk::Input;

/// What has the name that the new codebook is to take.
enum Occupant {
    Nothing,
    Codebook(Book),
    /// Perhaps damaged, perhaps from a newer release: somebody may yet need it.
    UnreadableCodebook,
    OtherFile,
}

/// Refuses, before the work of training, a target that `save` would refuse after it. Returns the
/// stream to write into, if the target is one.
pub fn check_target(path: &Path, plan: &Plan) -> Result<Option<Stream>> {
    if let Destination::Folder(root) = &plan.destination
        && root == names::folder_of(path)
    {
        OutputTree::create(root, plan)?;
    }
    let stream = match names::is_dash(path) {
        true => Some(Stream::stdout()?),
        false => Stream::at(path)?,
    };
    if let Some(stream) = stream.as_ref().filter(|_| !plan.classic) {
        stream.allow_binary(plan.force)?;
    }
    let target = match &stream {
        Some(stream) => stream.plain_file(),
        None => match occupant(path, plan.force)? {
            Occupant::OtherFile => Identity::at(path),
            _ => None,
        },
    };
    let mut files = plan.paths_of(OperandKind::File);
    if target.is_some() && files.any(|file| Identity::at(file) == target) {
        let problem = Problem::at(path, "the codebook would land on its own input");
        return Err(problem.hint("name another file with -D").into());
    }
    if stream.is_none() && !path.exists() {
        // Dropped at once, so it only shows whether the folder takes a new file.
        NewFile::create(path.into(), Access::ordinary())?;
    }
    Ok(stream)
}

pub fn save(
    book: &Book,
    path: &Path,
    access: Access,
    force: bool,
    report: &Reporter,
) -> Result<()> {
    let folder = names::folder_of(path);
    // Two builds at once must not both take the same codebook for the one to keep. Where folders
    // cannot be locked, one build at a time is still safe.
    let _lock = File::open(folder).and_then(|folder| folder.lock().map(|()| folder));
    let occupant = occupant(path, force)?;
    match &occupant {
        Occupant::Codebook(old) if old.as_bytes() == book.as_bytes() => {
            let found = fs::metadata(path).or_cannot("read", path)?;
            if access.covers(found.mode(), found.gid()) {
                return Ok(());
            }
        }
        Occupant::Codebook(old) => keep(path, &names::with_suffix(path, old.id()), report)?,
        Occupant::UnreadableCodebook => keep(path, &names::with_suffix(path, "old"), report)?,
        Occupant::Nothing | Occupant::OtherFile => {}
    }
    let mut file = NewFile::create(path.into(), access)?;
    file.write_all(book.as_bytes()).or_cannot("write", path)?;
    if let Occupant::Nothing = occupant {
        file.publish(Rules::default())?;
        return Ok(());
    }
    file.sync()?;
    file.replace()?;
    Ok(output::sync(folder)?)
}

fn occupant(path: &Path, force: bool) -> Result<Occupant, Problem> {
    let Some(found) = output::replaceable(path)? else {
        return Ok(Occupant::Nothing);
    };
    match Book::at(path) {
        Ok(book) => Ok(Occupant::Codebook(book)),
        Err(Error::Io(error)) if !found.is_symlink() || path.exists() => {
            Err(Problem::io(path, "read the codebook that is there", error))
        }
        Err(Error::NotACodebook | Error::Io(_)) if force => Ok(Occupant::OtherFile),
        Err(Error::NotACodebook | Error::Io(_)) => {
            Err(Problem::at(path, "exists and is not a codebook").hint("use -f to replace it"))
        }
        Err(_) if force => Ok(Occupant::UnreadableCodebook),
        Err(error) => Err(Problem::at(path, error).hint("use -f to set it aside and build anew")),
    }
}

/// Copies the old codebook to `sibling`, and has it on disk before the original is given up.
fn keep(path: &Path, sibling: &Path, report: &Reporter) -> Result<()> {
    let (input, mut buffer) = (Input::named(path), HeadBuffer::default());
    let mut old = Source::open(&input, &mut buffer, report)?;
    let mut copy = NewFile::create(sibling.into(), Access::like(&old))?;
    std::io::copy(&mut old, &mut copy).or_cannot("read", path)?;
    copy.sync()?;
    copy.publish(Rules::default())
        .map_err(|problem| problem.hint("the old codebook must be kept there, so move it away"))?;
    output::sync(names::folder_of(sibling))?;
    let kept = format!("the old codebook is kept as {}", shown(sibling));
    report.warn(&Problem::at(path, kept).hint("the files compressed with it still need it"));
    Ok(())
}
