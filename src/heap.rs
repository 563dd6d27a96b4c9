//! The command's allocator, which serves the first allocations from huge pages.
//!
//! Most of a run on one small file is page faults on the memory for its codebook: some 300 to 500
//! of them. A huge page takes one. Their memory is handed out once, by bumping a pointer, and all
//! that does not fit comes from the system's allocator.
//!
//! # Invariant
//!
//! `next` only rises, and never past the pages' end. So each of their bytes is given out at most
//! once, and is still zero then. The pages never move: the type is private, and each of its values
//! is a `static`. `System` is the safe twin, which the test holds this to.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The size of a huge page, on x86-64 and on aarch64 with pages of 4 KiB.
const PAGE: usize = 2 << 20;
/// Decompression needs one page, and compression part of a second.
const SIZE: usize = 2 * PAGE;
/// Larger buffers are for the longest block, and a small file touches little of them.
const LARGEST: usize = 1 << 20;
const _: () = assert!(LARGEST <= PAGE);

#[global_allocator]
static HEAP: Heap = Heap::new();

struct Heap {
    /// Holds the aligned pages, wherever it is loaded.
    space: UnsafeCell<[u8; SIZE + PAGE]>,
    /// The bytes of the pages that have been given out.
    next: AtomicUsize,
}

// SAFETY: By the invariant, no two allocations share a byte, and nothing else touches `space`.
unsafe impl Sync for Heap {}

impl Heap {
    const fn new() -> Self {
        Self { space: UnsafeCell::new([0; SIZE + PAGE]), next: AtomicUsize::new(0) }
    }

    #[inline]
    fn start(&self) -> *mut u8 {
        let space = self.space.get().cast::<u8>();
        space.wrapping_add(space.addr().wrapping_neg() % PAGE)
    }

    #[inline]
    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.start().addr()) < SIZE
    }

    /// Zeroed memory from the pages, if they have room.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        // Within these bounds no sum overflows, and an aligned offset is an aligned address.
        if layout.size() > LARGEST || layout.align() > LARGEST {
            return None;
        }
        let aligned = |next: usize| next.next_multiple_of(layout.align());
        let end = |next| Some(aligned(next) + layout.size()).filter(|&end| end <= SIZE);
        let before = self.next.try_update(Relaxed, Relaxed, end).ok()?;
        if before == 0 {
            // SAFETY: The advice changes no byte. Where it is refused, small pages serve as well.
            let _ = unsafe {
                rustix::mm::madvise(self.start().cast(), SIZE, rustix::mm::Advice::LinuxHugepage)
            };
        }
        Some(self.start().wrapping_add(aligned(before)))
    }
}

// SAFETY: Blocks from the pages are aligned, apart and zeroed, and all others are `System`'s.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller's promises are those that `System` asks for.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: As in `alloc`.
        self.take(layout).unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.holds(block) {
            // SAFETY: It came from `System`, with this layout.
            unsafe { System.dealloc(block, layout) };
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: The caller promises that `size` makes a layout, and that `block` has `layout`.
        unsafe {
            if !self.holds(block) {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                block.copy_to_nonoverlapping(moved, size.min(layout.size()));
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Makes the same random calls on any allocator. Gives what the blocks held along the way.
    fn contents(heap: &impl GlobalAlloc, seed: u64) -> Vec<Vec<u8>> {
        let (mut random, mut live, mut seen) = (fastrand::Rng::with_seed(seed), vec![], vec![]);
        for fill in 1..=u8::MAX {
            let scale = random.u32(..22);
            let size = random.usize(1..=1 << scale);
            let layout = Layout::from_size_align(size, 1 << random.u32(..13)).unwrap();
            // SAFETY: Each block is used within its layout, and is initialised before it is read.
            unsafe {
                let block = if random.bool() || live.is_empty() {
                    (heap.alloc_zeroed(layout), layout)
                } else {
                    let (old, was): (*mut u8, Layout) =
                        live.swap_remove(random.usize(..live.len()));
                    let block = heap.realloc(old, was, size);
                    let kept = size.min(was.size());
                    block.add(kept).write_bytes(0, size - kept);
                    (block, Layout::from_size_align(size, was.align()).unwrap())
                };
                assert!(block.0.addr().is_multiple_of(block.1.align()));
                seen.push(std::slice::from_raw_parts(block.0, size).to_vec());
                block.0.write_bytes(fill, size);
                live.push(block);
            }
        }
        for (block, layout) in live {
            // SAFETY: As above.
            unsafe {
                seen.push(std::slice::from_raw_parts(block, layout.size()).to_vec());
                heap.dealloc(block, layout);
            }
        }
        seen
    }

    #[test]
    fn blocks_hold_what_they_would_with_the_system_allocator() {
        static HEAPS: [Heap; 8] = [const { Heap::new() }; 8];
        for (seed, heap) in (0..).zip(&HEAPS) {
            assert!(contents(heap, seed) == contents(&System, seed), "seed {seed}");
            assert!(heap.next.load(Relaxed) > SIZE / 2, "the pages were hardly used");
        }
    }

    #[test]
    fn threads_never_share_a_byte() {
        static SHARED: Heap = Heap::new();
        let barrier = std::sync::Barrier::new(4);
        let work = |fill: u8| {
            let mut random = fastrand::Rng::with_seed(fill.into());
            barrier.wait();
            // Together, the threads ask for more than the pages have.
            let blocks: Vec<_> = (0..SIZE / 64)
                .map(|_| {
                    let layout = Layout::array::<u8>(random.usize(1..64)).unwrap();
                    // SAFETY: The block has the layout's size, which is not 0.
                    unsafe {
                        let block = SHARED.alloc(layout);
                        block.write_bytes(fill, layout.size());
                        (block, layout)
                    }
                })
                .collect();
            barrier.wait();
            for (block, layout) in blocks {
                // SAFETY: The block has this layout, and has been filled.
                unsafe {
                    let bytes = std::slice::from_raw_parts(block, layout.size());
                    assert!(bytes.iter().all(|&byte| byte == fill));
                    SHARED.dealloc(block, layout);
                }
            }
        };
        std::thread::scope(|scope| {
            for fill in 1..=4 {
                scope.spawn(move || work(fill));
            }
        });
    }
}
