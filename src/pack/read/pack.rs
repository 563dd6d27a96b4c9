//! An open pack.

use std::io::Write;
use std::ops::{Bound, Range, RangeBounds};
use std::sync::{Arc, Mutex};
use std::{fmt, io};

use super::store::Store;
use super::text::TextReader;
use crate::pack::cache::briefly;
use crate::pack::member::Member;
use crate::pack::merge::Merge;
use crate::pack::source::ReadAt;
use crate::{Error, Result, ordered};

/// Enough for every thread of a large machine to find its buffers again.
const MAX_IDLE_READERS: usize = 64;

/// With fewer bytes than this, starting threads costs more than they save.
const LEAST_FOR_THREADS: u64 = 1 << 20;

/// An open pack: a tree of files in one file, with every member and line at hand.
///
/// Opening reads a few hundred bytes, and each call only the blocks that it needs, which are
/// checked before any of their bytes are released. Clones share one open file and its caches. Any
/// number of threads may read at once, and so may forked processes. It goes on showing the pack as
/// it was when it was opened, whatever is appended later. Give its calls only its own members:
/// those of another pack lead to wrong bytes or an error.
///
/// ```
/// use hcz::{Pack, PackOptions, PackWriter};
///
/// let mut bytes = Vec::new();
/// let mut writer = PackWriter::new(&mut bytes, PackOptions::default())?;
/// writer.add("tides/monday.txt", b"high 06:12\nlow 12:30\n")?;
/// writer.finish()?;
///
/// let pack = Pack::from_source(bytes)?;
/// let member = pack.member("tides/monday.txt")?.expect("it was added");
/// assert_eq!(pack.read_range(&member, ..4)?, b"high");
/// assert_eq!(pack.lines(&member)?.get(1)?.unwrap(), b"low 12:30");
/// # Ok::<(), hcz::Error>(())
/// ```
#[derive(Clone)]
pub struct Pack(Arc<Shared>);

struct Shared {
    store: Store,
    idle: Mutex<Vec<TextReader>>,
}

impl Pack {
    /// Opens the pack at `path`.
    ///
    /// # Errors
    ///
    /// The file's, and those of [`from_source`](Self::from_source).
    #[cfg(any(unix, windows))]
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        Self::from_source(std::fs::File::open(path)?)
    }

    /// Opens the pack that `source` holds.
    ///
    /// # Errors
    ///
    /// [`NotAPack`](Error::NotAPack) and [`NewerVersion`](Error::NewerVersion). Like all calls
    /// that read, also [`CutShort`](Error::CutShort), [`Damaged`](Error::Damaged) and the source's.
    pub fn from_source(source: impl ReadAt + 'static) -> Result<Self> {
        Self::as_it_was(source, u64::MAX)
    }

    /// Opens the pack as it was when it had this [`size`](Self::size), before any later append.
    #[doc(hidden)]
    pub fn as_it_was(source: impl ReadAt + 'static, size: u64) -> Result<Self> {
        let store = Store::open(Box::new(source), size)?;
        Ok(Self(Arc::new(Shared { store, idle: Mutex::default() })))
    }

    /// The member called `name`, if there is one.
    pub fn member(&self, name: impl AsRef<[u8]>) -> Result<Option<Member>> {
        self.store().member(name.as_ref())
    }

    /// All members, in the byte order of their names.
    pub fn members(&self) -> Members {
        Members { pack: self.clone(), rows: self.store().rows(|level| level.members) }
    }

    /// All bytes of `member`. A folder or a link has none.
    ///
    /// A small pack can hold a huge member, so look at [`Member::size`] first if the pack is not
    /// trusted.
    pub fn read(&self, member: &Member) -> Result<Vec<u8>> {
        self.read_range(member, ..)
    }

    /// The bytes `range` of `member`, as far as it has them.
    pub fn read_range(&self, member: &Member, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let span = member.span_of(half_open(range));
        self.with_reader(span.start, |reader| collect(reader, self.store(), span))
    }

    /// Writes the bytes `range` of `member` to `out`, decoding on up to `threads` threads.
    #[doc(hidden)]
    pub fn copy_range(
        &self,
        member: &Member,
        range: Range<u64>,
        mut out: impl Write + Send,
        threads: usize,
    ) -> Result<()> {
        let (store, mut span) = (self.store(), member.span_of(range));
        let mut write = |piece: &[u8]| out.write_all(piece).map_err(Error::Io);
        if threads <= 1 || span.end - span.start < LEAST_FOR_THREADS {
            return self.with_reader(span.start, |reader| reader.each_piece(store, span, write));
        }
        let mut workers: Vec<(TextReader, Range<u64>)> = Vec::new();
        workers.resize_with(ordered::usable_threads(threads), Default::default);
        ordered::run(
            &mut workers,
            |(_, part)| {
                if span.is_empty() {
                    return Ok(false);
                }
                let block = store.block_at(span.start)?;
                *part = span.start..block.span().end.min(span.end);
                span.start = part.end;
                Ok(true)
            },
            |(reader, part)| reader.start_of(store, part.clone()).map(drop),
            |(reader, part)| write(reader.start_of(store, part.clone())?),
        )
    }

    /// Whether it has a [search index](crate::PackOptions::with_index).
    pub fn has_index(&self) -> bool {
        self.store().latest().is_indexed
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    /// Lends `work` a reader, if possible one that already holds the block at `offset`.
    pub(super) fn with_reader<T>(&self, offset: u64, work: impl FnOnce(&mut TextReader) -> T) -> T {
        let idle = || briefly(|| self.0.idle.try_lock());
        let taken = idle().and_then(|mut idle| {
            let holder = idle.iter().rposition(|reader| reader.holds(offset));
            holder.map(|at| idle.remove(at)).or_else(|| idle.pop())
        });
        let mut reader = taken.unwrap_or_default();
        let result = work(&mut reader);
        if let Some(mut idle) = idle().filter(|idle| idle.len() < MAX_IDLE_READERS) {
            idle.push(reader);
        }
        result
    }
}

impl fmt::Debug for Pack {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Pack")
            .field("size", &self.store().source.end)
            .finish_non_exhaustive()
    }
}

/// The bytes of `span`. Memory is taken as they arrive, and not on the table's word.
pub(super) fn collect(reader: &mut TextReader, store: &Store, span: Range<u64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.each_piece(store, span, |piece| {
        bytes.try_reserve(piece.len()).map_err(io::Error::from)?;
        bytes.extend_from_slice(piece);
        Ok::<_, Error>(())
    })?;
    Ok(bytes)
}

pub(super) fn half_open(range: impl RangeBounds<u64>) -> Range<u64> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => u64::MAX,
    };
    start..end
}

/// The members of a pack. A damaged page of the table gives one error, and the rest follow it.
pub struct Members {
    pack: Pack,
    rows: Merge<Member>,
}

impl Iterator for Members {
    type Item = Result<Member>;

    fn next(&mut self) -> Option<Result<Member>> {
        Some(self.rows.next()?.and_then(|member| self.pack.store().checked(member)))
    }
}

impl fmt::Debug for Members {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Members").finish_non_exhaustive()
    }
}
