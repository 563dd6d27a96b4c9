//! The steps and messages that several commands have in common.

use std::io::{self, IsTerminal};
use std::path::Path;

use hcz::files::books::{Book, NamedBook};
use hcz::files::escape::{counted, shown};
use hcz::files::os::Identity;
use hcz::files::output::Stream;
use hcz::files::walk::{OperandKind, Tally};
use hcz::files::{Error, FileInput, Kind, Observer, names};

use crate::cli::args::Plan;
use crate::cli::report::progress::Measure;
use crate::cli::report::{Problem, Reporter, Result};

pub const CLASSIC_CAUTION: &str = "a classic .hcz has no checksum and is larger than its input";

/// Loads the plan's codebook, if it has one.
pub fn load_codebook(plan: &Plan) -> Result<Option<NamedBook>> {
    match &plan.codebook {
        Some(path) => NamedBook::load(path, plan.loading)
            .map(Some)
            .map_err(|error| explain(plan, path, error)),
        None if plan.operands.len() > 1 && !plan.mode.packs() => {
            misplaced_codebook(plan).map_or(Ok(None), Err)
        }
        None => Ok(None),
    }
}

fn explain(plan: &Plan, path: &Path, error: hcz::Error) -> Problem {
    let misplaced =
        if matches!(error, hcz::Error::Io(_)) { None } else { misplaced_codebook(plan) };
    misplaced.unwrap_or_else(|| Error::reading_codebook(path, error).into())
}

/// The error for an input that is a codebook, when what stands in the codebook's place is not.
fn misplaced_codebook(plan: &Plan) -> Option<Problem> {
    let is_one_of_many = plan.mode.reads_originals() && plan.operands.len() > 2;
    let is_codebook = |path: &Path| match Kind::at(path) {
        // Among many files to compress, it is more likely a small table.
        Ok(Kind::ClassicCodebook) if is_one_of_many => names::is_usual_for_codebook(path),
        kind => kind.is_ok_and(Kind::is_codebook) && Book::at(path).is_ok(),
    };
    let mut paths = plan.paths_of(OperandKind::File);
    let book = paths.find(|path| !names::is_compressed(path) && is_codebook(path))?;
    let problem = Problem::at(book, "the file and the codebook are swapped");
    let hint = format!("put the codebook last, or name it with -D {}", shown(book));
    Some(problem.hint(hint).usage())
}

/// Whether `-b` and `-c` pass `input` by: a `.hcz`, or a codebook that a walk came across.
pub fn is_left_out(
    input: &FileInput,
    codebook: Option<Identity>,
    plan: &Plan,
    report: &Reporter,
) -> bool {
    let (source, path) = (input.source(), input.name());
    if source.entry.was_walked() {
        let name_in_use = plan.codebook.as_deref().and_then(Path::file_name);
        return match input.kind() {
            _ if codebook == Some(source.status.identity) => true,
            // A small table looks the same, and must not be passed by in silence.
            Kind::ClassicCodebook => {
                names::is_usual_for_codebook(path)
                    || names::without_id(path).file_name() == name_in_use
            }
            kind => kind == Kind::Codebook,
        };
    }
    let is_compressed = names::is_compressed(path);
    if is_compressed {
        let skipped = Problem::at(path, "already ends in .hcz and was skipped");
        report.warn(&skipped.hint("use -d to decompress it"));
    }
    is_compressed
}

pub fn warn_if_resized(input: &FileInput, report: &Reporter) {
    if input.was_resized() {
        report.noticed(hcz::files::Notice::Resized(input.name().into()));
    }
}

/// Refuses to write compressed bytes to a terminal, unless forced.
pub fn allow_binary(stream: &Stream, plan: &Plan) -> Result<()> {
    if plan.force || !stream.is_terminal() {
        return Ok(());
    }
    let problem = Problem::at(&stream.path, "compressed bytes are not written to a terminal");
    Err(problem.hint("redirect them, or use -f").usage())
}

/// The measure of work that reads each input once.
pub fn inputs_read(plan: &Plan) -> Measure<'_> {
    if plan.writes_to_stdout() && io::stdout().is_terminal() {
        return Measure::Hidden;
    }
    if plan.reads_a_stream() {
        return Measure::Bytes;
    }
    let files = plan.walk().files().flatten();
    Measure::BytesOf(Box::new(files.map(|file| file.path.metadata().map_or(0, |it| it.len()))))
}

/// Ends a walk with warnings about what it passed over.
pub fn warn_of_walk(tally: &Tally, plan: &Plan, report: &Reporter) {
    if report.should_stop() {
        return;
    }
    let counts = [(tally.links, "symbolic link"), (tally.specials, "special file")];
    let found = counts.into_iter().filter(|&(count, _)| count > 0);
    let found: Vec<_> = found.map(|(count, noun)| counted(count, noun)).collect();
    if !found.is_empty() {
        let passed_over = Problem::new(format!("passed over {}", found.join(" and ")));
        report.warn(
            &passed_over.hint("links, pipes and devices are read only when named as operands"),
        );
    }
    if let Some(first) = &tally.first_version_control {
        let others = match tally.version_control - 1 {
            0 => String::new(),
            count => format!(", like {count} more"),
        };
        let problem =
            Problem::at(first, format!("belongs to version control and was left out{others}"));
        report.warn(&problem.hint("to compress it, name it as an operand or use --output-dir"));
    }
    // Silence would pass for "all verified" or "no match". `-b` has an error for this.
    if tally.yielded == 0 && !plan.mode.builds() {
        let cause = match plan.mode.compresses() {
            true => "found no file to compress",
            false => "found no .hcz file",
        };
        for folder in plan.paths_of(OperandKind::Folder) {
            report.warn(&Problem::at(folder, cause).hint("check the path and any globs"));
        }
    }
}
