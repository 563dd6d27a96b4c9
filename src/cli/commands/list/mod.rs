//! `-l`: describes `.hcz` files, packs and codebooks.

mod codebook;
mod compressed;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use hcz::files::books::Book;
use hcz::files::output::Stream;
use hcz::files::{Error, FileInput, Kind, OrCannot, names, pool};

use super::json::print_json;
use super::{packs, shared};
use crate::cli::args::Plan;
use crate::cli::args::flags::ListFlags;
use crate::cli::report::{Problem, Reporter, Result, Verbosity};
use compressed::{Description, Table};

pub fn run(plan: &Plan, flags: &ListFlags, report: &Reporter) -> Result<()> {
    let stdout = Stream::stdout()?;
    let verbose = plan.verbosity == Verbosity::Verbose;
    let mut listing =
        Listing { out: BufWriter::new(&stdout), flags, verbose, table: Table::default() };
    let mut files = plan.walk().files();
    pool::in_order(&mut files, report, |input| {
        let described = match packs::is_pack(input) {
            true if flags.codes => {
                Err(Problem::at(input.name(), "is a pack, which --codes cannot list")
                    .hint("leave out --codes"))
            }
            true => packs::list::describe(plan, flags.json, input, &mut listing.out, report),
            false => listing.describe(input),
        };
        described.unwrap_or_else(|problem| report.error(&problem));
        Ok(())
    });
    shared::warn_of_walk(&files.tally, plan, report);
    Ok(listing.finish().or_cannot("write", &stdout.path)?)
}

enum Subject {
    Compressed(Description),
    Codebook(Book),
}

impl Subject {
    fn read(input: &mut FileInput) -> Result<Self> {
        let (path, size) = (input.name(), input.size().unwrap_or(0));
        let subject = match input.kind() {
            Kind::ClassicCompressed => Description::of_classic(input).map(Self::Compressed),
            kind if kind == Kind::Compressed || names::is_compressed(path) => {
                Description::of_native(input).map(Self::Compressed)
            }
            _ => Book::read_from(input, size).map(Self::Codebook),
        };
        subject.map_err(|error| match error {
            hcz::Error::NotACodebook => Problem::at(path, "not a codebook, and not an hcz file")
                .hint("-l describes what -b and -c wrote"),
            other => Error::reading(path, other).into(),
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
    fn describe(&mut self, input: &mut FileInput) -> Result<()> {
        let subject = Subject::read(input)?;
        if self.flags.codes && !matches!(subject, Subject::Codebook(_)) {
            let problem = Problem::at(input.name(), "is a .hcz file, which --codes cannot list");
            return Err(problem.hint("name its codebook"));
        }
        Ok(self.print(input.name(), &subject).or_cannot("write", &self.out.get_ref().path)?)
    }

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
