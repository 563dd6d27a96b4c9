//! Makes the filters of blocks, and turns them into pieces.

use std::ops::Range;

use memchr::{memchr, memchr3, memrchr};

use super::bits::BitSet;
use super::gram::Gram;
use super::layout::Shape;

/// The text that a piece covers. Its filters take half as much memory until it is written.
const PIECE_TEXT: usize = 64 << 20;

/// The most that a piece takes, before its checks, for each 1,000 bytes of text: just under 5%.
const BITS_PER_THOUSAND_BYTES: usize = 390;

/// With this many rows for each gram of the average block, a twelfth of the bits are set. More would
/// buy little, so text with few distinct grams gets a smaller index.
const ROWS_PER_GRAM: usize = 12;

/// A bucket that one block in so many has is common: it rules out few blocks, yet fills a row that
/// rare grams share. Leaving out less common ones too hurts patterns made of ordinary words.
const COMMON_SHARE: usize = 2;

/// With fewer blocks, the list of common buckets would take over a tenth of the piece.
const LEAST_BLOCKS_TO_LIST_COMMON: usize = 128;

/// A line longer than this many blocks would nearly fill the filter of each.
const LONGEST_LINE_IN_BLOCKS: usize = 4;

/// The buckets of a block's grams, or `None` for a block that every search must read.
type Filter = Option<BitSet>;

/// What the index needs of one block. Making it is most of the work, and needs no other block.
pub(crate) struct BlockGrams {
    filter: Filter,
    length: usize,
    /// The text up to the first end of a line, or all if there is none.
    head: Vec<u8>,
    /// The text after the last end of a line, if there is one.
    tail: Option<Vec<u8>>,
}

impl BlockGrams {
    /// For a block at the offset `start` of a text in which members end at `member_ends`, in order.
    pub(crate) fn new(text: &[u8], start: usize, member_ends: &[usize], block_size: usize) -> Self {
        // These may make a member binary or UTF-16, which changes how all of it is searched.
        let is_plain = memchr3(0, 0xFE, 0xFF, text).is_none();
        let bits = bucket_bits(block_size);
        let filter = is_plain.then(|| {
            let mut filter = BitSet::below(1 << bits);
            add_grams(&mut filter, text, bits);
            filter
        });
        let line_feeds = [memchr(b'\n', text), memrchr(b'\n', text)].into_iter().flatten();
        let later_ends = &member_ends[member_ends.partition_point(|&end| end <= start)..];
        let member_ends =
            later_ends.iter().map(|end| end - start).take_while(|&end| end <= text.len());
        let ends = Vec::from_iter(line_feeds.map(|at| at + 1).chain(member_ends));
        let (first_end, last_end) = (ends.iter().copied().min(), ends.iter().copied().max());
        Self {
            filter,
            length: text.len(),
            head: text[..first_end.unwrap_or(text.len())].into(),
            tail: last_end.map(|end| text[end..].into()),
        }
    }
}

/// A finished part of the index.
pub(crate) struct BuiltPiece {
    pub(crate) blocks: Range<u64>,
    pub(crate) bytes: Vec<u8>,
}

/// Takes consecutive blocks, the first of which starts a member.
pub(crate) struct IndexBuilder {
    block_size: usize,
    /// The number of the first of `blocks`.
    first_block: u64,
    /// The filters and text lengths of the blocks that are in no piece yet.
    blocks: Vec<(Filter, usize)>,
    /// The line that the latest block left open, or `None` once it is too long.
    line: Option<Vec<u8>>,
    /// How many of `blocks`, at their end, wait for the grams of that line.
    waiting: usize,
}

impl IndexBuilder {
    pub(crate) fn new(first_block: u64, block_size: usize) -> Self {
        Self { block_size, first_block, blocks: Vec::new(), line: Some(Vec::new()), waiting: 0 }
    }

