//! Removes a tree that a pack holds, or a pack whose tree has been restored.
//!
//! Both compare the tree with the pack while they hold the pack's lock. So neither relies on a copy
//! that the other, or an append, is taking away.

use std::fs::{self, File};
use std::io::ErrorKind::{DirectoryNotEmpty, InvalidInput, ResourceBusy};
use std::path::{Path, PathBuf};

use super::check::check;
use super::create::{Packing, lock};
use super::open::PackFile;
use super::roots::{Root, roots};
use super::select::with_folders;
use crate::files::disk::{DiskFile, Entry, Origin, Seen};
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::kind::Kind;
use crate::files::names::{self, folder_of};
use crate::files::notice::{Kept, Notice, Observer};
use crate::files::os::{self, Identity, Status};
use crate::files::output::{Comparison, sync, write_through};
use crate::files::walk::{Found, Skip};
use crate::{Member, MemberKind};

/// A pack that is locked for as long as this lives.
struct Held<'a> {
    file: PackFile,
    seen: Seen,
    threads: usize,
    observer: &'a dyn Observer,
}

impl<'a> Held<'a> {
    fn take(path: &Path, threads: usize, observer: &'a dyn Observer) -> Result<Self> {
        let file = lock(path, File::options().read(true), observer)?;
        let seen = Seen { path: path.into(), status: Status::of(&file).or_cannot("read", path)? };
        Ok(Self { file: PackFile::of_file(file, path)?, seen, threads, observer })
    }

    fn member(&self, name: &[u8], kind: MemberKind) -> Result<Option<Member>> {
        let member = self.file.pack.member(name).map_err(|error| self.file.explain(error))?;
        Ok(member.filter(|member| member.kind() == kind))
    }

    fn has_the_bytes_of(&self, member: &Member, input: DiskFile) -> Result<bool> {
        let path = &input.entry.path;
        let mut comparison = Comparison::with(input);
        write_through(&mut comparison, path, |out| {
            self.file.copy(member, 0..u64::MAX, out, self.threads, self.observer)
        })?;
        comparison.matched().or_cannot("verify", path)
    }

    fn remove_if(&self, is_held: bool, input: &Path) -> Result<()> {
        // Not every program takes the lock.
        if !self.seen.is_unchanged() {
            return Err(Error::at(input, Cause::CopyGone(self.seen.path.clone())));
        }
        if !is_held {
            return Err(Error::at(input, Cause::NotInPack));
        }
        fs::remove_file(input).or_cannot("remove", input)
    }
}

fn has_the_target_of(member: &Member, link: &Path) -> bool {
    fs::read_link(link).is_ok_and(|target| member.link_target() == Some(os::bytes_of(&target)))
}

/// Syncs and verifies the whole pack at `path`. Then removes each input that it holds as it is now,
/// but for the file `spared`, and each folder that this leaves empty.
pub fn remove_inputs(
    packing: &Packing,
    path: &Path,
    spared: Option<Identity>,
    threads: usize,
) -> Result<()> {
    let held = Held::take(path, threads, packing.observer)?;
    sync(path)?;
    sync(folder_of(path))?;
    if check(&held.file, threads, packing.observer).is_none() {
        return Err(Error::at(path, Cause::UnsoundPack));
    }
    for root in roots(packing.operands, packing.stream_name)? {
        // Those that the walk is in, from the outermost on.
        let mut folders: Vec<PathBuf> = Vec::new();
        for found in root.walk(packing.globs).take_while(|_| !held.observer.should_stop()) {
            let outcome = match found {
                Found::Folder(entry) if !entry.was_walked() && is_link(&entry.path) => {
                    held.observer.noticed(Notice::NotRemoved(entry.path, Kept::NotPlain));
                    break;
                }
                Found::Folder(entry) => {
                    leave_folders(&mut folders, &entry.path, held.observer);
                    let member = held.member(&root.name_of(&entry), MemberKind::Folder);
                    member.map(|member| folders.extend(member.map(|_| entry.path)))
                }
                Found::File(entry) => remove_file(&held, &root, &entry, spared),
                Found::Skipped(entry, Skip::Link)
                    if packing.globs.includes(entry.below_operand()) =>
                {
                    remove_link(&held, &root, &entry)
                }
                // Packing has told of these.
                Found::Skipped(..) | Found::Failed(_) => Ok(()),
            };
            match outcome {
                Err(error @ Error { cause: Cause::CopyGone(_), .. }) => return Err(error),
                outcome => outcome.unwrap_or_else(|error| held.observer.failed(error)),
            }
        }
        leave_folders(&mut folders, Path::new(""), held.observer);
    }
    Ok(())
}

