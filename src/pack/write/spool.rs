//! Keeps a table's rows until the segment ends, in a fraction of the memory of their structs.

use std::mem;

use crate::pack::format::page::{MAX_NAME_BYTES, Page, Row};
use crate::pack::member::Member;
use crate::pack::merge::Run;

/// Rows are sorted and put away when they take this much memory.
const UNSORTED_BYTES: usize = 8 << 20;
/// Merging holds one page of each run as structs. This many fit whatever their names and targets.
const PAGE_ROWS: usize = MAX_NAME_BYTES / (2 * Member::MAX_NAME);

/// The first half of a merge sort: sorted runs, each kept as the bytes of its pages.
pub(super) struct Spool<R> {
    runs: Vec<Vec<Box<[u8]>>>,
    unsorted: Vec<R>,
    unsorted_bytes: usize,
    rows: u64,
}

impl<R: Row> Spool<R> {
    pub(super) fn new() -> Self {
        Self { runs: Vec::new(), unsorted: Vec::new(), unsorted_bytes: 0, rows: 0 }
    }

    /// Adds a row, which hides any equal one that came before it.
    pub(super) fn push(&mut self, row: R) {
        self.rows += 1;
        self.unsorted_bytes += size_of::<R>() + row.name_bytes();
        self.unsorted.push(row);
        if self.unsorted_bytes >= UNSORTED_BYTES {
            let sorted = self.take_sorted();
            let page = |rows: &[R]| Page { rows: rows.to_vec(), children: Vec::new() }.to_bytes();
            self.runs.push(sorted.chunks(PAGE_ROWS).map(|rows| page(rows).into()).collect());
        }
    }

    /// How many were added, hidden or not.
    pub(super) fn rows(&self) -> u64 {
        self.rows
    }

    fn take_sorted(&mut self) -> Vec<R> {
        let mut rows = mem::take(&mut self.unsorted);
        self.unsorted_bytes = 0;
        rows.reverse();
        rows.sort_by(R::order);
        rows.dedup_by(|hidden, kept| hidden.order(kept).is_eq());
        rows
    }

    /// From the oldest to the latest.
    pub(super) fn into_runs(mut self) -> impl Iterator<Item = Run<R>> {
        let latest: Run<R> = Box::new(self.take_sorted().into_iter().map(Ok));
        let rows = |page: Box<[u8]>| Page::<R>::parse(&page, false).expect("made here").rows;
        let run = move |pages: Vec<_>| Box::new(pages.into_iter().flat_map(rows).map(Ok)) as Run<R>;
        self.runs.into_iter().map(run).chain([latest])
    }
}
