//! Which members to take from a pack.

use std::collections::{BTreeMap, BTreeSet};

use super::open::PackFile;
use crate::files::error::{Cause, Error, Result};
use crate::files::os;
use crate::files::walk::Globs;
use crate::{Member, MemberKind, Pack};

/// Names are compared by this many bytes from their ends, which bounds the time for long ones.
const COMPARED_BYTES: usize = 128;

/// The default takes all members.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// If there are any: only these members, and what is in those that are folders.
    names: BTreeSet<Box<[u8]>>,
    globs: Globs,
}

type Members<'a> = Box<dyn Iterator<Item = Result<Member>> + Send + 'a>;

impl Selection {
    /// A name may start with `./` and end in `/`, as a shell completes it. Globs match whole names.
    pub fn new<'a>(names: impl IntoIterator<Item = &'a [u8]>, globs: Globs) -> Self {
        let plain = |name: &[u8]| {
            let name = name.strip_prefix(b"./").unwrap_or(name);
            name.strip_suffix(b"/").unwrap_or(name).into()
        };
        Self { names: names.into_iter().map(plain).collect(), globs }
    }

    pub fn takes_all(&self) -> bool {
        self.names.is_empty() && !self.globs.has_include() && !self.globs.has_exclude()
    }

    /// Whether `member` is asked for by its own name.
    pub fn names(&self, member: &Member) -> bool {
        self.names.contains(member.name())
    }

    /// What holds for a folder holds for all that is in it.
    pub fn takes(&self, name: &[u8]) -> bool {
        let paths = || with_folders(name).map(os::path_of);
        self.takes_all()
            || (self.names.is_empty() || with_folders(name).any(|it| self.names.contains(it)))
                && paths().any(|path| self.globs.includes(path))
                && !paths().any(|path| self.globs.excludes(path))
    }

    /// An error for each name that is neither a member's nor that of a folder with members.
    pub fn missing<'a>(&'a self, file: &'a PackFile) -> impl Iterator<Item = Error> + 'a {
        self.names.iter().filter_map(|name| {
            let holds = |member: Member| with_folders(member.name()).any(|it| it == &name[..]);
            match file.pack.member(name) {
                Ok(None) if !file.pack.members().flatten().any(holds) => {
                    let (name, nearest) = (name.clone(), nearest_name(&file.pack, name));
                    Some(Error::at(&file.path, Cause::NoSuchMember { name, nearest }))
                }
                // Damage shows when the members are listed.
                _ => None,
            }
        })
    }

    /// The members that are taken, in the order of their names.
    pub fn members<'a>(&'a self, file: &'a PackFile) -> impl Iterator<Item = Result<Member>> + 'a {
        let is_left = |member: &Member| !self.takes(member.name());
        self.candidates(file, false).filter(move |candidate| !candidate.as_ref().is_ok_and(is_left))
    }

    /// The same, but each comes after the folders that hold it.
    pub(super) fn with_their_folders<'a>(&'a self, file: &'a PackFile) -> Members<'a> {
        let candidates = self.candidates(file, true);
        if self.takes_all() {
            return candidates;
        }
        // Folders that are not taken themselves, until something in them is.
        let mut waiting: Vec<Member> = Vec::new();
        Box::new(candidates.flat_map(move |candidate| {
            let Ok(member) = candidate else { return vec![candidate] };
            waiting.retain(|folder| !is_past(member.name(), folder.name()));
            if !self.takes(member.name()) {
                waiting.extend(Some(member).filter(|it| it.kind() == MemberKind::Folder));
                return Vec::new();
            }
            let holds = |it: &mut Member| member.name().get(it.name().len()) == Some(&b'/');
            let folders: Vec<_> = waiting.extract_if(.., holds).collect();
            folders.into_iter().chain([member]).map(Ok).collect()
        }))
    }

    fn candidates<'a>(&'a self, file: &'a PackFile, needs_folders: bool) -> Members<'a> {
        match self.look_up(&file.pack, needs_folders) {
            Some(found) => Box::new(found.into_values().map(Ok)),
            None => Box::new(file.pack.members().map(|it| it.map_err(|it| file.explain(it)))),
        }
    }

    /// The named members, unless finding them takes a scan of the whole table.
    fn look_up(&self, pack: &Pack, needs_folders: bool) -> Option<BTreeMap<&[u8], Member>> {
        let mut found = BTreeMap::new();
        for name in &self.names {
            let member = pack.member(name).ok()?.filter(|it| it.kind() != MemberKind::Folder)?;
            found.insert(&name[..], member);
            for folder in with_folders(name).filter(|it| needs_folders && it.len() < name.len()) {
                found.extend(pack.member(folder).ok()?.map(|member| (folder, member)));
            }
        }
        Some(found).filter(|found| !found.is_empty())
    }

    /// The one file that is named. It is an error if there is none.
    pub fn only_file(&self, file: &PackFile) -> Result<Member> {
        let name = self.names.first().cloned().unwrap_or_default();
        match file.pack.member(&name).map_err(|error| file.explain(error))? {
            Some(member) if member.kind() == MemberKind::File => Ok(member),
            Some(member) => Err(file.is_no_file(&member)),
            // It may be a folder that has members, and is not one itself.
            None => Err(self.missing(file).next().unwrap_or_else(|| {
                Error::at(&file.path, Cause::MemberIsNoFile { name, target: None })
            })),
        }
    }
}

/// `a`, `a/b` and `a/b/c` for the last of these.
pub(super) fn with_folders(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'/', name).map(|slash| &name[..slash]).chain([name])
}

/// Whether no name from `name` on is in `folder`. Names like `a.txt` sort between `a` and `a/b`.
pub(super) fn is_past(name: &[u8], folder: &[u8]) -> bool {
    name.strip_prefix(folder).is_none_or(|rest| rest.first() > Some(&b'/'))
}

/// The name in `pack` that was most likely meant by `name`: one that only adds folders in front,
/// or else the nearest by edit distance.
pub fn nearest_name(pack: &Pack, name: &[u8]) -> Option<Box<[u8]>> {
    let tail = |name: &[u8]| name[name.len().saturating_sub(COMPARED_BYTES)..].to_ascii_lowercase();
    let (wanted, mut best) = (tail(name), (usize::MAX, None));
    for member in pack.members().flatten() {
        let found = member.name();
        let ends_in =
            |long: &[u8], short| long.strip_suffix(short).is_some_and(|it| it.ends_with(b"/"));
        if ends_in(found, name) {
            return Some(found.into());
        }
        let candidate = tail(found);
        if least_distance(&wanted, &candidate) < best.0 {
            let distance = strsim::generic_levenshtein(&wanted, &candidate);
            if distance < best.0 {
                best = (distance, Some(found.into()));
            }
        }
    }
    best.1
}

/// The bag distance: how many bytes one has that the other lacks, in any order. It is never more
/// than the edit distance, and far quicker to find.
fn least_distance(one: &[u8], other: &[u8]) -> usize {
    let mut surplus = [0_i16; 256];
    one.iter().for_each(|&byte| surplus[usize::from(byte)] += 1);
    other.iter().for_each(|&byte| surplus[usize::from(byte)] -= 1);
    let unmatched: i16 = surplus.iter().map(|count| count.abs()).sum();
    (unmatched as usize + one.len().abs_diff(other.len())) / 2
}
