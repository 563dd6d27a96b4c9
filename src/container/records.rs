//! Many byte strings in one buffer.

/// A list of byte strings that are stored end to end, which the batch calls append to.
///
/// Clear it and use it again, and it allocates only until it has grown to suit the batches.
///
/// ```
/// use hcz::{Compressor, Decompressor, Records, Tokens, Trainer};
///
/// let lines = ["the 8:15 is on time", "the 9:40 is late"];
/// let mut trainer = Trainer::new(Tokens::Phrases);
/// lines.iter().for_each(|line| trainer.add(line.as_bytes()));
/// let book = trainer.finish()?;
///
/// let (mut packed, mut texts) = (Records::new(), Records::new());
/// Compressor::new(&book).compress_many_bare(lines, &mut packed);
/// Decompressor::new(&book).decompress_many_bare(packed.iter(), &mut texts)?;
/// assert_eq!(texts.get(1), Some(&b"the 9:40 is late"[..]));
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Records {
    /// What follows the last end belongs to the record that is being written.
    pub(super) bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Records {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many records there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The record at `index`, counted from 0.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.at(index))
    }

    /// The records in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone + Send {
        (0..self.len()).map(|index| self.at(index))
    }

    /// All records, end to end.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Removes all records, and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    #[inline]
    fn at(&self, index: usize) -> &[u8] {
        &self.bytes[self.start(index)..self.ends[index]]
    }

    /// Where the record at `index` starts in `bytes`.
    #[inline]
    pub(super) fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    #[inline]
    pub(super) fn push(&mut self, record: &[u8]) {
        self.bytes.extend_from_slice(record);
        self.end_record();
    }

    #[inline]
    pub(super) fn end_record(&mut self) {
        self.ends.push(self.bytes.len());
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.ends.extend(other.ends.iter().map(|end| self.bytes.len() + end));
        self.bytes.extend_from_slice(&other.bytes);
    }
}
