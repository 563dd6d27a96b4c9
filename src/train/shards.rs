//! Spreads a list's items over threads.

use std::ops::Range;
use std::{panic, thread};

/// Each shard has tables of its own, so more would cost memory and gain little.
const MAX_SHARDS: usize = 8;
/// Less work than this is not worth a thread.
const MIN_WEIGHT: usize = 1 << 15;

/// Cuts `0..count` into shards of about equal weight, and gives what `work` makes of each, in order.
pub(super) fn in_shards<T: Send>(
    threads: usize,
    count: usize,
    weight: impl Fn(usize) -> usize,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let total: usize = (0..count).map(&weight).sum();
    let share = total.div_ceil(threads.clamp(1, MAX_SHARDS)).max(MIN_WEIGHT);
    let mut shards = Vec::new();
    let (mut start, mut passed) = (0, 0);
    for item in 0..count {
        if (share * (shards.len() + 1)..total).contains(&passed) {
            shards.push(start..item);
            start = item;
        }
        passed += weight(item);
    }
    let work = &work;
    thread::scope(|scope| {
        let spawn = |shard: &Range<usize>| {
            let shard = shard.clone();
            thread::Builder::new().spawn_scoped(scope, move || work(shard))
        };
        let spawned: Vec<_> = shards.iter().map(spawn).collect();
        let last = work(start..count);
        let finish =
            |(shard, spawned): (Range<usize>, std::io::Result<thread::ScopedJoinHandle<T>>)| {
                match spawned {
                    Ok(thread) => thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
                    Err(_) => work(shard),
                }
            };
        shards.into_iter().zip(spawned).map(finish).chain([last]).collect()
    })
}
