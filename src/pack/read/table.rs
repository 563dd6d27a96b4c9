//! Searching and scanning one table.

use std::any::{Any, TypeId};
use std::sync::Arc;

use crate::pack::cache::Cache;
use crate::pack::format::block::Opener;
use crate::pack::format::footer::Root;
use crate::pack::format::page::{Page, Row};
use crate::pack::source::{Extent, Source};
use crate::{Codebook, Error, Result};

/// Room for the pages of about 150,000 members.
const CACHE_BYTES: usize = 16 << 20;

/// A page's extent, the type of its rows, and whether it is a branch.
type PageKey = (Extent, TypeId, bool);

/// The pages of all of a pack's tables.
pub(super) struct Pages {
    source: Arc<Source>,
    cache: Cache<PageKey, Arc<dyn Any + Send + Sync>>,
}

impl Pages {
    pub(super) fn new(source: Arc<Source>) -> Self {
        Self { source, cache: Cache::new(CACHE_BYTES) }
    }

    fn read<R: Row>(&self, opener: &mut Opener, extent: Extent, height: u64) -> Result<Page<R>> {
        let bytes = opener.open(&self.source, extent, || Ok(Codebook::built_in()))?;
        Page::parse(bytes, height > 0)
    }

    fn cached<R: Row>(&self, extent: Extent, height: u64) -> Result<Arc<Page<R>>> {
        let page = self.cache.get((extent, TypeId::of::<R>(), height > 0), || {
            let page = self.read::<R>(&mut Opener::default(), extent, height)?;
            let memory = page.memory();
            Ok((Arc::new(page), memory))
        })?;
        Ok(page.downcast().expect("the key has the type"))
    }

    /// The last row for which `is_early` holds. As for a binary search, those rows must come first.
    pub(super) fn find<R: Row>(
        &self,
        root: Root,
        is_early: impl Fn(&R) -> bool,
    ) -> Result<Option<R>> {
        if root.rows == 0 {
            return Ok(None);
        }
        let (mut height, mut page) = (root.height, self.cached::<R>(root.page, root.height)?);
        // The first row after those below `page`.
        let mut next = None;
        while let Some(at) = page.rows.partition_point(&is_early).checked_sub(1) {
            if height == 0 {
                return Ok(Some(page.rows[at].clone()));
            }
            height -= 1;
            let child = self.cached::<R>(page.children[at], height)?;
            next = page.rows.get(at + 1).cloned().or(next);
            let last = &child.rows[child.rows.len() - 1];
            if child.rows[0] != page.rows[at] || next.as_ref().is_some_and(|it| !last.precedes(it))
            {
                return Err(out_of_order());
            }
            page = child;
        }
        Ok(None)
    }
}

fn out_of_order() -> Error {
    Error::damaged("the pages of a table are out of order")
}

/// All rows of a table. A damaged page gives one error, and the scan goes on after it.
pub(super) struct Scan<R> {
    pages: Arc<Pages>,
    opener: Opener,
    /// Until the first row is asked for.
    root: Option<Root>,
    height: u64,
    /// From the root down: each branch with the number of children that were entered.
    branches: Vec<(Page<R>, usize)>,
    leaf: std::vec::IntoIter<R>,
    /// The greatest row so far, which the next page must pass. So no page is entered twice.
    passed: Option<R>,
    /// What the footer leads one to expect, as long as no page was lost.
    rows_left: Option<u64>,
}

impl<R: Row> Scan<R> {
    pub(super) fn new(pages: &Arc<Pages>, root: Root) -> Self {
        Self {
            pages: pages.clone(),
            opener: Opener::default(),
            root: Some(root).filter(|root| root.rows > 0),
            height: root.height,
            branches: Vec::new(),
            leaf: Vec::new().into_iter(),
            passed: None,
            rows_left: Some(root.rows),
        }
    }

    /// Enters the next page in depth-first order, if there is one.
    fn advance(&mut self) -> Result<bool> {
        while self.branches.pop_if(|(page, entered)| *entered == page.rows.len()).is_some() {}
        let (extent, first) = if let Some(root) = self.root.take() {
            (root.page, None)
        } else if let Some((page, entered)) = self.branches.last_mut() {
            let (extent, first) = (page.children[*entered], page.rows[*entered].clone());
            let is_passed = |passed: &R| passed.order(&first).is_ge();
            if *entered > 0 && self.passed.as_ref().is_some_and(is_passed) {
                self.branches.clear();
                return Err(out_of_order());
            }
            *entered += 1;
            self.passed = Some(first.clone());
            (extent, Some(first))
        } else {
            return self.count_rows(None).map(|()| false);
        };
        let height = self.height - self.branches.len() as u64;
        let page = self.pages.read::<R>(&mut self.opener, extent, height)?;
        if first.is_some_and(|first| first != page.rows[0]) {
            return Err(out_of_order());
        }
        if height > 0 {
            self.branches.push((page, 0));
        } else {
            self.count_rows(Some(page.rows.len() as u64))?;
            self.passed = page.rows.last().cloned();
            self.leaf = page.rows.into_iter();
        }
        Ok(true)
    }

    /// Takes note of a leaf's rows, or of the table's end.
    fn count_rows(&mut self, leaf: Option<u64>) -> Result<()> {
        match (&mut self.rows_left, leaf) {
            (None, _) | (Some(0), None) => {}
            (Some(left), Some(rows)) if rows <= *left => *left -= rows,
            _ => {
                self.branches.clear();
                return Err(Error::damaged("a table has other rows than its footer counts"));
            }
        }
        Ok(())
    }
}

impl<R: Row> Iterator for Scan<R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        loop {
            if let Some(row) = self.leaf.next() {
                return Some(Ok(row));
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => {
                    self.rows_left = None;
                    return Some(Err(error));
                }
            }
        }
    }
}
