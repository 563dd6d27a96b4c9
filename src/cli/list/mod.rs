//! `-l`: describes `.hcz` files and codebooks.

mod codebook;
mod compressed;

use std::io::{self, BufWriter, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use anyhow::Result;
use hcz::{Error, classic};
use serde_json::Value;

use super::books::Book;
use super::flags::ListFlags;
use super::output::Stream;
use super::plan::{Plan, Verbosity};
use super::problem::{OrCannot, Problem};
use super::report::Reporter;
use super::source::Source;
use super::{names, pool};
use compressed::{Description, Table};

pub fn run(plan: &Plan, flags: &ListFlags, report: &Reporter) -> Result<()> {
    let stdout = Stream::stdout()?;
    let verbose = plan.verbosity == Verbosity::Verbose;
    let mut listing =
        Listing { out: BufWriter::new(&stdout), flags, verbose, table: Table::default() };
    pool::in_order(plan, report, |source| {
        let subject = Subject::read(source)?;
        if flags.codes && !matches!(subject, Subject::Codebook(_)) {
            let problem = Problem::at(source.path(), "is a .hcz file, which --codes cannot list");
            return Err(problem.hint("name its codebook").into());
        }
        Ok(listing.print(source.path(), &subject).or_cannot("write", &stdout.path)?)
    });
    Ok(listing.finish().or_cannot("write", &stdout.path)?)
}

enum Subject {
    Compressed(Description),
    Codebook(Book),
}

impl Subject {
    fn read(source: &mut Source) -> Result<Self, Problem> {
        let (path, head, size) = (source.path(), source.head(), source.metadata.len());
        let is_named_hcz = names::is_compressed(path);
        let subject = if classic::is_compressed(head) {
            Description::of_classic(source).map(Self::Compressed)
        } else if hcz::is_compressed(head) || is_named_hcz {
            Description::of_native(source).map(Self::Compressed)
        } else {
            Book::read_from(source, size).map(Self::Codebook)
        };
        subject.map_err(|error| match error {
            Error::NotACodebook => Problem::at(path, "not a codebook, and not an hcz file")
                .hint("-l describes what -b and -c wrote"),
            other => Problem::of_file(path, other),
        })
    }
}

struct Listing<'a> {
    out: BufWriter<&'a Stream>,
    flags: &'a ListFlags,
    verbose: bool,
    table: Table,
}

impl Listing<'_> {
    fn print(&mut self, path: &Path, subject: &Subject) -> io::Result<()> {
        let (out, verbose) = (&mut self.out, self.verbose);
        let ListFlags { json, codes } = *self.flags;
        match subject {
            Subject::Compressed(file) if json => print_json(out, path, file.to_json()),
            Subject::Compressed(file) => self.table.print_row(out, path, file, verbose),
            Subject::Codebook(book) if codes => codebook::print_codes(out, book, json),
            Subject::Codebook(book) if json => {
                print_json(out, path, codebook::to_json(book, verbose)?)
            }
            Subject::Codebook(book) => codebook::print(out, path, book, verbose),
        }?;
        // Keeps the rows in step with the errors between them.
        out.flush()
    }

    fn finish(mut self) -> io::Result<()> {
        self.table.print_total(&mut self.out)?;
        self.out.flush()
    }
}

/// JSON has no way to spell a name that is not UTF-8, so such a name also comes as bytes.
fn print_json(out: &mut impl Write, path: &Path, mut object: Value) -> io::Result<()> {
    object["path"] = path.to_string_lossy().into();
    if path.to_str().is_none() {
        object["path_bytes"] = path.as_os_str().as_bytes().into();
    }
    writeln!(out, "{object}")
}
