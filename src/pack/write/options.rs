//! The choices in writing a pack.

use std::sync::Arc;
use std::{fmt, io};

use crate::codec::MAX_BLOCK;
use crate::{Codebook, Effort, ordered};

pub(super) type Progress = Arc<dyn Fn(u64) -> io::Result<()> + Send + Sync>;

/// How a [`PackWriter`](crate::PackWriter) works.
#[derive(Clone, Default)]
pub struct PackOptions {
    pub(super) effort: Effort,
    threads: usize,
    pub(super) block_size: Option<usize>,
    pub(super) codebook: Option<Codebook>,
    pub(super) has_index: bool,
    pub(super) progress: Option<Progress>,
}

impl PackOptions {
    /// The smallest block size.
    pub const MIN_BLOCK_SIZE: usize = 1 << 10;

    /// The largest block size.
    pub const MAX_BLOCK_SIZE: usize = MAX_BLOCK;

    /// Sets how hard to work. [`Effort::Best`] also makes the default block size 1 MiB.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Trains and compresses on up to `threads` threads, which changes no byte of the pack.
    ///
    /// The default is 1, the caller's thread, and 0 means the same.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the most text in a block, or the nearest size that is allowed. Reading anything
    /// decodes a whole block, so smaller blocks give quicker random reads and a larger pack.
    ///
    /// The default is 64 KiB, or for an append the size that was last set for the pack.
    #[must_use]
    pub fn with_block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes.clamp(Self::MIN_BLOCK_SIZE, Self::MAX_BLOCK_SIZE)), ..self }
    }

    /// Stores `book` in the pack and codes all blocks against it, instead of training.
    #[must_use]
    pub fn with_codebook(self, book: &Codebook) -> Self {
        Self { codebook: Some(book.clone()), ..self }
    }

    /// Adds an index that lets a search skip most blocks. It takes up to 5% of the text.
    ///
    /// An append keeps up the index of a pack that has one, whatever this says. With `true`, it
    /// also indexes the earlier text of a pack that has none.
    #[must_use]
    pub fn with_index(self, has_index: bool) -> Self {
        Self { has_index, ..self }
    }

    /// Has `progress` told of each further stretch of input that is dealt with, in bytes, on any
    /// thread. An error from it fails the writer.
    #[doc(hidden)]
    #[must_use]
    pub fn with_progress(
        self,
        progress: impl Fn(u64) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    pub(super) fn threads(&self) -> usize {
        ordered::usable_threads(self.threads)
    }

    pub(super) fn report(&self, bytes: u64) -> io::Result<()> {
        self.progress.as_ref().map_or(Ok(()), |progress| progress(bytes))
    }
}

impl fmt::Debug for PackOptions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("PackOptions")
            .field("effort", &self.effort)
            .field("threads", &self.threads())
            .field("block_size", &self.block_size)
            .field("codebook", &self.codebook)
            .field("has_index", &self.has_index)
            .finish_non_exhaustive()
    }
}
