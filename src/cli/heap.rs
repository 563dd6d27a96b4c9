//! Puts the start of the heap on huge pages.
//!
//! A short run fills a few megabytes once, with a codebook, its tables and a block. Faulting them
//! in 4 KiB at a time takes hundreds of page faults, which are a sixth of such a run.

use std::hint::black_box;

use rustix::mm::{Advice, madvise};

const HUGE_PAGE: usize = 2 << 20;
const ADVISED: usize = 3 * HUGE_PAGE;
/// Has room for `ADVISED` bytes from a huge page's start, wherever it lies itself.
const RESERVED: usize = ADVISED + HUGE_PAGE;

/// Only a hint: if glibc or the kernel does otherwise, the run is as fast as it would have been.
pub fn prefer_huge_pages() {
    // glibc maps large blocks apart from the heap, but only those larger than any freed so far.
    drop(black_box(reserve(RESERVED + HUGE_PAGE)));
    let Some(mut block) = reserve(RESERVED) else {
        return;
    };
    let padding = block.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let pages = &mut block.spare_capacity_mut()[padding..][..ADVISED];
    #[expect(unsafe_code)]
    // SAFETY: `pages` is memory that we own, and this advice changes neither its content nor
    // whether it can be accessed.
    let _ = unsafe { madvise(pages.as_mut_ptr().cast(), ADVISED, Advice::LinuxHugepage) };
    // Keeping the untouched padding makes later blocks start on the first huge page.
    block.shrink_to(padding);
    black_box(block.leak());
}

fn reserve(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    block.try_reserve_exact(bytes).ok().map(|()| block)
}
