//! Opens a pack for appending.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use super::commit::Transaction;
use super::options::PackOptions;
use super::sink::Sink;
use super::writer::PackWriter;
use crate::pack::format::header;
use crate::pack::os::{are_same_file, write_at};
use crate::pack::read::Pack;
use crate::{Error, ReadAt, Result};

impl PackWriter<File> {
    /// Adds to the pack at `path`, which is created if it is missing or empty.
    ///
    /// This waits until no other writer has the pack. Readers see none of the new members before
    /// [`finish`](Self::finish), which syncs the file, and all of them after it. If the writer is
    /// dropped or the process killed, the pack keeps the members that it had.
    ///
    /// # Errors
    ///
    /// The file's, and those of [`Pack::open`].
    pub fn append(path: impl AsRef<Path>, options: PackOptions) -> Result<Self> {
        let open =
            || File::options().read(true).write(true).create(true).truncate(false).open(&path);
        Self::append_to_locked(Self::lock(path.as_ref(), open, || {})?, options)
    }

    /// Opens the pack at `path` and takes the lock that its writers take turns at. It calls
    /// `on_wait` if it must wait.
    #[doc(hidden)]
    pub fn lock(
        path: &Path,
        open: impl Fn() -> io::Result<File>,
        mut on_wait: impl FnMut(),
    ) -> io::Result<File> {
        loop {
            let file = open()?;
            if !file.metadata()?.is_file() {
                return Err(io::Error::new(io::ErrorKind::InvalidInput, "not a regular file"));
            }
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::Error(error)) => return Err(error),
                Err(TryLockError::WouldBlock) => {
                    on_wait();
                    file.lock()?;
                }
            }
            // Whoever had the lock may have replaced or removed the pack.
            let held = file.metadata()?;
            if fs::metadata(path).is_ok_and(|named| are_same_file(&named, &held)) {
                return Ok(file);
            }
        }
    }

    /// Appends to a file from [`lock`](Self::lock) that is open for reading and writing.
    #[doc(hidden)]
    pub fn append_to_locked(file: File, options: PackOptions) -> Result<Self> {
        let mut transaction = Transaction::new(file.try_clone()?);
        if file.metadata()?.len() == 0 {
            let empty = PackWriter::new(&file, PackOptions::default())?.finish();
            empty.inspect_err(|_| drop(file.set_len(0)))?;
        }
        let earlier = Pack::from_source(file.try_clone()?)?;
        let end = earlier.store().source.end;
        // What follows the pack is dropped as the rest of a killed append, unless `cat` put it there.
        let mut next = [0; header::SIZE];
        if file.read_exact_at(&mut next, end).is_ok() && header::is_pack(&next) {
            return Err(Error::damaged(format!("another pack is joined to it at byte {end}")));
        }
        transaction.begin(end)?;
        Self::after(Sink::new(file, write_at, end), options, Some((earlier, transaction)))
            .with_whole_index()
    }
}
