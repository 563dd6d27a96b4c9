//! Takes members one by one.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;

use super::commit::Transaction;
use super::duplicates::{Duplicates, digest};
use super::options::PackOptions;
use super::segment;
use super::sink::Sink;
use super::spool::Spool;
use super::text::TextWriter;
use crate::pack::books;
use crate::pack::format::footer::Footer;
use crate::pack::format::header;
use crate::pack::member::{Attributes, Member, MemberKind, name_fault, target_fault};
use crate::pack::read::{Pack, Store};
use crate::pack::source::Extent;
use crate::{Codebook, Error, Result};

/// A member up to this size stays in memory until it is known not to be a duplicate.
const HELD_BYTES: u64 = 16 << 20;
/// A member is read in pieces of this size, each hashed while it is in the processor's cache.
const READ_BYTES: u64 = 256 << 10;

/// Writes a [`Pack`], in bounded memory.
///
/// Members may come in any order, but like ones compress and read best side by side, so the order
/// of their names is a good one. A later member hides an earlier one of its name. Equal files are
/// stored once. Codebooks are trained on the way, and the same calls give the same bytes.
///
/// Nothing can be read until [`finish`](Self::finish) has succeeded.
///
/// # Errors
///
/// A call that fails with [`BadName`](Error::BadName), or on reading its input, only leaves that
/// member out. Once writing has failed, all further calls fail.
pub struct PackWriter<W: Write + Send> {
    sink: Sink<W>,
    text: TextWriter,
    members: Spool<Member>,
    duplicates: Duplicates,
    options: PackOptions,
    earlier: Option<(Pack, Transaction)>,
    has_failed: bool,
}

impl<W: Write + Send> PackWriter<W> {
    /// Starts a new pack in `out`, which needs no buffer and is never asked to seek.
    pub fn new(out: W, options: PackOptions) -> Result<Self> {
        let mut writer =
            Self::after(Sink::new(out, |out, bytes, _| out.write_all(bytes), 0), options, None);
        writer.sink.write(&header::with_end(header::END_OF_FILE))?;
        Ok(writer)
    }

    /// Starts a segment, where `sink` stands at the end of the `earlier` pack.
    pub(super) fn after(
        sink: Sink<W>,
        mut options: PackOptions,
        earlier: Option<(Pack, Transaction)>,
    ) -> Self {
        let pack = earlier.as_ref().map(|(pack, _)| pack);
        let store = pack.map(Pack::store);
        let latest = store.map(|store| *store.latest()).unwrap_or_default();
        if options.block_size.is_none() && latest.block_size != 0 {
            options = options.with_block_size(latest.block_size as usize);
        }
        options.has_index |= latest.is_indexed;
        Self {
            sink,
            text: TextWriter::new(options.clone(), latest.total, store.and_then(latest_book)),
            members: Spool::new(),
            duplicates: Duplicates::after(pack),
            options,
            earlier,
            has_failed: false,
        }
    }

    /// Indexes the text of the earlier pack, if this append is the first to ask for an index.
    pub(super) fn with_whole_index(mut self) -> Result<Self> {
        if let Some((pack, _)) = &self.earlier
            && self.options.has_index
            && !pack.has_index()
        {
            self.text.indexer.add_all_of(pack, &self.options, &mut self.sink)?;
        }
        Ok(self)
    }

    /// Adds a file that holds `bytes`, with no mode and no time.
    pub fn add(&mut self, name: impl AsRef<[u8]>, bytes: &[u8]) -> Result<()> {
        let (input, size) = (io::Cursor::new(bytes), bytes.len() as u64);
        self.add_seekable(name.as_ref(), input, size, Attributes::default()).map(drop)
    }

    /// Adds a file that holds all of `reader`, and gives its size.
    ///
    /// A reader cannot be read twice, so past 16 MiB it may be stored though an equal file is.
    pub fn add_reader(
        &mut self,
        name: impl AsRef<[u8]>,
        reader: impl Read,
        attributes: Attributes,
    ) -> Result<u64> {
        let mut member = self.start(name.as_ref(), MemberKind::File, attributes)?;
        member.span = self.store_text(&member.name, reader)?;
        Ok(self.record(member))
    }

    /// Adds the file, link or folder at `path`, with its mode and time. A link is not followed,
    /// and what is in a folder is not added.
    pub fn add_path(&mut self, name: impl AsRef<[u8]>, path: impl AsRef<Path>) -> Result<()> {
        let metadata = fs::symlink_metadata(&path)?;
        let attributes = Attributes::from(&metadata);
        if metadata.is_file() {
            self.add_seekable(name.as_ref(), File::open(path)?, metadata.len(), attributes)
                .map(drop)
        } else if metadata.is_symlink() {
            self.add_link(name, fs::read_link(path)?.as_os_str().as_encoded_bytes(), attributes)
        } else if metadata.is_dir() {
            self.add_folder(name, attributes)
        } else {
            Err(io::Error::new(io::ErrorKind::InvalidInput, "not a file, a folder or a link")
                .into())
        }
    }

    /// Adds a folder. Only one that is empty, or whose attributes matter, needs this.
    pub fn add_folder(&mut self, name: impl AsRef<[u8]>, attributes: Attributes) -> Result<()> {
        let member = self.start(name.as_ref(), MemberKind::Folder, attributes)?;
        self.record(member);
        Ok(())
    }

