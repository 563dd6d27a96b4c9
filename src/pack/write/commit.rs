//! Makes an append atomic: new bytes go after the pack's end, and the header moves that end last.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::process;

use crate::pack::format::header;

/// A pack's file, locked. Dropping this takes back what was not committed, and unlocks the file.
pub(super) struct Transaction {
    file: File,
    /// Where the pack ends, once bytes may follow that are not part of it.
    cut_back_to: Option<u64>,
    /// A forked child shares the file and the lock, and must leave both alone.
    owner: u32,
}

impl Transaction {
    /// `file` is locked already.
    pub(super) fn new(file: File) -> Self {
        Self { file, cut_back_to: None, owner: process::id() }
    }

    /// Pins the end of a pack that has `end` bytes, and drops what a killed append left after it.
    pub(super) fn begin(&mut self, end: u64) -> io::Result<()> {
        self.set_end(end)?;
        self.file.set_len(end)?;
        self.cut_back_to = Some(end);
        Ok(())
    }

    /// Makes the first `end` bytes the pack, once they are on the disk.
    pub(super) fn commit(mut self, end: u64) -> io::Result<()> {
        sync(&self.file)?;
        self.cut_back_to = None;
        self.set_end(end)
    }

    fn set_end(&mut self, end: u64) -> io::Result<()> {
        self.file.rewind()?;
        self.file.write_all(&header::with_end(end))?;
        sync(&self.file)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        // If either fails, readers still ignore the extra bytes, and closing still unlocks.
        if self.owner == process::id() {
            let _ = self.cut_back_to.map(|end| self.file.set_len(end));
            let _ = self.file.unlock();
        }
    }
}

/// Some file systems cannot sync at all, and say so with these errors.
fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
