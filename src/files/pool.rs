//! Shares inputs among threads.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use super::disk::{Entry, FileInput};
use super::error::Result;
use super::input::{HEAD_BYTES, HeadBuffer};
use super::notice::Observer;

/// The queue takes this many items at a time, once it has fewer than this ready.
const BATCH: usize = 64;

/// The small files pause when this many large ones are waiting, which bounds that list.
const MOST_WAITING: usize = 4096;

/// Hands the items of an iterator to threads one at a time, numbered from 0.
///
/// Listing a folder takes as long as reading several files, so the iterator runs a little ahead,
/// and the other threads need not wait for the one that is listing.
pub struct Queue<I: Iterator> {
    items: Mutex<I>,
    ready: Mutex<Ready<I::Item>>,
}

struct Ready<T> {
    items: VecDeque<T>,
    next_ticket: u64,
}

impl<I: Iterator> Queue<I> {
    pub fn new(items: I) -> Self {
        let ready = Ready { items: VecDeque::new(), next_ticket: 0 };
        Self { items: Mutex::new(items), ready: Mutex::new(ready) }
    }

    pub fn next(&self) -> Option<(u64, I::Item)> {
        let is_running_low = lock(&self.ready).items.len() < BATCH;
        if is_running_low && let Ok(mut items) = self.items.try_lock() {
            self.refill(&mut items);
        }
        let mut found = self.pop();
        while found.is_none() {
            let has_more = self.refill(&mut *self.items.lock().ok()?);
            found = self.pop();
            if !has_more {
                break;
            }
        }
        found
    }

    /// How many threads it could keep busy, as far as a look at its first items tells.
    pub fn demand(&self) -> usize {
        match self.refill(&mut lock(&self.items)) {
            true => usize::MAX,
            false => lock(&self.ready).items.len(),
        }
    }

    /// Returns false once the items have ended.
    fn refill(&self, items: &mut I) -> bool {
        let batch: Vec<_> = items.take(BATCH).collect();
        let has_more = batch.len() == BATCH;
        lock(&self.ready).items.extend(batch);
        has_more
    }

    fn pop(&self) -> Option<(u64, I::Item)> {
        let mut ready = lock(&self.ready);
        let item = ready.items.pop_front()?;
        ready.next_ticket += 1;
        Some((ready.next_ticket - 1, item))
    }
}

/// Runs `work` on `threads` threads, this one among them.
pub fn on_threads(threads: usize, work: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others take its share.
            let _ = thread::Builder::new().spawn_scoped(scope, &work);
        }
        work();
    });
}

/// Opens each entry and gives it to `job`, in order and on this thread.
pub fn in_order(
    mut entries: impl Iterator<Item = Result<Entry>>,
    observer: &dyn Observer,
    mut job: impl FnMut(&mut FileInput) -> Result<()>,
) {
    let (mut buffer, mut folder) = (HeadBuffer::default(), None);
    while !observer.should_stop()
        && let Some(entry) = entries.next()
    {
        let done = entry.and_then(|entry| {
            job(&mut entry.open_near(&mut folder, observer.meter())?.into_input(&mut buffer)?)
        });
        done.unwrap_or_else(|error| observer.failed(error));
    }
}

/// Gives each entry to one of the jobs that `new_job` makes, telling it how many threads it may use.
///
/// Files of up to `large` bytes go to whichever thread is free. Larger ones wait, and then take all
/// the threads one file at a time, which keeps the cores busy to the end and the memory to that of
/// one file. `threads` is asked only if there is work to share.
pub fn in_parallel<Job: FnMut(&mut FileInput) -> Result<()>>(
    entries: impl Iterator<Item = Result<Entry>> + Send,
    observer: &dyn Observer,
    threads: impl Fn() -> usize,
    large: u64,
    new_job: impl Fn(usize) -> Job + Sync,
) {
    let queue = Queue::new(entries);
    let (sharers, large) = match queue.demand() {
        0 | 1 => (1, HEAD_BYTES as u64),
        demand => (threads().min(demand), large),
    };
    let waiting = Mutex::new(Vec::new());
    let do_small = || {
        let (mut job, mut buffer, mut folder) = (new_job(1), HeadBuffer::default(), None);
        while lock(&waiting).len() < MOST_WAITING
            && !observer.should_stop()
            && let Some((_, entry)) = queue.next()
        {
            let done = entry.and_then(|entry| {
                let file = entry.open_near(&mut folder, observer.meter())?;
                if file.status.size <= large {
                    return job(&mut file.into_input(&mut buffer)?);
                }
                lock(&waiting).push(entry);
                Ok(())
            });
            done.unwrap_or_else(|error| observer.failed(error));
        }
    };
    loop {
        on_threads(sharers, do_small);
        let large_files = std::mem::take(&mut *lock(&waiting));
        if large_files.is_empty() {
            return;
        }
        in_order(large_files.into_iter().map(Ok), observer, new_job(threads()));
    }
}

/// Takes a lock whose data stays sound even if another thread panicked while holding it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
