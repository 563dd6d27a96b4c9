//! One member as a seekable stream.

use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::pack::Pack;
use super::text::TextReader;
use crate::pack::member::Member;

/// Reads one member through [`Read`], [`BufRead`] and [`Seek`], holding one block at a time.
///
/// A damaged block fails the reads that need it, and a seek past it lets reading go on.
pub struct MemberReader {
    pack: Pack,
    member: Member,
    text: TextReader,
    position: u64,
}

impl Pack {
    /// A reader at the start of `member`.
    pub fn reader(&self, member: &Member) -> MemberReader {
        let (pack, member) = (self.clone(), member.clone());
        MemberReader { pack, member, text: TextReader::default(), position: 0 }
    }
}

impl MemberReader {
    /// Moves to the start of another member of the same pack, and keeps the block at hand.
    #[doc(hidden)]
    pub fn switch_to(&mut self, member: &Member) {
        self.member.span = member.span();
        self.position = 0;
    }
}

impl BufRead for MemberReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.text.start_of(self.pack.store(), self.member.span_of(self.position..u64::MAX))?)
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl Read for MemberReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl Seek for MemberReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.member.size().checked_add_signed(step),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "cannot seek to before the start")
        })?;
        Ok(self.position)
    }
}

impl fmt::Debug for MemberReader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("MemberReader");
        fields.field("position", &self.position).finish_non_exhaustive()
    }
}
