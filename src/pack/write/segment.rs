//! Ends a segment with its tables and its footer.
//!
//! Tables are kept as in a log-structured merge tree: an append's tables take in the rows of the
//! latest earlier ones while those are of about their size. So `n` appends leave about `log n`
//! tables to search, and each row is written about `log n` times.

use std::io::Write;

use super::sink::Sink;
use super::spool::Spool;
use super::table;
use super::text::TextWriter;
use crate::pack::format::footer::{Footer, MAX_LEVELS, MAX_MEMBERS, Root};
use crate::pack::format::page::Row;
use crate::pack::member::Member;
use crate::pack::merge::Merge;
use crate::pack::read::Store;
use crate::{Error, Result};

/// A level stays as it is once it has over this many times the rows of all later ones.
const LEVEL_RATIO: u64 = 2;

/// `settings` has the fields of the footer that come from the options.
pub(super) fn finish(
    sink: &mut Sink<impl Write>,
    text: TextWriter,
    members: Spool<Member>,
    earlier: Option<&Store>,
    settings: Footer,
) -> Result<()> {
    let levels = earlier.map_or(&[][..], |store| &store.levels);
    let mut rows = members.rows() + text.blocks.rows() + text.indexer.pieces.rows();
    // A level lists the index pieces of its own blocks, so a first index replaces all levels.
    let gains_index = levels.last().is_some_and(|latest| latest.is_indexed != settings.is_indexed);
    let mut kept = if gains_index { 0 } else { levels.len() };
    while kept > 0
        && (kept == MAX_LEVELS || levels[kept - 1].rows() <= rows.saturating_mul(LEVEL_RATIO))
    {
        kept -= 1;
        rows += levels[kept].rows();
    }
    let previous = earlier.map_or(0, |store| store.source.end);
    let merged = Merged { earlier, levels: &levels[kept..] };
    // A first index covers all blocks, so it replaces any pieces that another writer has left.
    let merged_pieces = Merged { levels: if gains_index { &[] } else { merged.levels }, earlier };
    let footer = Footer {
        previous,
        base: merged.levels.first().map_or(previous, |oldest| oldest.base),
        total: text.place,
        members: table::write(merged.with(members, |level| level.members), sink)?,
        blocks: table::write(merged.with(text.blocks, |level| level.blocks), sink)?,
        pieces: table::write(merged_pieces.with(text.indexer.pieces, |level| level.pieces), sink)?,
        ..settings
    };
    if footer.members.rows > MAX_MEMBERS {
        return Err(Error::too_large(format!("a pack holds at most {MAX_MEMBERS} members")));
    }
    sink.write(&footer.seal(sink.position())).map(drop)
}

/// The earlier levels whose rows the new tables take in.
struct Merged<'a> {
    earlier: Option<&'a Store>,
    levels: &'a [Footer],
}

impl Merged<'_> {
    fn with<R: Row>(&self, new: Spool<R>, table: fn(&Footer) -> Root) -> Merge<R> {
        let old = self.levels.iter().filter_map(|level| Some(self.earlier?.scan(table(level))));
        Merge::new(old.chain(new.into_runs()).collect())
    }
}
