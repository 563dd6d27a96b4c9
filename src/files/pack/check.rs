//! Verifies a pack, and names the members that damage has cost.

use std::ops::Range;

use super::open::{Counts, PackFile};
use crate::files::error::{Cause, Error};
use crate::files::notice::{Notice, Observer};

/// Checks every byte. Gives what the pack holds if it is sound, and tells the observer if not.
pub fn check(file: &PackFile, threads: usize, observer: &dyn Observer) -> Option<Counts> {
    let mut is_sound = true;
    let mut fail = |error| {
        is_sound = false;
        observer.failed(error);
    };
    // Stretches of the text, in order. The blocks of one damaged codebook make one stretch.
    let mut lost: Vec<Range<u64>> = Vec::new();
    let blocks = file.pack.verify_blocks(threads, |span, outcome| {
        file.advance(span.end - span.start, observer)?;
        match (outcome, lost.last_mut()) {
            (Ok(()), _) => {}
            (Err(_), Some(stretch)) if stretch.end == span.start => stretch.end = span.end,
            (Err(error), _) => {
                fail(file.explain(error));
                lost.push(span);
            }
        }
        Ok(())
    });
    for error in [blocks, file.pack.verify_rest()].into_iter().filter_map(Result::err) {
        fail(file.explain(error));
    }
    let mut counts = Counts::default();
    for member in file.pack.members().flatten() {
        let span = member.span();
        let next_lost = lost.get(lost.partition_point(|stretch| stretch.end <= span.start));
        if next_lost.is_some_and(|stretch| stretch.start < span.end) {
            fail(Error::at(&file.path, Cause::InDamagedBlock(member.name().into())));
        }
        counts.add(&member);
    }
    if let Ok(size @ 1..) = file.pack.uncommitted_size() {
        observer.noticed(Notice::BytesAfterPack(file.path.clone(), size));
    }
    is_sound.then_some(counts)
}
