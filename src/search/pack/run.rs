//! Runs the jobs of a pack's search.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::candidates::Candidates;
use super::digest::{Digest, Digester};
use super::grams;
use super::plan::{Planner, Task};
use super::replay::{PackSink, Replayer};
use crate::pack::index::Query;
use crate::search::pattern::Pattern;
use crate::search::select::{Goal, Selection};
use crate::search::text::Searcher;
use crate::{Member, Pack, ordered};

/// A search of the files in a pack, in the order of their names.
pub struct PackSearch<'a> {
    pack: Pack,
    pattern: Pattern,
    selection: Selection,
    planner: Planner<'a>,
    workers: Vec<Worker>,
    replayer: Replayer,
    /// How many members need no more reading, as far as the replay has come.
    settled: AtomicU64,
}

struct Worker {
    digester: Digester,
    job: Vec<Task>,
    digest: Digest,
}

impl<'a> PackSearch<'a> {
    /// Asks the index, and reads no text yet. Only members that pass `filter` are searched.
    pub fn new(
        pack: &Pack,
        pattern: &Pattern,
        selection: Selection,
        filter: impl Fn(&Member) -> bool + Send + Sync + 'a,
    ) -> Self {
        let can_skip = pack.has_index() && !selection.invert;
        let query = if can_skip { grams::query_for(pattern.hir()) } else { Query::ANYTHING };
        let mut candidates = Candidates::new(pack, &query);
        if selection.goal == Goal::Lines {
            candidates.widen(selection.before, selection.after);
        }
        Self {
            pack: pack.clone(),
            pattern: pattern.clone(),
            selection,
            planner: Planner::new(candidates, Box::new(filter), selection),
            workers: Vec::new(),
            replayer: Replayer::new(pack, Searcher::new(pattern, selection)),
            settled: AtomicU64::new(0),
        }
    }

    /// Does up to `jobs` further jobs, each of a few MiB of text at most, and returns whether the
    /// search has ended. An error is the sink's.
    pub fn run(
        &mut self,
        jobs: usize,
        threads: usize,
        sink: &mut (impl PackSink + Send),
    ) -> io::Result<bool> {
        let Self { pack, pattern, selection, planner, workers, replayer, settled } = self;
        workers.resize_with(ordered::usable_threads(threads), || Worker {
            digester: Digester::new(pattern, *selection),
            job: Vec::new(),
            digest: Digest::default(),
        });
        let (mut jobs, mut has_ended, threads) = (0..jobs, false, workers.len());
        ordered::run(
            workers,
            |worker| {
                if jobs.next().is_none() {
                    return Ok(false);
                }
                worker.job = planner.next_job(threads, settled.load(Relaxed));
                has_ended = worker.job.is_empty();
                Ok(!has_ended)
            },
            |Worker { digester, job, digest }| {
                *digest = digester.digest(pack.store(), std::mem::take(job));
                Ok(())
            },
            |worker| {
                let digest = std::mem::take(&mut worker.digest);
                replayer.replay(digest, sink).map(|members| settled.store(members, Relaxed))
            },
        )?;
        Ok(has_ended)
    }
}
