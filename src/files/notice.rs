//! How work on many files tells its caller what happened on the way.

use std::path::PathBuf;
use std::sync::atomic::AtomicU64;

use super::error::Error;
use crate::CodebookId;

/// Something that a user should hear of, though nothing failed.
#[derive(Debug)]
pub enum Notice {
    /// The codebook that was at `path` has been copied to `kept`.
    OldCodebookKept {
        path: PathBuf,
        kept: PathBuf,
    },
    NotRemoved(PathBuf, Kept),
    /// The inputs whose outputs need this codebook are not removed.
    CodebookNotOnDisk(CodebookId),
    /// This input had another size in the end than when it was opened.
    Resized(PathBuf),
    /// A walk came across the pack that it is for.
    PackLeftOut(PathBuf),
    PackMadePrivate {
        pack: PathBuf,
        input: PathBuf,
    },
    /// Another run has this pack's lock.
    WaitingForPack(PathBuf),
    /// So many bytes follow the pack in this file.
    BytesAfterPack(PathBuf, u64),
}

/// Why an input was not removed.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Kept {
    #[error("it is not a file")]
    StandardInput,
    #[error("it is not a plain file")]
    NotPlain,
    #[error("its output is not a file that can be verified")]
    OutputIsStream,
    #[error("it is the codebook")]
    CodebookInUse,
    #[error("it is a codebook")]
    Codebook,
    #[error("a classic file has no checksum to show that the codebook was the right one")]
    Unverifiable,
    #[error("not all of it was restored to a folder")]
    PartlyRestored,
    #[error("the file has bytes after the pack's end")]
    BytesAfterPack,
}

/// Hears from all the threads of a run.
pub trait Observer: Sync {
    /// One file has failed, and the work goes on with the others.
    fn failed(&self, error: Error);

    fn noticed(&self, notice: Notice);

    /// Whether to leave the remaining files undone.
    fn should_stop(&self) -> bool {
        false
    }

    /// Where to add up the bytes that are read from inputs, if anybody wants to know.
    fn meter(&self) -> Option<&AtomicU64> {
        None
    }
}
