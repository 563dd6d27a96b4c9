//! `--rm`: an input goes only when its output is proven to stand in for it.

use std::fs::{self, File};
use std::path::Path;

use super::books::NamedBook;
use super::disk::{DiskFile, Entry, Origin};
use super::error::{Cause, Error, OrCannot, Result};
use super::input::HeadBuffer;
use super::names::{self, folder_of};
use super::notice::{Kept, Notice, Observer};
use super::os::{Identity, Status};
use super::output::{Comparison, Destination, Direction, sync, write_through};
use super::unpack::Unpacker;

/// One thread's means to remove one input after another.
pub struct Remover<'a> {
    destination: &'a Destination,
    direction: Direction,
    observer: &'a dyn Observer,
    codebook: Option<Identity>,
    unpacker: Unpacker,
    buffer: HeadBuffer,
}

impl<'a> Remover<'a> {
    pub fn new(
        destination: &'a Destination,
        direction: Direction,
        observer: &'a dyn Observer,
        codebook: Option<Identity>,
        unpacker: Unpacker,
    ) -> Self {
        Self { destination, direction, observer, codebook, unpacker, buffer: HeadBuffer::default() }
    }

    /// Removes `source`, whose result is in the file `output` or else went to a stream.
    pub fn remove(&mut self, source: &DiskFile, output: Option<&Path>) -> Result<()> {
        let path = &source.entry.path;
        let reason = match output {
            _ if source.entry.origin == Origin::Stdin => Kept::StandardInput,
            None => Kept::OutputIsStream,
            _ if !source.status.is_file() || path.is_symlink() => Kept::NotPlain,
            _ if self.codebook == Some(source.status.identity) => Kept::Codebook,
            Some(output) => return self.verify_and_remove(source, output),
        };
        self.observer.noticed(Notice::NotRemoved(path.clone(), reason));
        Ok(())
    }

    fn verify_and_remove(&mut self, source: &DiskFile, output: &Path) -> Result<()> {
        let path = &source.entry.path;
        let verified = self.verify(path, output);
        self.sync_output(output)?;
        let now = Status::of_name(path).or_cannot("remove", path)?;
        if !is_unchanged(&source.status, &now) {
            return Err(Error::at(path, Cause::Changed));
        }
        if !verified? {
            return Err(Error::at(path, Cause::Mismatch(output.into())));
        }
        fs::remove_file(path).or_cannot("remove", path)
    }

    /// Reads both files again, and compares the plain one with what the other decompresses to.
    fn verify(&mut self, input: &Path, output: &Path) -> Result<bool> {
        let (packed, plain) = match self.direction {
            Direction::Compress => (output, input),
            Direction::Decompress => (input, output),
        };
        let mut comparison = Comparison::with(File::open(plain).or_cannot("verify", plain)?);
        let packed = Entry::named(packed);
        let mut packed = packed.open(None)?.into_input(&mut self.buffer)?;
        write_through(&mut comparison, plain, |out| self.unpacker.unpack(&mut packed, out))?;
        comparison.matched().or_cannot("verify", plain)
    }

    /// Puts the output on disk, with its name and the name of each folder made for it.
    fn sync_output(&self, output: &Path) -> Result<()> {
        sync(output)?;
        let mut path = output;
        loop {
            sync(folder_of(path))?;
            match (self.destination, path.parent()) {
                (Destination::Folder(root), Some(parent)) if parent.starts_with(root) => {
                    path = parent
                }
                _ => return Ok(()),
            }
        }
    }
}

/// Once the originals are gone, the outputs are worth nothing without their codebook. So it too
/// must be on disk first.
pub fn secure_codebook(named: &NamedBook) -> Result<()> {
    let path = &named.path;
    if names::is_dash(path) || !path.is_file() {
        return Ok(());
    }
    sync(path)?;
    sync(folder_of(path))
}

fn is_unchanged(before: &Status, now: &Status) -> bool {
    let content = |it: &Status| (it.identity, it.size, it.modified);
    // The change time cannot be set back, but removing another name of the file moves it too.
    content(before) == content(now) && (before.links > 1 || before.changed == now.changed)
}
