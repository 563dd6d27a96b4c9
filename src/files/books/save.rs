//! Saves a new codebook without destroying the one that was there.

use std::io;
use std::path::Path;

use super::book::Book;
use crate::Error::{Io, NotACodebook};
use crate::files::access::Access;
use crate::files::claim::Claim;
use crate::files::disk::Entry;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::names;
use crate::files::notice::{Notice, Observer};
use crate::files::os::{FileType, Identity};
use crate::files::output::{self, NewFile, Rules};

/// What has the name that the new codebook is to take.
enum Occupant {
    Nothing,
    Codebook(Book),
    /// Perhaps damaged, perhaps from a newer release: somebody may yet need it.
    UnreadableCodebook,
    OtherFile,
}

/// Refuses, before the work of training, a target that [`save`] would refuse after it. Returns the
/// file that saving would destroy, if there is one.
pub fn check_target(path: &Path, force: bool) -> Result<Option<Identity>> {
    match occupant(path, force)? {
        Occupant::OtherFile => return Ok(Identity::at(path)),
        // Dropped at once, so it only shows whether the folder takes a new file.
        Occupant::Nothing => drop(NewFile::create(path.into(), Access::ordinary())?),
        _ => {}
    }
    Ok(None)
}

/// Puts `book` at `path`. A different codebook that is there is kept under another name.
pub fn save(
    book: &Book,
    path: &Path,
    access: Access,
    force: bool,
    observer: &dyn Observer,
) -> Result<()> {
    loop {
        // Two builds at once must not both take the same codebook for the one to keep.
        let claim = Claim::take(path)?;
        let occupant = occupant(path, force)?;
        match &occupant {
            Occupant::Nothing => match write(book, path, &access)?.publish(Rules::default()) {
                Err(Error { cause: Cause::Exists, .. }) => continue,
                published => return published.map(drop),
            },
            // Another build was quicker.
            _ if claim.is_none() && path.is_file() => continue,
            Occupant::Codebook(old) if old.as_bytes() != book.as_bytes() => {
                keep(path, &names::with_suffix(path, old.id()), observer)?;
            }
            Occupant::Codebook(_) if access.covers(path) => return Ok(()),
            Occupant::UnreadableCodebook => keep(path, &names::with_suffix(path, "old"), observer)?,
            Occupant::Codebook(_) | Occupant::OtherFile => {}
        }
        let file = write(book, path, &access)?;
        file.sync()?;
        file.replace()?;
        return output::sync(names::folder_of(path));
    }
}

fn write(book: &Book, path: &Path, access: &Access) -> Result<NewFile> {
    let mut file = NewFile::create(path.into(), access.clone())?;
    file.put(book.as_bytes())?;
    Ok(file)
}

fn occupant(path: &Path, force: bool) -> Result<Occupant> {
    let Some(found) = output::replaceable(path)? else {
        return Ok(Occupant::Nothing);
    };
    match Book::at(path) {
        Ok(book) => Ok(Occupant::Codebook(book)),
        Err(Io(error)) if found.file_type != FileType::Link || path.exists() => {
            Err(Error::io(path, "read the codebook that is there", error))
        }
        Err(NotACodebook | Io(_)) if force => Ok(Occupant::OtherFile),
        Err(NotACodebook | Io(_)) => Err(Error::at(path, Cause::OtherFileInTheWay)),
        Err(_) if force => Ok(Occupant::UnreadableCodebook),
        Err(error) => Err(Error::at(path, Cause::BrokenCodebookInTheWay(error))),
    }
}

/// Copies the old codebook to `sibling`, and has it on disk before the original is given up.
fn keep(path: &Path, sibling: &Path, observer: &dyn Observer) -> Result<()> {
    let entry = Entry::named(path);
    let mut old = entry.open(None)?;
    let mut copy = NewFile::create(sibling.into(), Access::like(&old))?;
    copy.fill(|out| io::copy(&mut old, out).or_cannot("read", path))?;
    // Or a crash could leave an empty file under the name, in the way of the next build.
    copy.sync()?;
    copy.publish(Rules::default()).map_err(|error| match error.cause {
        Cause::Io { .. } => error,
        _ => Error::at(sibling, Cause::NoRoomForOldCodebook),
    })?;
    // By name, because the same bytes may have been there already.
    output::sync(sibling)?;
    output::sync(names::folder_of(sibling))?;
    observer.noticed(Notice::OldCodebookKept { path: path.into(), kept: sibling.into() });
    Ok(())
}