    pub(crate) fn push(&mut self, block: BlockGrams) -> Option<BuiltPiece> {
        self.blocks.push((block.filter, block.length));
        self.waiting += 1;
        self.line.iter_mut().for_each(|line| line.extend(&block.head));
        self.line.take_if(|line| line.len() > LONGEST_LINE_IN_BLOCKS * self.block_size);
        if let Some(tail) = block.tail {
            self.add_line_to_its_blocks();
            (self.waiting, self.line) = (usize::from(!tail.is_empty()), Some(tail));
        } else if self.line.is_none() {
            self.add_line_to_its_blocks();
        }
        let complete = self.blocks.len() - self.waiting;
        (complete * self.block_size >= PIECE_TEXT).then(|| self.take_piece(complete))
    }

    pub(crate) fn finish(&mut self) -> Option<BuiltPiece> {
        self.add_line_to_its_blocks();
        (!self.blocks.is_empty()).then(|| self.take_piece(self.blocks.len()))
    }

    /// Every block of a matching line is then a candidate, so a search never needs another.
    fn add_line_to_its_blocks(&mut self) {
        let bits = bucket_bits(self.block_size);
        for (filter, _) in self.blocks.iter_mut().rev().take(std::mem::take(&mut self.waiting)) {
            match (filter.as_mut(), &self.line) {
                (Some(filter), Some(line)) => add_grams(filter, line, bits),
                _ => *filter = None,
            }
        }
    }

    fn take_piece(&mut self, count: usize) -> BuiltPiece {
        let (filters, lengths): (Vec<_>, Vec<_>) = self.blocks.drain(..count).unzip();
        let (shape, bits) = slice(filters, lengths.iter().sum(), bucket_bits(self.block_size));
        let bytes = shape.store(&bits, self.first_block);
        let blocks = self.first_block..self.first_block + count as u64;
        self.first_block = blocks.end;
        BuiltPiece { blocks, bytes }
    }
}

/// Four buckets for each byte of a block, so that few of its grams share one.
fn bucket_bits(block_size: usize) -> u8 {
    (4 * block_size).next_power_of_two().ilog2() as u8
}

fn add_grams(filter: &mut BitSet, text: &[u8], bits: u8) {
    Gram::at_each_byte(text).flatten().for_each(|gram| filter.insert(gram.bucket(bits)));
}

/// Folds `filters` to the size that `text_length` affords, and transposes them.
fn slice(mut filters: Vec<Filter>, text_length: usize, bucket_bits: u8) -> (Shape, BitSet) {
    let blocks = filters.len();
    let lists_common = blocks >= LEAST_BLOCKS_TO_LIST_COMMON;
    let common =
        if lists_common { take_common(&mut filters, bucket_bits) } else { BitSet::below(0) };

    let mut shape = Shape { blocks, rows: 0, bucket_bits, lists_common };
    let affordable =
        (text_length * BITS_PER_THOUSAND_BYTES / 1000).saturating_sub(shape.start_of_row(0));
    let grams: usize = filters.iter().flatten().map(BitSet::count).sum();
    let useful = ROWS_PER_GRAM * grams / filters.iter().flatten().count().max(1);
    shape.rows = useful.min(affordable / blocks).max(1);

    let mut bits = BitSet::below(shape.start_of_row(shape.rows));
    common.iter().for_each(|bucket| bits.insert(shape.start_of_common() + bucket));
    for (block, filter) in filters.iter().enumerate() {
        let Some(filter) = filter else {
            bits.insert(block);
            continue;
        };
        filter.iter().for_each(|it| bits.insert(shape.start_of_row(shape.row_of(it)) + block));
    }
    (shape, bits)
}

/// Takes the common buckets out of `filters`, and returns them.
fn take_common(filters: &mut [Filter], bucket_bits: u8) -> BitSet {
    let mut counts = vec![0_u32; 1 << bucket_bits];
    filters.iter().flatten().flat_map(BitSet::iter).for_each(|bucket| counts[bucket] += 1);
    let mut common = BitSet::below(counts.len());
    for (bucket, &count) in counts.iter().enumerate() {
        if count as usize * COMMON_SHARE >= filters.len() {
            common.insert(bucket);
        }
    }
    filters.iter_mut().flatten().for_each(|filter| filter.subtract(&common));
    common
}
