//! Reads an input and its output again, to prove that one holds the other.

use std::path::Path;

use super::unlink::Proof;
use crate::files::books::Book;
use crate::files::disk::{Entry, FileInput, Origin, Seen};
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::input::HeadBuffer;
use crate::files::kind::Kind;
use crate::files::notice::{Kept, Notice};
use crate::files::os::Identity;
use crate::files::output::{Comparison, Direction, write_through};
use crate::files::unpack::Unpacker;

/// Why `input` must stay whatever becomes of its output, if it must.
pub fn why_kept(input: &FileInput, codebook: Option<Identity>) -> Option<Kept> {
    let source = input.source();
    let is_link = || !source.entry.was_walked() && input.name().is_symlink();
    Some(match source.status {
        _ if source.entry.origin == Origin::Stdin => Kept::StandardInput,
        status if !status.is_file() || is_link() => Kept::NotPlain,
        status if codebook == Some(status.identity) => Kept::CodebookInUse,
        _ if input.kind().is_codebook() => Kept::Codebook,
        _ => return None,
    })
}

/// One thread's means to check one pair of files after another.
pub struct Verifier {
    unpacker: Unpacker,
    buffer: HeadBuffer,
}

impl Verifier {
    pub fn new(unpacker: Unpacker) -> Self {
        Self { unpacker, buffer: HeadBuffer::default() }
    }

    /// Whether the file `packed` decompresses to the file `plain`.
    pub fn holds(&mut self, packed: &Path, plain: &Path) -> Result<bool> {
        Ok(self.compare(packed, plain)?.is_some())
    }

    /// Whether the last `.hcz` that was checked needs a codebook other than the named one.
    pub fn used_another_codebook(&self) -> bool {
        let named = self.unpacker.finder().named_id();
        self.unpacker.codebooks_used().into_iter().any(|id| Some(id) != named)
    }

    /// The proof that `output` holds `input`, or else the reason why there can be none.
    pub fn prove(
        &mut self,
        input: &FileInput,
        output: &Path,
        direction: Direction,
    ) -> Result<std::result::Result<Proof, Notice>> {
        let path = input.name();
        let is_classic = matches!(self.unpacker.finder().named_book(), Some(Book::Classic(_)));
        let copy = match direction {
            Direction::Compress => {
                self.compare(output, path).map(|it| it.map(|[packed, _]| packed))
            }
            Direction::Decompress if is_classic && input.kind() != Kind::Compressed => {
                return Ok(Err(Notice::NotRemoved(path.into(), Kept::Unverifiable)));
            }
            Direction::Decompress => {
                self.compare(path, output).map(|it| it.map(|[_, plain]| plain))
            }
        };
        let input = input.source().seen();
        // A change explains whatever else went wrong.
        if !matches!(copy, Ok(Some(_))) && !input.is_unchanged() {
            return Err(Error::at(path, Cause::Changed));
        }
        let copy = copy?.ok_or_else(|| Error::at(path, Cause::Mismatch(output.into())))?;
        let mut codebooks = Vec::new();
        if direction == Direction::Compress {
            for id in self.unpacker.codebooks_used() {
                match self.unpacker.finder().file_holding(id, output) {
                    Some(file) => codebooks.push(file),
                    None => return Ok(Err(Notice::CodebookNotOnDisk(id))),
                }
            }
        }
        Ok(Ok(Proof { input, copy, codebooks }))
    }

    /// Both files as they were when they were read, if the first decompresses to the second.
    fn compare(&mut self, packed: &Path, plain: &Path) -> Result<Option<[Seen; 2]>> {
        let entries = [packed, plain].map(Entry::named);
        let mut packed = entries[0].open(None)?.into_input(&mut self.buffer)?;
        let expected = entries[1].open(None)?;
        let seen = [packed.source().seen(), expected.seen()];
        let mut comparison = Comparison::with(expected);
        write_through(&mut comparison, plain, |out| self.unpacker.unpack(&mut packed, out))?;
        Ok(comparison.matched().or_cannot("verify", plain)?.then_some(seen))
    }
}
