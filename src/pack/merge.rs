//! A k-way merge of sorted tables, in which a later table's row hides an equal one.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::format::page::Row;
use crate::Result;

pub(super) type Run<R> = Box<dyn Iterator<Item = Result<R>> + Send + Sync>;

/// The rows of all runs, in order. A run's errors are passed on, and the run is then asked again.
pub(super) struct Merge<R> {
    runs: Vec<Run<R>>,
    heads: BinaryHeap<Head<R>>,
    /// The runs whose next row is not among the heads yet.
    behind: Vec<usize>,
}

impl<R: Row> Merge<R> {
    /// `runs` go from the oldest to the latest.
    pub(super) fn new(runs: Vec<Run<R>>) -> Self {
        Self { behind: (0..runs.len()).collect(), heads: BinaryHeap::new(), runs }
    }
}

impl<R: Row> Iterator for Merge<R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        if let [only] = &mut self.runs[..] {
            return only.next();
        }
        while let Some(&run) = self.behind.last() {
            match self.runs[run].next() {
                Some(Ok(row)) => self.heads.push(Head { row, run }),
                Some(Err(error)) => return Some(Err(error)),
                None => {}
            }
            self.behind.pop();
        }
        let Head { row, run } = self.heads.pop()?;
        self.behind.push(run);
        while self.heads.peek().is_some_and(|hidden| hidden.row.order(&row).is_eq()) {
            self.behind.extend(self.heads.pop().map(|hidden| hidden.run));
        }
        Some(Ok(row))
    }
}

/// The greatest is the first row, and among equal rows the latest.
struct Head<R> {
    row: R,
    run: usize,
}

impl<R: Row> Ord for Head<R> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.row.order(&self.row).then(self.run.cmp(&other.run))
    }
}

impl<R: Row> PartialOrd for Head<R> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<R: Row> PartialEq for Head<R> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<R: Row> Eq for Head<R> {}
