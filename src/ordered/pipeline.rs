//! Works on blocks in parallel and delivers them in order.
//!
//! Each thread fetches a job, works on it, and waits for its turn to deliver it. There is no
//! queue, so memory is one job per thread, and a slow writer holds the reader back.

use std::sync::Mutex;
use std::thread::{self, Scope};

use super::sequencer::Sequencer;

/// More threads than this would only wait for the one reader and the one writer.
const MAX_THREADS: usize = 256;

/// How many threads to run when a caller asks for `requested`.
pub fn usable_threads(requested: usize) -> usize {
    requested.clamp(1, MAX_THREADS)
}

/// Runs jobs on at most one thread per worker, the caller's thread among them.
///
/// `fetch` loads the next job into a worker, or returns false. The result is the error of the
/// earliest job that failed, and every job before that one has been delivered.
pub fn run<W: Send, E: Send>(
    workers: &mut [W],
    fetch: impl FnMut(&mut W) -> Result<bool, E> + Send,
    work: impl Fn(&mut W) -> Result<(), E> + Sync,
    deliver: impl FnMut(&mut W) -> Result<(), E> + Send,
) -> Result<(), E> {
    let outlet = Sequencer::new(deliver, 0);
    share(workers, fetch, |worker, ticket, fetched| {
        // A caller's closures may panic, and the other threads must not then wait for ever.
        let _guard = outlet.close_on_panic();
        let outcome = fetched.and_then(|()| work(worker));
        outlet.finish(ticket, |deliver| outcome.and_then(|()| deliver(worker)))
    });
    outlet.into_parts().1
}

/// The threads of [`run`], for a caller with its own [`Sequencer`]. `serve` gets each job with its
/// ticket and the outcome of fetching it, and returns whether its thread should go on.
pub fn share<W: Send, E>(
    workers: &mut [W],
    fetch: impl FnMut(&mut W) -> Result<bool, E> + Send,
    serve: impl Fn(&mut W, u64, Result<(), E>) -> bool + Sync,
) {
    let pipeline = Pipeline { intake: Mutex::new(Intake { fetch, next_ticket: Some(0) }), serve };
    thread::scope(|scope| pipeline.work(scope, workers));
}

struct Pipeline<F, S> {
    intake: Mutex<Intake<F>>,
    serve: S,
}

struct Intake<F> {
    fetch: F,
    /// `None` once the input has ended or failed.
    next_ticket: Option<u64>,
}

impl<F, S> Pipeline<F, S> {
    fn work<'scope, W: Send, E>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        workers: &'scope mut [W],
    ) where
        F: FnMut(&mut W) -> Result<bool, E> + Send,
        S: Fn(&mut W, u64, Result<(), E>) -> bool + Sync,
    {
        let Some((worker, idle)) = workers.split_first_mut() else {
            return;
        };
        let mut idle = Some(idle).filter(|idle| !idle.is_empty());
        while let Some((ticket, fetched)) = self.fetch(worker) {
            // Each thread that finds work starts one more, so a short input starts few. If the
            // system refuses a thread, those already running do the rest.
            if let Some(idle) = idle.take() {
                let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope, idle));
            }
            if !(self.serve)(worker, ticket, fetched) {
                break;
            }
        }
    }

    fn fetch<W, E>(&self, worker: &mut W) -> Option<(u64, Result<(), E>)>
    where
        F: FnMut(&mut W) -> Result<bool, E>,
    {
        let mut intake = self.intake.lock().ok()?;
        let ticket = intake.next_ticket.take()?;
        match (intake.fetch)(worker) {
            Ok(true) => {
                intake.next_ticket = Some(ticket + 1);
                Some((ticket, Ok(())))
            }
            Ok(false) => None,
            Err(error) => Some((ticket, Err(error))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Result};

    /// Runs the jobs 1 to 500 on four threads, calling `hook` with each stage and job.
    fn run_jobs(hook: impl Fn(&str, u32) -> Result<()> + Sync) -> (Vec<u32>, Result<()>) {
        let (mut fetched, mut delivered) = (0, Vec::new());
        let result = run(
            &mut [0; 4],
            |job| {
                fetched += 1;
                *job = fetched;
                hook("fetch", *job).map(|()| *job <= 500)
            },
            |job| hook("work", *job),
            |job| hook("deliver", *job).map(|()| delivered.push(*job)),
        );
        (delivered, result)
    }

    #[test]
    fn delivers_all_that_precedes_the_earliest_failure() {
        for failing in ["fetch", "work", "deliver"] {
            let (delivered, result) = run_jobs(|stage, job| match job {
                300.. if stage == failing => Err(Error::OverLimit(job.into())),
                _ => Ok(()),
            });
            assert_eq!(delivered, Vec::from_iter(1..300), "{failing}");
            assert!(matches!(result, Err(Error::OverLimit(300))), "{failing}");
        }
    }

    #[test]
    fn a_panic_in_any_stage_reaches_the_caller() {
        for failing in ["fetch", "work", "deliver"] {
            let hook = |stage: &str, job| {
                assert!(stage != failing || job != 300);
                Ok(())
            };
            assert!(std::panic::catch_unwind(|| run_jobs(hook)).is_err(), "{failing}");
        }
    }
}
