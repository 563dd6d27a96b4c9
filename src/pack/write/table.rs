//! Writes a table from its sorted rows: bulk loading of a B+ tree, from the leaves up.

use std::io::Write;
use std::mem;

use super::sink::Sink;
use crate::pack::format::block::Sealer;
use crate::pack::format::footer::Root;
use crate::pack::format::page::{MAX_NAME_BYTES, Page, Row};
use crate::pack::source::Extent;
use crate::{Codebook, Effort, Result};

/// A lookup decodes one page on each level, and larger pages compress better. With this many
/// rows, a page takes about as long as a block of text, and a million members need three levels.
const PAGE_ROWS: usize = 512;
/// A page also ends once its names take this much, so that one more still fits.
const PAGE_NAME_BYTES: usize = MAX_NAME_BYTES / 2;

pub(super) fn write<R: Row>(
    rows: impl Iterator<Item = Result<R>>,
    sink: &mut Sink<impl Write>,
) -> Result<Root> {
    let mut builder = Builder { sink, sealer: Sealer::default(), levels: Vec::new() };
    let mut root = Root::default();
    for row in rows {
        builder.push(0, row?, None)?;
        root.rows += 1;
    }
    let mut height = 0;
    while height < builder.levels.len() {
        let (first, page) = builder.write_page(height)?;
        if height + 1 < builder.levels.len() {
            builder.push(height + 1, first, Some(page))?;
        }
        root = Root { page, height: height as u64, ..root };
        height += 1;
    }
    Ok(root)
}

struct Builder<'a, R, W> {
    sink: &'a mut Sink<W>,
    sealer: Sealer,
    /// From the leaves up: the page that is being filled, never empty, and the bytes of its names.
    levels: Vec<(Page<R>, usize)>,
}

impl<R: Row, W: Write> Builder<'_, R, W> {
    fn push(&mut self, height: usize, row: R, child: Option<Extent>) -> Result<()> {
        match self.levels.get(height) {
            None => self.levels.push(Default::default()),
            Some((page, bytes)) if page.rows.len() == PAGE_ROWS || *bytes >= PAGE_NAME_BYTES => {
                let (first, page) = self.write_page(height)?;
                self.push(height + 1, first, Some(page))?;
            }
            Some(_) => {}
        }
        let (page, bytes) = &mut self.levels[height];
        *bytes += row.name_bytes();
        page.rows.push(row);
        page.children.extend(child);
        Ok(())
    }

    /// Gives the page's first row and its extent.
    fn write_page(&mut self, height: usize) -> Result<(R, Extent)> {
        let (mut page, _) = mem::take(&mut self.levels[height]);
        let bytes = page.to_bytes();
        // Rows of earlier tables that contradict each other would make a page that no reader takes.
        Page::<R>::parse(&bytes, height > 0)?;
        self.sealer.encode(Codebook::built_in(), Effort::Best, &bytes);
        Ok((page.rows.swap_remove(0), self.sink.write_block(&mut self.sealer)?))
    }
}
