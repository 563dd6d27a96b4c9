//! Hands the inputs to the threads one at a time, numbered in the walk's order.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use crate::cli::report::Reporter;
use crate::cli::walk::{Input, Walk};

/// The walk goes on when fewer inputs than this are ready, and then finds this many more.
const BATCH: usize = 64;

/// Listing a folder takes as long as searching several files, so the walk runs a little ahead, and
/// the other threads need not wait for the one that is listing.
pub(super) struct Queue<'a> {
    walk: Mutex<Walk<'a>>,
    ready: Mutex<Ready>,
}

#[derive(Default)]
struct Ready {
    inputs: VecDeque<Result<Input>>,
    next_ticket: u64,
}

impl<'a> Queue<'a> {
    pub(super) fn new(walk: Walk<'a>) -> Self {
        Self { walk: Mutex::new(walk), ready: Mutex::default() }
    }

    pub(super) fn next(&self) -> Option<(u64, Result<Input>)> {
        let is_running_low = self.ready().inputs.len() < BATCH;
        if is_running_low && let Ok(mut walk) = self.walk.try_lock() {
            self.refill(&mut walk);
        }
        let mut found = self.pop();
        while found.is_none() {
            let has_more = self.refill(&mut *self.walk.lock().ok()?);
            found = self.pop();
            if !has_more {
                break;
            }
        }
        found
    }

    pub(super) fn finish(&self, report: &Reporter) {
        let walk = self.walk.lock().unwrap_or_else(PoisonError::into_inner);
        walk.finish(report);
    }

    /// Returns false once the walk has ended.
    fn refill(&self, walk: &mut Walk) -> bool {
        let batch: Vec<_> = walk.take(BATCH).collect();
        let has_more = batch.len() == BATCH;
        self.ready().inputs.extend(batch);
        has_more
    }

    fn pop(&self) -> Option<(u64, Result<Input>)> {
        let mut ready = self.ready();
        let input = ready.inputs.pop_front()?;
        ready.next_ticket += 1;
        Some((ready.next_ticket - 1, input))
    }

    fn ready(&self) -> MutexGuard<'_, Ready> {
        self.ready.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