    /// Adds a symbolic link.
    pub fn add_link(
        &mut self,
        name: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
        attributes: Attributes,
    ) -> Result<()> {
        let (member, target) =
            (self.start(name.as_ref(), MemberKind::Link, attributes)?, target.as_ref());
        if let Some(fault) = target_fault(target) {
            return Err(Error::bad_name(target, fault));
        }
        self.record(Member { target: target.into(), ..member });
        Ok(())
    }

    /// Adds all of `input`, which stands at its start and has about `size` bytes, and gives the
    /// size that it had. A large one is read twice if it may be a duplicate.
    #[doc(hidden)]
    pub fn add_seekable(
        &mut self,
        name: &[u8],
        mut input: impl Read + Seek,
        size: u64,
        attributes: Attributes,
    ) -> Result<u64> {
        if size > HELD_BYTES && self.duplicates.may_have(name, size) {
            let member = self.start(name, MemberKind::File, attributes)?;
            let mut hasher = blake3::Hasher::new();
            hasher.update_reader(&mut input).map_err(Error::Io)?;
            if let Some(span) = self.duplicates.find(&digest(&hasher), hasher.count()) {
                self.writing(|writer| Ok(writer.options.report(hasher.count())?))?;
                return Ok(self.record(Member { span, ..member }));
            }
            input.rewind().map_err(Error::Io)?;
        }
        self.add_reader(name, input, attributes)
    }

    /// Whether adding a small member would first compress all that waits, which takes long.
    #[doc(hidden)]
    pub fn is_full(&self) -> bool {
        self.text.is_full()
    }

    /// Whether writing has failed, and not just one member.
    #[doc(hidden)]
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Writes what is left and the tables, flushes the output, and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.writing(|writer| writer.text.write_batch(&mut writer.sink, true))?;
        let Self { mut sink, mut text, members, options, earlier, duplicates, .. } = self;
        drop(duplicates);
        let (pack, transaction) = earlier.unzip();
        let store = pack.as_ref().map(Pack::store);
        let is_as_asked = |pack: &Pack| pack.has_index() == options.has_index;
        if members.rows() == 0 && pack.as_ref().is_some_and(is_as_asked) {
            return sink.finish();
        }
        text.indexer.finish(&mut sink)?;
        let settings = Footer {
            block_size: options.block_size.unwrap_or(0) as u64,
            is_indexed: options.has_index,
            ..store.map(|store| *store.latest()).unwrap_or_default()
        };
        segment::finish(&mut sink, text, members, store, settings)?;
        let (end, out) = (sink.position(), sink.finish()?);
        transaction.map_or(Ok(()), |transaction| transaction.commit(end))?;
        Ok(out)
    }

    fn start(&mut self, name: &[u8], kind: MemberKind, attributes: Attributes) -> Result<Member> {
        // This fails if an earlier write has.
        self.writing(|_| Ok(()))?;
        match name_fault(name) {
            Some(fault) => Err(Error::bad_name(name, fault)),
            None => Ok(Member {
                name: name.into(),
                kind,
                attributes,
                span: 0..0,
                target: Box::default(),
            }),
        }
    }

    /// Gives the member's size.
    fn record(&mut self, member: Member) -> u64 {
        let size = member.size();
        self.members.push(member);
        size
    }

    /// Adds all of `reader` to the text unless it is there already, and says where it is.
    fn store_text(&mut self, name: &[u8], mut reader: impl Read) -> Result<Range<u64>> {
        let (start, mut hasher) = (self.text.end(), blake3::Hasher::new());
        loop {
            if self.text.is_full() && !(1..=HELD_BYTES).contains(&hasher.count()) {
                self.writing(|writer| writer.text.write_batch(&mut writer.sink, false))?;
            }
            let known = self.text.pending.len();
            let outcome = reader.by_ref().take(READ_BYTES).read_to_end(&mut self.text.pending);
            let count = outcome.map_err(Error::Io).inspect_err(|_| self.text.take_back(start))?;
            hasher.update(&self.text.pending[known..]);
            if (count as u64) < READ_BYTES {
                break;
            }
        }
        let (size, digest) = (hasher.count(), digest(&hasher));
        if size == 0 {
            return Ok(0..0);
        }
        if start >= self.text.place.offset
            && self.duplicates.may_have(name, size)
            && let Some(span) = self.duplicates.find(&digest, size)
        {
            self.text.take_back(start);
            return self.writing(|writer| Ok(writer.options.report(size)?)).map(|()| span);
        }
        self.text.end_member();
        self.duplicates.insert(digest, start..start + size);
        Ok(start..start + size)
    }

    /// Runs a step after whose failure the output is of no use.
    fn writing(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Error::Io(io::Error::other("an earlier write to the pack failed")));
        }
        step(self).map(|()| self.has_failed = false)
    }
}

/// The codebook of the last block that has one of its own, if that is near the end and sound.
fn latest_book(store: &Store) -> Option<(Codebook, Extent)> {
    /// Small appends may each have done without a codebook. A page of the table has this many.
    const BLOCKS_TO_TRY: usize = 512;
    let numbers = (0..store.total().block).rev().take(BLOCKS_TO_TRY);
    let mut blocks = numbers.map_while(|number| store.block_with(|place| place.block, number).ok());
    let extent = blocks.find(|block| block.book != Extent::default())?.book;
    // Passages load on demand, and new blocks must not come to depend on a damaged one.
    books::verify(&store.source, extent).ok()?;
    Some((store.book(extent).ok()?, extent))
}

impl<W: Write + Send> fmt::Debug for PackWriter<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("PackWriter").field("options", &self.options).finish_non_exhaustive()
    }
}
