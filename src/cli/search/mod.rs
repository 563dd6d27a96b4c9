//! `-g`: searches inside `.hcz` files, and prints what grep would print for the originals.

mod lines;
mod native;
mod outlet;
mod pattern;
mod print;
mod select;

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::{env, io};

use hcz::Decoder;
use hcz::files::books::{Finder, NamedBook};
use hcz::files::output::Stream;
use hcz::files::pool::{self, Queue};
use hcz::files::walk::Files;
use hcz::files::{Decoding, FileInput, HeadBuffer, Origin, Unpacker, classic_text};

use super::args::{Plan, Search};
use super::report::{Problem, Reporter, Result};
use lines::{LINE_LIMIT, LineCutter};
use outlet::{FileOutput, Outlet};
use pattern::Pattern;
use print::{Printer, Style};
use select::Selector;

/// A shorter `.hcz` is unlikely to have several blocks.
const WORTH_SHARING: u64 = 64 << 10;

/// Why the search of one file ended early.
enum Fault {
    Unreadable(hcz::Error),
    LongLine,
    LongContext,
    /// Nothing more can be printed, and the outlet has said why.
    OutletClosed,
}

impl Fault {
    fn explain(self, path: &Path, unpacker: &Unpacker) -> Option<Problem> {
        let limit = LINE_LIMIT >> 20;
        Some(match self {
            Self::Unreadable(error) => unpacker.explain(path, error).into(),
            Self::LongLine => Problem::at(path, format!("has a line longer than {limit} MiB"))
                .hint("pipe hcz -d --stdout into grep instead"),
            Self::LongContext => {
                Problem::at(path, format!("the lines before a match pass {limit} MiB"))
                    .hint("ask for fewer with -B")
            }
            Self::OutletClosed => return None,
        })
    }
}

/// Returns whether any line was selected. An error that was reported makes the exit status 2.
pub fn run(
    plan: &Plan,
    search: &Search,
    named: Option<NamedBook>,
    files: &mut Files,
    report: &Reporter,
) -> Result<bool> {
    let pattern = Pattern::new(search).map_err(Problem::usage)?;
    let has_many_files = plan.has_several_inputs();
    let on_terminal = io::stdout().is_terminal();
    let style = Style {
        shows_names: has_many_files,
        on_terminal,
        has_colour: on_terminal && allows_colour(),
    };
    let hunt = Hunt {
        plan,
        has_many_files,
        search,
        pattern,
        style,
        finder: Finder::new(named),
        inputs: Queue::new(files),
        outlet: Outlet::new(Stream::stdout()?, style, report),
    };
    let threads = if has_many_files { plan.threads() } else { 1 };
    pool::on_threads(threads, || hunt.search_files());
    Ok(hunt.outlet.finish())
}

fn allows_colour() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// What the threads of one search share.
struct Hunt<'a, 'w> {
    plan: &'a Plan,
    has_many_files: bool,
    search: &'a Search,
    pattern: Pattern,
    style: Style,
    finder: Arc<Finder>,
    inputs: Queue<&'a mut Files<'w>>,
    outlet: Outlet<'a>,
}

impl Hunt<'_, '_> {
    fn search_files(&self) {
        let _guard = self.outlet.close_on_panic();
        let mut unpacker = Unpacker::new(&self.finder, 1);
        let mut buffer = HeadBuffer::default();
        let pattern = self.pattern.clone();
        while let Some((ticket, input)) = self.inputs.next() {
            let mut output = self.outlet.open(ticket);
            let searched = input.map_err(Problem::from).and_then(|input| {
                let mut source = input.open(None)?.into_input(&mut buffer)?;
                self.search_file(&mut source, &mut unpacker, &pattern, &mut output)
            });
            if !output.finish(searched.err()) {
                break;
            }
        }
    }

    /// Whether `source` is the only input, a file that can seek, and long enough to share.
    fn deserves_all_threads(&self, source: &FileInput) -> bool {
        !self.has_many_files
            && source.source().entry.origin == Origin::Named
            && source.size().is_some_and(|size| size > WORTH_SHARING)
    }

    fn search_file(
        &self,
        source: &mut FileInput,
        unpacker: &mut Unpacker,
        pattern: &Pattern,
        output: &mut FileOutput,
    ) -> Result<()> {
        let path = source.name();
        let decoding = unpacker.prepare(source)?;
        let printer = Printer::new(output, path, self.style);
        let mut selector = Selector::new(self.search, pattern, printer);
        let searched = match decoding {
            Decoding::Native(decompressor) if self.deserves_all_threads(source) => {
                let decompressor = decompressor.with_threads(self.plan.threads());
                native::search_with_threads(source, decompressor, &mut selector)
            }
            Decoding::Native(decompressor) => {
                let mut decoder = Decoder::new(source, *decompressor);
                let searched = native::search(&mut decoder, LineCutter::default(), &mut selector);
                unpacker.reuse(decoder.into_parts().1);
                searched
            }
            Decoding::Classic(book) => {
                LineCutter::default().read(&mut classic_text(source, &book), &mut selector)
            }
        };
        let outcome = searched.and(selector.finish());
        outcome.err().and_then(|fault| fault.explain(path, unpacker)).map_or(Ok(()), Err)
    }
}
