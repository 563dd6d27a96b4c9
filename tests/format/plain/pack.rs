//! A pack, as `docs/format.md` has it.

use std::collections::BTreeMap;

use twox_hash::XxHash3_64;

use super::index::IndexPiece;
use super::pack_rows::{BlockRow, Columns, Extent, MemberRow, PieceRow, Row};
use super::payload::Contents;
use super::reading::Bytes;
use super::{Book, CUT_SHORT, TOO_LONG, Verdict, bare, built_in, payload, require};

const HEADER: u64 = 21;

#[derive(Default)]
pub struct DecodedPack {
    pub text: Vec<u8>,
    pub members: BTreeMap<Vec<u8>, MemberRow>,
    pub blocks: Vec<BlockRow>,
    /// For each block, what its payload is made of if it is coded.
    pub payloads: Vec<Option<Contents>>,
    pub pieces: Vec<PieceRow>,
    pub segments: usize,
    pub levels: usize,
    pub greatest_height: u64,
}

impl DecodedPack {
    pub fn bytes_of(&self, member: &MemberRow) -> &[u8] {
        &self.text[member.offset as usize..][..member.size as usize]
    }
}

#[derive(Default)]
struct Segment {
    previous: u64,
    base: u64,
    /// Blocks, bytes and line feeds.
    counts: [u64; 3],
    members: Vec<MemberRow>,
    blocks: Vec<BlockRow>,
    pieces: Vec<PieceRow>,
}

pub struct PackReader<'a> {
    data: &'a [u8],
    books: BTreeMap<Extent, Book>,
    greatest_height: u64,
    /// How much more may be decoded, pages and codebooks included.
    pub allowance: usize,
    /// If present, a wrong check is no fault: its position and right value are added here.
    pub repairs: Option<Vec<(usize, [u8; 4])>>,
}

