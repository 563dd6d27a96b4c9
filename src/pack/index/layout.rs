//! The bytes of a piece, as docs/format.md specifies them.

use twox_hash::XxHash3_64;

use super::bits::BitSet;
use crate::{Error, Result};

/// A query reads and checks whole pages, so they are as short as a read from disk.
pub(super) const PAGE_BYTES: usize = 4096;
const CHECK_BYTES: usize = 4;
/// What a page holds before its check.
pub(super) const CONTENT_BYTES: usize = PAGE_BYTES - CHECK_BYTES;
pub(super) const HEADER_BYTES: usize = 6;

/// The dimensions of a piece.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub(super) blocks: usize,
    pub(super) rows: usize,
    pub(super) bucket_bits: u8,
    pub(super) lists_common: bool,
}

impl Shape {
    /// Reads the header of a piece of `blocks` blocks that takes `length` bytes.
    pub(super) fn parse(content: &[u8], blocks: usize, length: u64) -> Result<Self> {
        let shape = match *content {
            [a, b, c, d, bucket_bits @ 1..=30, common @ 0..=1, ..] => {
                let rows = u32::from_le_bytes([a, b, c, d]) as usize;
                Some(Self { blocks, rows, bucket_bits, lists_common: common == 1 })
            }
            _ => None,
        };
        let fits = |shape: &Self| shape.rows > 0 && shape.stored_length() == length.into();
        shape.filter(fits).ok_or_else(|| Error::damaged("the search index has a bad header"))
    }

    /// Many buckets share a row.
    pub(super) fn row_of(self, bucket: usize) -> usize {
        ((bucket as u64 * self.rows as u64) >> self.bucket_bits) as usize
    }

    /// Where the bits of `row` begin, counted from the end of the header. Before the first come the
    /// bits of the unfiltered blocks, and those of the common buckets.
    pub(super) fn start_of_row(self, row: usize) -> usize {
        self.start_of_common() + self.common_bits() + row * self.blocks
    }

    pub(super) fn start_of_common(self) -> usize {
        self.blocks
    }

    pub(super) fn common_bits(self) -> usize {
        usize::from(self.lists_common) << self.bucket_bits
    }

    /// Wide enough for whatever a damaged header claims.
    fn stored_length(self) -> u128 {
        let bits = (1 + self.rows as u128) * self.blocks as u128 + self.common_bits() as u128;
        let content = HEADER_BYTES as u128 + bits.div_ceil(8);
        content + content.div_ceil(CONTENT_BYTES as u128) * CHECK_BYTES as u128
    }

    /// The piece that has `bits` after its header, and whose first block has the given number.
    pub(super) fn store(self, bits: &BitSet, first_block: u64) -> Vec<u8> {
        let mut content = Vec::from((self.rows as u32).to_le_bytes());
        content.extend([self.bucket_bits, self.lists_common.into()]);
        content.extend(bits.0.iter().flat_map(|word| word.to_le_bytes()));
        content.truncate(HEADER_BYTES + self.start_of_row(self.rows).div_ceil(8));

        let mut piece = Vec::new();
        for (page, content) in (0..).zip(content.chunks(CONTENT_BYTES)) {
            piece.extend(content);
            piece.extend(check(content, first_block, page));
        }
        piece
    }
}

/// The content of the page that is `stored`, if it passes its check.
pub(super) fn open_page(stored: &[u8], first_block: u64, page: u64) -> Result<&[u8]> {
    match stored.split_last_chunk() {
        Some((content, &found)) if found == check(content, first_block, page) => Ok(content),
        _ => Err(Error::damaged("the search index fails its checksum")),
    }
}

/// The seed keeps a page from passing in the place of another.
fn check(content: &[u8], first_block: u64, page: u64) -> [u8; CHECK_BYTES] {
    let seed = (first_block << 32).wrapping_add(page);
    (XxHash3_64::oneshot_with_seed(seed, content) as u32).to_le_bytes()
}
