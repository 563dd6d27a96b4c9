//! Works through many records, a chunk at a time, on one thread or several.

use super::records::Records;
use crate::{Result, ordered};

/// A chunk ends once it holds this much. It stays in the cache, and is worth handing to a thread.
const CHUNK_BYTES: usize = 32 << 10;
const CHUNK_RECORDS: usize = 1024;

/// Whether records have frames around them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Framed,
    Bare,
}

/// One thread's coder and buffers.
pub(super) struct Worker<C> {
    pub(super) coder: C,
    chunk: Records,
    results: Records,
}

/// Appends to `out` what `convert` makes of `records`, in order and up to its first error.
///
/// `workers` is kept between calls, and filled up to `threads` with the coders that `new_coder` makes.
pub(super) fn run<C: Send>(
    workers: &mut Vec<Worker<C>>,
    threads: usize,
    new_coder: impl Fn() -> C,
    records: impl Iterator<Item: AsRef<[u8]>> + Send,
    out: &mut Records,
    convert: impl Fn(&mut C, &mut Records, &mut Records) -> Result<()> + Sync,
) -> Result<()> {
    workers.resize_with(threads, || Worker {
        coder: new_coder(),
        chunk: Records::new(),
        results: Records::new(),
    });
    // The end can cut a chunk short, and the next fetch then asks again.
    let mut records = records.fuse();
    let mut fetch = |chunk: &mut Records| {
        chunk.clear();
        while chunk.len() < CHUNK_RECORDS
            && chunk.bytes.len() < CHUNK_BYTES
            && let Some(record) = records.next()
        {
            chunk.push(record.as_ref());
        }
        !chunk.is_empty()
    };
    if let [Worker { coder, chunk, .. }] = &mut workers[..] {
        while fetch(chunk) {
            convert(coder, chunk, out)?;
        }
        return Ok(());
    }
    // An error waits beside its worker until the texts before it have been delivered.
    ordered::run(
        &mut Vec::from_iter(workers.iter_mut().map(|worker| (worker, None))),
        |(worker, _)| Ok(fetch(&mut worker.chunk)),
        |(Worker { coder, chunk, results }, error)| {
            results.clear();
            *error = convert(coder, chunk, results).err();
            Ok(())
        },
        |(worker, error)| {
            out.append(&worker.results);
            error.take().map_or(Ok(()), Err)
        },
    )
}