/// Whether `path` names a link, even with a slash at its end, which would make the system follow it.
fn is_link(path: &Path) -> bool {
    path.components().as_path().is_symlink()
}

/// Removes those of `folders` that do not hold `next`, if they are empty.
fn leave_folders(folders: &mut Vec<PathBuf>, next: &Path, observer: &dyn Observer) {
    while let Some(folder) = folders.pop_if(|folder| !next.starts_with(folder)) {
        let Err(error) = fs::remove_dir(&folder) else { continue };
        // The second is for `.`, and the third for a mount point.
        if !matches!(error.kind(), DirectoryNotEmpty | InvalidInput | ResourceBusy) {
            observer.failed(Error::io(&folder, "remove", error));
        }
    }
}

fn remove_file(held: &Held, root: &Root, entry: &Entry, spared: Option<Identity>) -> Result<()> {
    let path = &entry.path;
    let keep = |why| {
        held.observer.noticed(Notice::NotRemoved(path.clone(), why));
        Ok(())
    };
    let is_plain = || Status::of_name(path).is_ok_and(|found| found.is_file());
    let input = match entry.origin {
        Origin::Stdin => return keep(Kept::StandardInput),
        Origin::Named if !is_plain() => return keep(Kept::NotPlain),
        _ => entry.open(None)?,
    };
    let seen = input.seen();
    match (seen.status.identity, Kind::of_file(&input.file).or_cannot("read", path)?) {
        (identity, _) if identity == held.seen.status.identity => return Ok(()),
        (identity, _) if Some(identity) == spared => return keep(Kept::CodebookInUse),
        // Files outside the pack may need it.
        (_, Kind::Codebook) => return keep(Kept::Codebook),
        (_, Kind::ClassicCodebook) if names::is_usual_for_codebook(path) => {
            return keep(Kept::Codebook);
        }
        _ => {}
    }
    let member = held.member(&root.name_of(entry), MemberKind::File)?;
    let is_held = member.map_or(Ok(false), |member| held.has_the_bytes_of(&member, input))?;
    held.remove_if(is_held && seen.is_unchanged(), path)
}

fn remove_link(held: &Held, root: &Root, entry: &Entry) -> Result<()> {
    let member = held.member(&root.name_of(entry), MemberKind::Link)?;
    held.remove_if(member.is_some_and(|it| has_the_target_of(&it, &entry.path)), &entry.path)
}

/// Removes the pack at `path`, once each of its members is seen to be below `root` and on disk.
pub fn remove_pack(
    path: &Path,
    root: &Path,
    threads: usize,
    observer: &dyn Observer,
) -> Result<()> {
    let held = Held::take(path, threads, observer)?;
    let root = if root.as_os_str().is_empty() { Path::new(".") } else { root };
    let folder = File::open(root).or_cannot("open", root)?;
    let whole_device =
        Identity::at(root).filter(|_| os::can_sync_file_system(&folder)).map(|it| it.device);
    let sync_alone = |path: &Path| match Identity::at(path) {
        Some(found) if Some(found.device) == whole_device => Ok(()),
        _ => sync(path),
    };
    let mut last_name = Vec::new();
    for member in held.file.pack.members() {
        let member = member.map_err(|error| held.file.explain(error))?;
        let entry = Entry::named(&root.join(os::path_of(member.name())));
        let found = Status::of_name(&entry.path).or_cannot("verify", &entry.path)?;
        let is_restored = match member.kind() {
            MemberKind::File => {
                found.is_file() && held.has_the_bytes_of(&member, entry.open(None)?)?
            }
            MemberKind::Folder => found.file_type == os::FileType::Folder,
            MemberKind::Link => has_the_target_of(&member, &entry.path),
        };
        // A member that is restored over its own pack would be lost with it.
        if !is_restored || found.identity == held.seen.status.identity {
            return Err(Error::at(path, Cause::Mismatch(entry.path)));
        }
        let is_new = |name: &&[u8]| !with_folders(&last_name).any(|synced| synced == *name);
        let is_link = |name: &&[u8]| member.link_target().is_some() && *name == member.name();
        for name in with_folders(member.name()).filter(is_new).filter(|name| !is_link(name)) {
            sync_alone(&root.join(os::path_of(name)))?;
        }
        member.name().clone_into(&mut last_name);
    }
    if whole_device.is_some() {
        os::sync_file_system(&folder).or_cannot("sync", root)?;
    }
    let mut folders =
        root.ancestors().filter(|it| it.file_name().is_some()).map(folder_of).chain([root]);
    folders.try_for_each(sync_alone)?;
    if !held.seen.is_unchanged() {
        return Err(Error::at(path, Cause::Changed));
    }
    fs::remove_file(path).or_cannot("remove", path)
}
