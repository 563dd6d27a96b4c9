//! The entries of one folder in order of name, in bounded memory.
//!
//! walkdir can sort, but it then holds a full path for every entry of the folder. Here the names
//! lie packed together, and a folder with too many of them is read in several passes.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::cursor::{Dir, ReadDirBuffer};

use crate::files::os;

const BYTES_PER_PASS: usize = 24 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    Link,
    /// A pipe, a socket or a device.
    Special,
}

#[derive(Clone, Copy)]
struct Entry {
    start: u32,
    length: u16,
    kind: EntryKind,
}

impl Entry {
    fn name(self, names: &[u8]) -> &[u8] {
        &names[self.start as usize..][..usize::from(self.length)]
    }
}

pub struct Listing {
    pub folder: PathBuf,
    names: Vec<u8>,
    entries: Vec<Entry>,
    /// How many of the entries have been returned.
    returned: usize,
    /// Whether the entries are those of the whole folder.
    is_whole: bool,
    /// The name at which another pass must start, if one is needed.
    resume_at: Option<Vec<u8>>,
    bytes_per_pass: usize,
}

impl Listing {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            names: Vec::new(),
            entries: Vec::new(),
            returned: 0,
            is_whole: false,
            resume_at: Some(Vec::new()),
            bytes_per_pass: BYTES_PER_PASS,
        }
    }

    /// The next entry. Files that are not `wanted` take no room and are never returned.
    pub fn next(
        &mut self,
        wanted: impl Fn(&[u8]) -> bool,
    ) -> io::Result<Option<(PathBuf, EntryKind)>> {
        if self.returned == self.entries.len()
            && let Some(first) = self.resume_at.take()
        {
            let read = self.read_pass(&first, wanted);
            self.sort();
            self.is_whole = first.is_empty() && self.resume_at.is_none();
            read?;
        }
        let Some(entry) = self.entries.get(self.returned) else { return Ok(None) };
        self.returned += 1;
        Ok(Some((self.folder.join(os::path_of(entry.name(&self.names))), entry.kind)))
    }

    /// Whether `path`, which is in this folder and would be wanted, names a plain file.
    pub fn has(&self, path: &Path) -> bool {
        if !self.is_whole {
            return os::Status::of_name(path).is_ok_and(|found| found.is_file());
        }
        let name = os::bytes_of(path.file_name().unwrap_or_default());
        let place = self.entries.binary_search_by(|entry| entry.name(&self.names).cmp(name));
        place.is_ok_and(|place| self.entries[place].kind == EntryKind::File)
    }

    fn read_pass(&mut self, first: &[u8], wanted: impl Fn(&[u8]) -> bool) -> io::Result<()> {
        self.names.clear();
        self.entries.clear();
        self.returned = 0;
        let mut reader = Dir::open(&self.folder)?.read_dir(ReadDirBuffer::new())?;
        while let Some(found) = reader.next() {
            let found = found?;
            let (bytes, kind) = (os::bytes_of(found.file_name()), kind_of(found.file_type()));
            let in_pass = bytes >= first && self.resume_at.as_deref().is_none_or(|end| bytes < end);
            if in_pass && (kind != EntryKind::File || wanted(bytes)) {
                self.push(bytes, kind);
            }
            if self.names.len() + size_of_val(&self.entries[..]) > self.bytes_per_pass {
                self.put_off_the_last_names();
            }
        }
        Ok(())
    }

    fn push(&mut self, name: &[u8], kind: EntryKind) {
        // Both fit: a pass is far below 4 GiB, and the system gives a name a 16-bit length.
        let (start, length) = (self.names.len() as u32, name.len() as u16);
        self.entries.push(Entry { start, length, kind });
        self.names.extend_from_slice(name);
    }

    fn sort(&mut self) {
        let names = &self.names;
        (self.entries).sort_unstable_by(|a, b| a.name(names).cmp(b.name(names)));
    }

    /// Leaves the last quarter of the names to a later pass, and closes the gaps.
    fn put_off_the_last_names(&mut self) {
        let (names, kept) = (&mut self.names, self.entries.len() * 3 / 4);
        let (_, first_put_off, _) =
            (self.entries).select_nth_unstable_by(kept, |a, b| a.name(names).cmp(b.name(names)));
        self.resume_at = Some(first_put_off.name(names).to_vec());
        self.entries.truncate(kept);
        self.entries.sort_unstable_by_key(|entry| entry.start);
        let mut end = 0;
        for entry in &mut self.entries {
            let (start, length) = (entry.start as usize, usize::from(entry.length));
            names.copy_within(start..start + length, end);
            entry.start = end as u32;
            end += length;
        }
        names.truncate(end);
    }
}

fn kind_of(file_type: walkdir::FileType) -> EntryKind {
    match file_type {
        _ if file_type.is_file() => EntryKind::File,
        _ if file_type.is_dir() => EntryKind::Folder,
        _ if file_type.is_symlink() => EntryKind::Link,
        _ => EntryKind::Special,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_larger_than_one_pass_comes_out_whole_and_in_order() {
        let folder = tempfile::tempdir().unwrap();
        let name = |number: u32| folder.path().join((number * 7919 % 1000).to_string());
        let mut expected: Vec<_> = (0..500).map(name).collect();
        for path in &expected {
            std::fs::write(path, "").unwrap();
        }
        expected.sort();

        let mut listing = Listing::new(folder.path().into());
        listing.bytes_per_pass = 400;
        let mut found = Vec::new();
        while let Some((path, _)) = listing.next(|_| true).unwrap() {
            assert!(listing.names.len() <= 400);
            found.push(path);
        }
        assert_eq!(found, expected);
    }
}