impl<'a> PackReader<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let books = BTreeMap::from([((0, 0), built_in::book().clone())]);
        Self { data, books, greatest_height: 0, allowance: usize::MAX, repairs: None }
    }

    pub fn pack(&mut self) -> Verdict<DecodedPack> {
        let last = self.header()?;
        let mut segments = BTreeMap::from([(0, Segment::default())]);
        let mut end = last;
        while end != 0 {
            let segment = self.segment(end)?;
            let previous = segment.previous;
            segments.insert(std::mem::replace(&mut end, previous), segment);
        }
        for (&end, segment) in &segments {
            let base = segments.get(&segment.base).filter(|_| segment.base <= segment.previous);
            tables_agree(segment, base.ok_or("base is no earlier segment")?)?;
            extents_agree(segment.blocks.iter().map(|row| row.extent), segment.base, end)?;
            extents_agree(segment.pieces.iter().map(|row| row.extent), segment.base, end)?;
        }

        let mut levels = vec![&segments[&last]];
        while levels[0].base != 0 {
            levels.insert(0, &segments[&levels[0].base]);
        }
        require(levels.len() <= 64, "levels")?;
        let mut pack = DecodedPack {
            segments: segments.len() - 1,
            levels: levels.len(),
            greatest_height: self.greatest_height,
            ..DecodedPack::default()
        };
        for level in levels {
            pack.members.extend(level.members.iter().map(|row| (row.name.clone(), row.clone())));
            pack.blocks.extend_from_slice(&level.blocks);
            pack.pieces.extend_from_slice(&level.pieces);
        }
        for row in &pack.blocks {
            let (text, payload) = self.block(row.extent, row.book)?;
            let line_feeds = text.iter().filter(|&&byte| byte == 0x0A).count() as u64;
            let found = (text.len() as u64, line_feeds, text.ends_with(&[0x0A]));
            require(found == (row.length, row.line_feeds, row.ends_line), "block unlike its row")?;
            pack.text.extend(text);
            pack.payloads.push(payload);
        }
        Ok(pack)
    }

    fn bytes(&self, (position, size): Extent) -> Verdict<&'a [u8]> {
        let rest = self.data.get(position as usize..);
        rest.and_then(|rest| rest.get(..size as usize)).ok_or("extent outside the pack")
    }

    fn check(&mut self, position: u64, hash: u64, fault: &'static str) -> Verdict<()> {
        let (found, right) = (self.bytes((position, 4))?, (hash as u32).to_le_bytes());
        match &mut self.repairs {
            Some(repairs) => repairs.push((position as usize, right)),
            None => require(found == right, fault)?,
        }
        Ok(())
    }

    /// Gives the end.
    fn header(&mut self) -> Verdict<u64> {
        let header = self.bytes((0, HEADER)).map_err(|_| CUT_SHORT)?;
        require(header[..8] == *b"\x89HCZPACK", "pack signature")?;
        require(header[8] == 1, "pack version")?;
        self.check(17, XxHash3_64::oneshot(&header[..17]), "header check")?;
        let end = u64::from_le_bytes(header[9..17].try_into().unwrap());
        if end != 0 {
            self.data = self.bytes((0, end)).map_err(|_| CUT_SHORT)?;
        }
        Ok(self.data.len() as u64)
    }

    fn segment(&mut self, end: u64) -> Verdict<Segment> {
        require(end >= HEADER + 7, CUT_SHORT)?;
        let trailer = self.bytes((end - 7, 7))?;
        require(trailer[5..] == [0x50, 0x89], CUT_SHORT)?;
        let size = u64::from(trailer[0]);
        require(end - 7 - HEADER >= size, "footer in the header")?;
        let position = end - 7 - size;
        let hash = XxHash3_64::oneshot_with_seed(position, self.bytes((position, size + 1))?);
        self.check(end - 6, hash, "footer check")?;

        let mut fields = Columns(self.bytes((position, size))?);
        let [previous, base, settings, blocks, length, line_feeds] =
            fields.numbers(6)?.try_into().unwrap();
        require(previous <= position, "previous lies ahead")?;
        require(settings / 2 <= 1 << 20, "block size")?;
        require(blocks <= position / 6, "more blocks than fit")?;
        require(Columns(fields.0).number()? <= 1 << 32, "too many members")?;
        let segment = Segment {
            previous,
            base,
            counts: [blocks, length, line_feeds],
            members: self.table(&mut fields)?,
            blocks: self.table(&mut fields)?,
            pieces: self.table(&mut fields)?,
        };
        require(fields.0.is_empty(), "bytes after a footer's fields")?;
        for row in &segment.blocks {
            if !self.books.contains_key(&row.book) {
                let book = self.stored_codebook(row.book)?;
                self.books.insert(row.book, book);
            }
        }
        for row in &segment.pieces {
            self.piece(row)?;
        }
        Ok(segment)
    }

    fn piece(&mut self, row: &PieceRow) -> Verdict<()> {
        let stored = self.bytes(row.extent)?;
        if self.repairs.is_none() {
            return IndexPiece::parse(stored, row.first, row.count as usize).map(drop);
        }
        for (page, bytes) in (0..).zip(stored.chunks(4096)) {
            let content = &bytes[..bytes.len().checked_sub(4).ok_or("index page's size")?];
            let hash = XxHash3_64::oneshot_with_seed((row.first << 32).wrapping_add(page), content);
            self.check(row.extent.0 + page * 4096 + content.len() as u64, hash, "index check")?;
        }
        Ok(())
    }

    fn stored_codebook(&mut self, extent: Extent) -> Verdict<Book> {
        let mut fields = Bytes::new(self.bytes(extent)?);
        let size = fields.integer(4).map_err(|_| "codebook's size")?;
        require(size <= (1 << 26) + 1, "codebook's size")?;
        let (packed, tail) = fields
            .rest()
            .get(4..)
            .and_then(|it| it.split_at_checked(size))
            .ok_or("codebook's size")?;
        self.check(extent.0 + 4, XxHash3_64::oneshot(packed), "stored codebook's check")?;
        let head = bare::decode(packed, built_in::book(), self.allowance)?;
        self.allowance -= head.len();
        let book = Book::parse(&[&head, tail].concat())?;
        let length_field = if head.get(8) == Some(&1) { 9..13 } else { 13..17 };
        require(
            head.get(length_field) == Some(&(head.len() as u32).to_le_bytes()),
            "head of a stored codebook",
        )?;
        Ok(book)
    }

    fn block(&mut self, extent: Extent, book: Extent) -> Verdict<(Vec<u8>, Option<Contents>)> {
        let body = self.bytes(extent)?.get(4..).ok_or("block's size")?;
        let mut fields = Columns(body);
        let (length, payload) = (fields.number()? as usize, fields.0);
        require(length <= 1 << 20 && (1..=length).contains(&payload.len()), "block length")?;
        self.allowance = self.allowance.checked_sub(length).ok_or(TOO_LONG)?;
        let (content, coded) = match payload.len() == length {
            true => (payload.to_vec(), None),
            false => {
                payload::decode(payload, length, &self.books[&book]).map(|it| (it.0, Some(it.1)))?
            }
        };
        let seed = XxHash3_64::oneshot(&content).wrapping_add(extent.0);
        self.check(extent.0, XxHash3_64::oneshot_with_seed(seed, body), "block check")?;
        Ok((content, coded))
    }

    /// Reads a root, and all the rows below it.
    fn table<R: Row>(&mut self, fields: &mut Columns) -> Verdict<Vec<R>> {
        let count = fields.number()?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let [height, position, size] = fields.numbers(3)?.try_into().unwrap();
        require(height <= 7, "height")?;
        self.greatest_height = self.greatest_height.max(height);
        let rows: Vec<R> = self.rows_below((position, size), height)?;
        require(rows.len() as u64 == count, "count of rows")?;
        require(rows.is_sorted_by(R::precedes), "order of rows")?;
        Ok(rows)
    }

    fn rows_below<R: Row>(&mut self, page: Extent, height: u64) -> Verdict<Vec<R>> {
        let (content, _) = self.block(page, (0, 0))?;
        let mut columns = Columns(&content);
        let count = columns.number()? as usize;
        require((1..=1024).contains(&count), "rows in a page")?;
        let rows = R::read(&mut columns, count)?;
        let children = columns.extents(if height == 0 { 0 } else { count })?;
        require(columns.0.is_empty(), "bytes after a page's columns")?;
        if height == 0 {
            return Ok(rows);
        }
        let mut all = Vec::new();
        for (row, child) in rows.into_iter().zip(children) {
            let below: Vec<R> = self.rows_below(child, height - 1)?;
            require(below[0] == row, "row unlike its child's first")?;
            all.extend(below);
        }
        Ok(all)
    }
}

fn tables_agree(segment: &Segment, base: &Segment) -> Verdict<()> {
    let mut counts = base.counts;
    for row in &segment.blocks {
        require(row.starts == counts, "gap between blocks")?;
        counts = [counts[0] + 1, counts[1] + row.length, counts[2] + row.line_feeds];
    }
    require(counts == segment.counts, "blocks unlike the footer's counts")?;
    let is_within = |row: &MemberRow| row.offset + row.size <= counts[1];
    require(segment.members.iter().all(is_within), "file outside the text")?;
    let bounds = segment.pieces.iter().flat_map(|row| [row.first, row.first + row.count]);
    require([base.counts[0]].into_iter().chain(bounds).chain([counts[0]]).is_sorted(), "pieces")
}

fn extents_agree(extents: impl Iterator<Item = Extent>, base: u64, end: u64) -> Verdict<()> {
    let bounds = extents.flat_map(|(position, size)| [position, position + size]);
    require([base].into_iter().chain(bounds).chain([end]).is_sorted(), "order of extents")
}
