//! What a pack holds, in figures.

use std::collections::BTreeSet;

use super::pack::Pack;
use crate::pack::member::MemberKind;
use crate::pack::source::Extent;
use crate::{Error, Result};

/// Counts and sizes in bytes. Hidden members count only where they take room.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct PackSummary {
    pub files: u64,
    pub folders: u64,
    pub links: u64,
    /// Of all files.
    pub original_size: u64,
    /// Of the text, in which equal files stand once.
    pub text_size: u64,
    pub size: u64,
    pub blocks: u64,
    pub largest_block: u64,
    pub codebooks: u64,
    pub codebook_size: u64,
    pub index_size: Option<u64>,
    /// What follows the pack in its file: an append that is under way, or one that was killed.
    pub uncommitted_size: u64,
}

impl Pack {
    /// Reads all tables, and no text.
    #[doc(hidden)]
    pub fn summary(&self) -> Result<PackSummary> {
        let (store, mut summary) = (self.store(), PackSummary::default());
        for member in self.members() {
            let member = member?;
            summary.original_size = summary.original_size.saturating_add(member.size());
            *match member.kind() {
                MemberKind::File => &mut summary.files,
                MemberKind::Folder => &mut summary.folders,
                MemberKind::Link => &mut summary.links,
            } += 1;
        }
        let mut books = BTreeSet::new();
        for block in store.blocks() {
            let block = block?;
            summary.largest_block = summary.largest_block.max(block.length);
            if block.book != Extent::default() && books.insert(block.book) {
                summary.codebook_size = summary.codebook_size.saturating_add(block.book.size);
            }
        }
        let mut index_size = 0;
        for piece in store.index_pieces() {
            index_size = piece?.extent.size.saturating_add(index_size);
        }
        Ok(PackSummary {
            text_size: self.text_size(),
            size: store.source.end,
            blocks: store.total().block,
            codebooks: books.len() as u64,
            index_size: store.latest().is_indexed.then_some(index_size),
            uncommitted_size: self.uncommitted_size()?,
            ..summary
        })
    }

    /// Its own length in bytes.
    #[doc(hidden)]
    pub fn size(&self) -> u64 {
        self.store().source.end
    }

    /// The length of the text, in which equal files stand once.
    #[doc(hidden)]
    pub fn text_size(&self) -> u64 {
        self.store().total().offset
    }

    /// How many bytes follow the pack in its file by now.
    #[doc(hidden)]
    pub fn uncommitted_size(&self) -> Result<u64> {
        let source = &self.store().source;
        Ok(source.inner.size().map_err(Error::Io)?.saturating_sub(source.end))
    }
}
