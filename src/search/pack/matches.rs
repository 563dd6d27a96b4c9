//! A pack's matching lines, as an iterator.

use std::collections::VecDeque;
use std::sync::Arc;
use std::{fmt, io};

use super::replay::PackSink;
use super::run::PackSearch;
use crate::search::pattern::Pattern;
use crate::search::select::{Binary, Fault, LINE_LIMIT, Line, Outcome, Selection, Sink};
use crate::{Error, Member, Pack, Result, ordered};

/// The jobs that each further thread adds to a batch, so that starting it anew costs little. All
/// matches of a batch are held at once.
const JOBS_PER_HELPER: usize = 4;

impl Pack {
    /// The lines that match `pattern`, by the name of their member and then in order.
    ///
    /// The search goes on as the iterator is used, and skips the blocks that the pack's
    /// [index](crate::PackOptions::with_index) rules out. A NUL is a byte like any other. A
    /// byte-order mark is dropped, and UTF-16 that has one is searched and given as UTF-8.
    ///
    /// A damaged member gives those of its lines that can still be read and numbered, and then an
    /// error. A line of over 64 MiB ends its member with an error too. The search goes on after both.
    ///
    /// ```
    /// use hcz::{Pack, PackOptions, PackWriter, Pattern};
    ///
    /// let mut writer = PackWriter::new(Vec::new(), PackOptions::default().with_index(true))?;
    /// writer.add("tides/monday.txt", b"high 06:12\nlow 12:30\n")?;
    /// let pack = Pack::from_source(writer.finish()?)?;
    ///
    /// let found = pack.search(&Pattern::new(r"low \d+")?).next().expect("one line matches")?;
    /// assert_eq!(found.member().name(), b"tides/monday.txt");
    /// assert_eq!((found.line_number(), found.line()), (2, &b"low 12:30"[..]));
    /// # Ok::<(), hcz::Error>(())
    /// ```
    pub fn search(&self, pattern: &Pattern) -> Matches {
        let selection =
            Selection { numbers_lines: true, binary: Binary::AsText, ..Default::default() };
        let search = Some(PackSearch::new(self, pattern, selection, |_| true));
        Matches { search, threads: 1, found: Found::default() }
    }
}

/// A line that matches.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Match {
    member: Arc<Member>,
    line_number: u64,
    line: Vec<u8>,
}

impl Match {
    /// The file that it is in.
    pub fn member(&self) -> &Member {
        &self.member
    }

    /// Its number in that file, counted from 1.
    pub fn line_number(&self) -> u64 {
        self.line_number
    }

    /// Its bytes, without the line feed.
    pub fn line(&self) -> &[u8] {
        &self.line
    }
}

/// See [`Pack::search`].
pub struct Matches {
    /// Until it has ended.
    search: Option<PackSearch<'static>>,
    threads: usize,
    found: Found,
}

impl Matches {
    /// Searches on up to `threads` threads, which live only during a call of `next`. The default
    /// is 1, the caller's thread.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: ordered::usable_threads(threads), ..self }
    }

    /// Unless `next` has its answer at hand, searches some MiB further. Returns whether it has now.
    /// A caller can so do something else, such as answer a signal, during a long search.
    #[doc(hidden)]
    pub fn advance(&mut self) -> bool {
        if let Some(search) = self.search.as_mut().filter(|_| self.found.items.is_empty()) {
            let jobs = 1 + (self.threads - 1) * JOBS_PER_HELPER;
            // Collecting cannot fail.
            if search.run(jobs, self.threads, &mut self.found).unwrap_or(true) {
                self.search = None;
            }
        }
        self.search.is_none() || !self.found.items.is_empty()
    }
}

impl Iterator for Matches {
    type Item = Result<Match>;

    fn next(&mut self) -> Option<Result<Match>> {
        while !self.advance() {}
        self.found.items.pop_front()
    }
}

impl fmt::Debug for Matches {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Matches").field("threads", &self.threads).finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Found {
    member: Option<Arc<Member>>,
    items: VecDeque<Result<Match>>,
}

impl Sink for Found {
    fn line(&mut self, line: Line) -> io::Result<()> {
        // Only damage hides a line's number, and that is reported at the member's end.
        if let (Some(member), Some(line_number)) = (self.member.clone(), line.number) {
            let line = line.text[..line.text.len() - 1].into();
            self.items.push_back(Ok(Match { member, line_number, line }));
        }
        Ok(())
    }
}

impl PackSink for Found {
    fn begin(&mut self, member: Member) {
        self.member = Some(Arc::new(member));
    }

    fn end(&mut self, _: Outcome, first_fault: Option<Fault>) -> io::Result<()> {
        let (Some(fault), Some(member)) = (first_fault, &self.member) else { return Ok(()) };
        let name = String::from_utf8_lossy(member.name());
        self.items.push_back(Err(match fault {
            Fault::Unreadable(Error::Damaged(detail)) => {
                Error::damaged(format!("{name:?}: {detail}"))
            }
            Fault::Unreadable(error) => error,
            Fault::Output(error) => Error::Io(error),
            Fault::LongLine | Fault::LongContext => {
                Error::too_large(format!("{name:?}: a line passes {} MiB", LINE_LIMIT >> 20))
            }
        }));
        Ok(())
    }

    fn lose_members(&mut self, error: Error) -> io::Result<()> {
        self.items.push_back(Err(error));
        Ok(())
    }
}
