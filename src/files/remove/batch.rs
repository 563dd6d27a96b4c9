//! Gathers inputs that are to be removed, so that one sync serves many (a group commit).

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Mutex;

use super::unlink::Proof;
use crate::files::error::Error;
use crate::files::names::folder_of;
use crate::files::notice::Observer;
use crate::files::os;
use crate::files::output::sync;
use crate::files::pool::{Queue, lock, on_threads};

/// A batch ends at this many files, whose sync takes about as long as writing them did.
const MOST_FILES: usize = 2048;
/// Or at this many bytes, so that space is freed as the run goes on.
const MOST_BYTES: u64 = 64 << 20;
/// Syncing a whole file system also waits for other programs' writes, so fewer files than this are
/// synced one by one.
const LARGE_BATCH: usize = 32;

/// Freeing a file's blocks mostly waits for the disk, so this many threads share a large batch.
const MOST_REMOVERS: usize = 8;

/// The removals of one run, shared by its threads. It must be [flushed](Self::flush) at the end.
pub struct Removal<'a> {
    observer: &'a dyn Observer,
    in_new_folders: bool,
    may_start_threads: bool,
    batch: Mutex<Batch>,
    /// Held while a batch is being removed.
    turn: Mutex<()>,
}

#[derive(Default)]
struct Batch {
    proofs: Vec<Proof>,
    bytes: u64,
    /// The first copy and its device. It is opened early, because a sync of its file system reports
    /// the writes that have failed since then.
    witness: Option<(File, u64)>,
}

impl<'a> Removal<'a> {
    /// `in_new_folders` says that the folders of the copies may not be on disk yet themselves.
    pub fn new(observer: &'a dyn Observer, in_new_folders: bool, may_start_threads: bool) -> Self {
        Self {
            observer,
            in_new_folders,
            may_start_threads,
            batch: Mutex::default(),
            turn: Mutex::default(),
        }
    }

    /// Removes the proof's input now or later. A failure goes to the observer.
    pub fn add(&self, proof: Proof) {
        let mut batch = lock(&self.batch);
        if batch.proofs.is_empty() {
            let device = proof.copy.status.identity.device;
            batch.witness = File::open(&proof.copy.path).ok().map(|file| (file, device));
        }
        batch.bytes += proof.input.status.size;
        batch.proofs.push(proof);
        if batch.proofs.len() >= MOST_FILES || batch.bytes >= MOST_BYTES {
            let full = std::mem::take(&mut *batch);
            drop(batch);
            self.remove(full);
        }
    }

    /// Returns once all that has been added is removed, or has failed. The result says whether anything
    /// was waiting.
    pub fn flush(&self) -> bool {
        let batch = std::mem::take(&mut *lock(&self.batch));
        let was_waiting = !batch.proofs.is_empty() || self.turn.try_lock().is_err();
        self.remove(batch);
        was_waiting
    }

    fn remove(&self, batch: Batch) {
        let _turn = lock(&self.turn);
        let whole = batch.witness.filter(|(file, _)| {
            batch.proofs.len() >= LARGE_BATCH && os::can_sync_file_system(file)
        });
        let synced_device = match whole
            .map(|(file, device)| os::sync_file_system(&file).map(|()| device))
        {
            Some(Err(error)) if error.kind() != ErrorKind::Unsupported => {
                // A failed write is reported only once, so there is no asking which file it was.
                return self.observer.failed(Error::io(&batch.proofs[0].copy.path, "sync", error));
            }
            synced => synced.and_then(io::Result::ok),
        };
        let mut is_on_disk = HashMap::new();
        let ready = batch.proofs.iter().filter(|proof| {
            let needs = proof.needs().filter(|it| Some(it.status.identity.device) != synced_device);
            let mut paths = needs.flat_map(|needed| self.with_folders(&needed.path));
            paths.all(|path| *is_on_disk.entry(path).or_insert_with(|| self.sync(path)))
        });
        self.remove_inputs(ready.collect());
    }

    fn remove_inputs(&self, proofs: Vec<&Proof>) {
        let threads = match self.may_start_threads && proofs.len() >= LARGE_BATCH {
            // The threads that are converting leave only a part of the allowance.
            true => (os::thread_allowance() / 4).min(MOST_REMOVERS),
            false => 1,
        };
        let proofs = Queue::new(proofs.into_iter());
        on_threads(threads, || {
            while let Some((_, proof)) = proofs.next() {
                proof.remove_input().unwrap_or_else(|error| self.observer.failed(error));
            }
        });
    }

    /// `file`, and each folder that must be synced for it to keep its name.
    fn with_folders<'p>(&self, file: &'p Path) -> impl Iterator<Item = &'p Path> + use<'p> {
        let named = file.ancestors().filter(|path| path.file_name().is_some());
        let levels = if self.in_new_folders { usize::MAX } else { 1 };
        [file].into_iter().chain(named.take(levels).map(folder_of))
    }

    fn sync(&self, path: &Path) -> bool {
        match sync(path) {
            // What has gone is noticed when the input's turn comes.
            Err(error) if error.io_kind() != Some(ErrorKind::NotFound) => {
                self.observer.failed(error);
                false
            }
            _ => true,
        }
    }
}
