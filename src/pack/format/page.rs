//! A page of a table. A table is a static B+ tree whose pages hold their rows column by column.

use std::cmp::Ordering;

use super::fields::{self, Fields, require};
use crate::Result;
use crate::pack::source::Extent;

/// The most rows in a page.
const MAX_ROWS: u64 = 1024;
/// The most bytes of names and targets in a page. Front coding could else make them 4 MiB.
pub(in crate::pack) const MAX_NAME_BYTES: usize = 256 << 10;

/// A row of one of the tables.
pub(in crate::pack) trait Row: Clone + PartialEq + Send + Sync + 'static {
    /// The order of a table, in which no two rows are equal.
    fn order(&self, other: &Self) -> Ordering;

    /// Whether `later` may come after it in a table.
    fn precedes(&self, later: &Self) -> bool {
        self.order(later).is_lt()
    }

    /// The length of its name and its target, which it holds outside its own struct.
    fn name_bytes(&self) -> usize {
        0
    }

    fn write_columns(rows: &[Self], out: &mut Vec<u8>);

    /// Fails unless the rows are valid and in order.
    fn read_columns(fields: &mut Fields, count: usize) -> Result<Vec<Self>>;
}

/// A leaf has rows alone. A branch has the first row of each of its children, and their extents.
pub(in crate::pack) struct Page<R> {
    pub(in crate::pack) rows: Vec<R>,
    pub(in crate::pack) children: Vec<Extent>,
}

impl<R> Default for Page<R> {
    fn default() -> Self {
        Self { rows: Vec::new(), children: Vec::new() }
    }
}

impl<R: Row> Page<R> {
    pub(in crate::pack) fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        fields::put(self.rows.len() as u64, &mut out);
        R::write_columns(&self.rows, &mut out);
        put_extents(self.children.iter().copied(), &mut out);
        out
    }

    pub(in crate::pack) fn parse(bytes: &[u8], is_branch: bool) -> Result<Self> {
        let mut fields = Fields(bytes);
        let count = fields.number()?;
        require((1..=MAX_ROWS).contains(&count), "a page claims an impossible number of rows")?;
        let rows = R::read_columns(&mut fields, count as usize)?;
        let children = read_extents(&mut fields, if is_branch { rows.len() } else { 0 })?;
        let page = Self { rows, children };
        require(page.name_bytes() <= MAX_NAME_BYTES, "a page has too many bytes of names")?;
        fields.finish().map(|()| page)
    }

    fn name_bytes(&self) -> usize {
        self.rows.iter().map(R::name_bytes).sum()
    }

    pub(in crate::pack) fn memory(&self) -> usize {
        self.name_bytes() + size_of_val(&self.rows[..]) + size_of_val(&self.children[..])
    }
}

/// Writes extents that follow each other in the file: their sizes, then the gaps before them.
pub(super) fn put_extents(extents: impl Iterator<Item = Extent> + Clone, out: &mut Vec<u8>) {
    fields::put_column(extents.clone().map(|extent| extent.size), out);
    fields::put_gaps(extents.map(|extent| (extent.position, extent.size)), out);
}

pub(super) fn read_extents(fields: &mut Fields, count: usize) -> Result<Vec<Extent>> {
    let sizes = fields.column(count)?;
    let positions = fields.starts(&sizes)?;
    Ok(positions.into_iter().zip(sizes).map(|(position, size)| Extent { position, size }).collect())
}
