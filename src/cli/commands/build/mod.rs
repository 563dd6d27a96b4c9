//! `-b`: trains a codebook on the inputs and saves it.

mod training_set;

use std::path::Path;

use hcz::files::books::{self, NamedBook};
use hcz::files::escape::{counted, shown};
use hcz::files::names;
use hcz::files::os::Identity;
use hcz::files::output::{Destination, OutputTree, Stream};
use hcz::files::walk::OperandKind;
use indicatif::HumanBytes;

use super::shared::{self, CLASSIC_CAUTION};
use crate::cli::args::{Mode, Plan};
use crate::cli::report::progress::{self, Measure};
use crate::cli::report::{Problem, Reporter, Result};
use training_set::TrainingSet;

/// Returns the codebook, which is now at `path`.
pub fn run(plan: &Plan, path: &Path, report: &Reporter) -> Result<NamedBook> {
    let stream = check_target(path, plan)?;
    let mut identity = stream.as_ref().map_or_else(|| Identity::at(path), Stream::plain_file);
    let read = || TrainingSet::read(plan, path, identity, report);
    let TrainingSet { trainer, audience, files, bytes, .. } =
        progress::show("reading", || shared::inputs_read(plan), report, read);
    let book =
        progress::show("training", || Measure::Unknown, report, || trainer.finish(path, report))?;
    if let Some(stream) = stream {
        let written = stream.put(book.as_bytes()).and_then(|()| stream.close());
        // A closed pipe is no failure, unless files are to be compressed with the lost codebook.
        written.map_err(|error| match plan.mode.compresses() {
            true => Problem::new(error).hint("nothing is compressed"),
            false => error.into(),
        })?;
    } else {
        books::save(&book, path, audience.access(), plan.force, report)?;
        identity = Identity::at(path);
        if let Some(input) = audience.narrowed_by() {
            let cause = format!("is as private as {}, whose words it may hold", shown(input));
            let hint = "those who cannot read it cannot decompress the other files either";
            report.warn(&Problem::at(path, cause).hint(hint));
        }
    }
    if plan.classic && report.is_watched() {
        report.warn(&Problem::at(path, CLASSIC_CAUTION));
    }
    if report.is_watched() && matches!(plan.mode, Mode::Build) {
        let (files, bytes) = (counted(files, "file"), HumanBytes(bytes));
        let (id, size) = (book.id(), HumanBytes(book.as_bytes().len() as u64));
        report.say(format!("built {} from {files}, {bytes}: codebook {id}, {size}", shown(path)));
    }
    Ok(NamedBook { book, path: path.into(), identity })
}

/// Refuses a bad place for the codebook before the work of training. Returns the stream to write
/// into, if the place is one.
fn check_target(path: &Path, plan: &Plan) -> Result<Option<Stream>> {
    if let Some(last) = &plan.stray_codebook {
        let cause = match last.exists() {
            true => "is a codebook, which -b would take as an input",
            false => "does not exist, so nothing was written",
        };
        let hint = format!("to write the codebook there, use -D {}", shown(last));
        return Err(Problem::at(last, cause).hint(hint));
    }
    if let Destination::Folder(root) = &plan.destination
        && root == names::folder_of(path)
    {
        OutputTree::create(root, &plan.operands)?;
    }
    let stream = match names::is_dash(path) {
        true => Some(Stream::stdout()?),
        false => Stream::at(path)?,
    };
    if let Some(stream) = stream.as_ref().filter(|_| !plan.classic) {
        shared::allow_binary(stream, plan)?;
    }
    stream.iter().try_for_each(Stream::spare_codebook)?;
    let doomed = match &stream {
        Some(stream) => stream.plain_file(),
        None => books::check_target(path, plan.force)?,
    };
    if doomed.is_some() && plan.paths_of(OperandKind::File).any(|it| Identity::at(it) == doomed) {
        let problem = Problem::at(path, "the codebook would land on its own input");
        return Err(problem.hint("name another file with -D"));
    }
    Ok(stream)
}
