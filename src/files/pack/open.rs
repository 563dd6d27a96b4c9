//! A pack with the name by which its errors go.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use crate::files::disk::FileInput;
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::notice::Observer;
use crate::files::os::{self, Identity, Status};
use crate::files::output::{TemporaryName, write_through};
use crate::{Member, MemberKind, Pack};

const PRIVATE: u32 = 0o600;

pub struct PackFile {
    pub pack: Pack,
    pub path: PathBuf,
    /// Of the file, which no member may replace.
    pub identity: Option<Identity>,
}

/// The files among some members, and their bytes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub files: u64,
    pub bytes: u64,
}

impl Counts {
    pub fn add_file(&mut self, size: u64) {
        self.files += 1;
        self.bytes = self.bytes.saturating_add(size);
    }

    pub fn add(&mut self, member: &Member) {
        if member.kind() == MemberKind::File {
            self.add_file(member.size());
        }
    }
}

impl PackFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::of_file(File::open(path).or_cannot("open", path)?, path)
    }

    /// The pack that `input` holds. One that comes through a pipe is first copied to a nameless
    /// file in the temporary folder, since its tables are at its end.
    pub fn of_input(input: &mut FileInput) -> Result<Self> {
        let path = input.name();
        if input.seekable().is_some() {
            return Self::of_file(input.source().file.try_clone().or_cannot("open", path)?, path);
        }
        let folder = std::env::temp_dir();
        let named = || Ok(TemporaryName::create(&folder, |path| os::create_file(path, PRIVATE))?.0);
        let copy =
            os::open_nameless(os::Place(&folder.join("copy"), None), PRIVATE).or_else(|_| named());
        let copy = copy.or_cannot("create a file", &folder)?;
        let fill = |out: &mut (dyn Write + Send)| io::copy(input, out).or_cannot("read", path);
        write_through(&copy, &folder, fill)?;
        Self::of_file(copy, path)
    }

    pub(super) fn of_file(file: File, path: &Path) -> Result<Self> {
        let identity = Some(Status::of(&file).or_cannot("read", path)?.identity);
        let pack = Pack::from_source(file).map_err(|error| Error::reading(path, error))?;
        Ok(Self { pack, path: path.into(), identity })
    }

    /// An error in reading the pack.
    pub fn explain(&self, error: crate::Error) -> Error {
        Error::reading(&self.path, error)
    }

    /// An error in reading `member`.
    pub fn explain_in(&self, member: &Member, error: crate::Error) -> Error {
        Error::at(&self.path, Cause::LostMember(member.name().into(), error))
    }

    /// The error for asking a folder or a link for its bytes.
    pub fn is_no_file(&self, member: &Member) -> Error {
        let (name, target) = (member.name().into(), member.link_target().map(Into::into));
        Error::at(&self.path, Cause::MemberIsNoFile { name, target })
    }

    /// Writes the bytes `range` of `member` to `out`, on up to `threads` threads.
    pub fn copy(
        &self,
        member: &Member,
        range: Range<u64>,
        out: &mut (dyn Write + Send),
        threads: usize,
        observer: &dyn Observer,
    ) -> Result<()> {
        let out = Watched { out, file: self, observer };
        self.pack.copy_range(member, range, out, threads).map_err(|it| self.explain_in(member, it))
    }

    /// Moves the observer's meter, which counts the bytes of inputs, by the share of the pack that
    /// stands for so much text. Fails if the observer has had enough.
    pub(super) fn advance(&self, text: u64, observer: &dyn Observer) -> io::Result<()> {
        if let Some(meter) = observer.meter() {
            let share = text as f64 / self.pack.text_size().max(1) as f64;
            meter.fetch_add((share * self.pack.size() as f64).round() as u64, Relaxed);
        }
        if observer.should_stop() { Err(io::Error::other("stopped")) } else { Ok(()) }
    }
}

/// A writer that moves the observer's meter, and fails once the observer has had enough.
struct Watched<'a> {
    out: &'a mut (dyn Write + Send),
    file: &'a PackFile,
    observer: &'a dyn Observer,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.file.advance(written as u64, self.observer).map(|()| written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
