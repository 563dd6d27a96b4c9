//! Runs the jobs of a pack's search.

use std::convert::Infallible;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::candidates::Candidates;
use super::digest::Digester;
use super::grams;
use super::plan::{Planner, Task};
use super::replay::{PackSink, Replayer};
use crate::ordered::{self, Sequencer};
use crate::pack::index::Query;
use crate::search::pattern::Pattern;
use crate::search::select::{Goal, Selection};
use crate::search::text::Searcher;
use crate::{Member, Pack};

/// The most memory for digests that wait for their turn while their threads go on.
const MOST_PARKED: usize = 8 << 20;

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
        });
        let (mut jobs, mut has_ended, threads) = (0..jobs, false, workers.len());
        let replay =
            |digest| replayer.replay(digest, sink).map(|members| settled.store(members, Relaxed));
        let outlet = Sequencer::new(replay, MOST_PARKED);
        let fetch = |worker: &mut Worker| {
            if jobs.next().is_none() {
                return Ok::<_, Infallible>(false);
            }
            worker.job = planner.next_job(threads, settled.load(Relaxed));
            has_ended = worker.job.is_empty();
            Ok(!has_ended)
        };
        ordered::share(workers, fetch, |Worker { digester, job }, ticket, _| {
            let _guard = outlet.close_on_panic();
            let digest = digester.digest(pack.store(), std::mem::take(job));
            outlet.finish_or_park(ticket, digest.memory(), |replay| replay(digest))
        });
        outlet.into_parts().1?;
        Ok(has_ended)
    }
}
