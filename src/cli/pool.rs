//! Shares the inputs among threads.
//!
//! Small files go to whichever thread is free. Large ones wait, and then take all the threads one
//! file at a time, which keeps the cores busy to the end and the memory to that of one file.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use anyhow::Result;

use super::plan::Plan;
use super::report::Reporter;
use super::source::{HEAD_BYTES, HeadBuffer, Source};
use super::walk::{Input, Walk};

/// The small files pause when this many large ones are waiting.
const MOST_WAITING: usize = 4096;

/// Gives each input to `job` in order, on this thread.
pub fn in_order(plan: &Plan, report: &Reporter, mut job: impl FnMut(&mut Source) -> Result<()>) {
    let (mut walk, mut buffer) = (Walk::new(plan), HeadBuffer::default());
    while !report.should_stop()
        && let Some(input) = walk.next()
    {
        let done = input.and_then(|input| job(&mut Source::open(&input, &mut buffer, report)?));
        done.unwrap_or_else(|error| report.error(&error));
    }
    walk.finish(report);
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

/// Gives each input to one of the jobs that `new_job` makes, telling it how many threads it may
/// use. Files over `large` bytes count as large.
pub fn in_parallel<Job: FnMut(&mut Source) -> Result<()>>(
    plan: &Plan,
    report: &Reporter,
    large: u64,
    new_job: impl Fn(usize) -> Job + Sync,
) {
    if plan.reads_a_stream() || plan.writes_to_stdout() {
        return in_order(plan, report, new_job(plan.threads()));
    }
    let mut walk = Walk::new(plan);
    let ahead: VecDeque<_> = walk.by_ref().take(2).collect();
    let (threads, large) = match ahead.len() {
        0 | 1 => (1, HEAD_BYTES as u64),
        _ => (plan.threads(), large),
    };
    let queue = Mutex::new(Queue { ahead, walk, waiting: Vec::new() });
    let pool = Pool { queue, report, large };
    loop {
        on_threads(threads, || pool.do_small(new_job(1)));
        let waiting = std::mem::take(&mut pool.queue().waiting);
        if waiting.is_empty() {
            break;
        }
        pool.do_large(&waiting, new_job(plan.threads()));
    }
    pool.queue().walk.finish(report);
}

struct Queue<'a> {
    ahead: VecDeque<Result<Input>>,
    walk: Walk<'a>,
    waiting: Vec<Input>,
}

struct Pool<'a> {
    queue: Mutex<Queue<'a>>,
    report: &'a Reporter,
    large: u64,
}

impl<'a> Pool<'a> {
    fn queue(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_input(&self) -> Option<Result<Input>> {
        let mut queue = self.queue();
        if queue.waiting.len() >= MOST_WAITING {
            return None;
        }
        queue.ahead.pop_front().or_else(|| queue.walk.next())
    }

    fn do_small(&self, mut job: impl FnMut(&mut Source) -> Result<()>) {
        let mut buffer = HeadBuffer::default();
        while let Some(input) = self.next_input() {
            let done = input.and_then(|input| {
                let mut source = Source::open(&input, &mut buffer, self.report)?;
                if source.metadata.len() <= self.large {
                    return job(&mut source);
                }
                self.queue().waiting.push(input);
                Ok(())
            });
            done.unwrap_or_else(|error| self.report.error(&error));
        }
    }

    fn do_large(&self, inputs: &[Input], mut job: impl FnMut(&mut Source) -> Result<()>) {
        let mut buffer = HeadBuffer::default();
        for input in inputs {
            let opened = Source::open(input, &mut buffer, self.report);
            let done = opened.map_err(Into::into).and_then(|mut it| job(&mut it));
            done.unwrap_or_else(|error| self.report.error(&error));
        }
    }
}
