//! `-g`: searches inside `.hcz` files and packs, and prints what grep would print for the originals.

mod common;
mod members;
mod outlet;
mod worker;

use std::env;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hcz::Pattern;
use hcz::files::books::Finder;
use hcz::files::escape::counted;
use hcz::files::output::Stream;
use hcz::files::pool::{self, Queue};
use hcz::files::{Entry, HeadBuffer, Kind, Observer, Unpacker, names};
use hcz::internal::search::{Style, TextSummary};

use super::shared;
use crate::cli::args::{Plan, Search};
use crate::cli::report::{Problem, Reporter, Result, Status};
use common::Settings;
use outlet::{Console, FileOutput, Message, Stop};
use worker::Worker;

/// Returns grep's exit status.
pub fn run(plan: &Plan, search: &Search, report: &Reporter) -> Result<Status> {
    let pattern = compile(search)?;
    let selects_nothing = search.selection.max_count == Some(0)
        || search.patterns.is_empty() && !search.selection.invert;
    if selects_nothing && search.style.summary != Some(TextSummary::NameUnlessSelected) {
        // grep does not even print the counts then.
        return Ok(Status::Failed);
    }
    let (finder, stream) =
        (Finder::new(shared::load_codebook(plan)?).with_loading(plan.loading), Stream::stdout()?);
    let on_terminal = stream.is_terminal();
    let style = Style {
        shows_names: search.shows_names.unwrap_or(plan.has_several_inputs()),
        has_colour: search.has_colour.unwrap_or(on_terminal && allows_colour()),
        ..search.style
    };
    let settings = Settings {
        plan,
        search,
        pattern: &pattern,
        style,
        on_terminal,
        output: stream.plain_file(),
    };
    let outlet = Console::outlet(stream, style.group_separator(), search, report);

    let mut files = plan.walk().files();
    let (queue, passed_over) = (Queue::new(&mut files), PassedOver::default());
    let threads = if plan.has_several_inputs() { plan.threads().min(queue.demand()) } else { 1 };
    pool::on_threads(threads, || {
        let _guard = outlet.close_on_panic();
        let pattern = &pattern.clone();
        let mut worker = Worker::new(Settings { pattern, ..settings }, Unpacker::new(&finder, 1));
        let mut buffer = HeadBuffer::default();
        while let Some((ticket, entry)) = queue.next() {
            let mut output = FileOutput::new(&outlet, ticket, on_terminal);
            let searched = match entry {
                Ok(entry) if passed_over.claims(&entry, search) => Ok(()),
                Ok(entry) => worker.search(&entry, &mut buffer, &mut output),
                Err(error) => Err(error.into()),
            };
            let _ = searched.map_err(|problem| output.tell(Message::Error(problem)));
            if !output.finish() {
                break;
            }
        }
    });

    let (mut console, printed) = outlet.into_parts();
    match printed.and_then(|()| console.flush()) {
        Err(Stop::Answered) => return Ok(Status::Done),
        Err(Stop::Unwritable(problem)) => report.error(&problem),
        Ok(()) if search.hides_errors => {}
        Ok(()) => {
            files.tally.yielded -= passed_over.all.into_inner();
            shared::warn_of_walk(&files.tally, plan, report);
            warn_of_plain_files(passed_over.plain.into_inner(), report);
        }
    }
    Ok(match report.status() {
        Status::Done if console.has_failed => Status::Trouble,
        // A closed pipe shows that something was printed, even if its file was not finished.
        Status::Done if console.has_selected || report.should_stop() => Status::Done,
        Status::Done => Status::Failed,
        _ => Status::Trouble,
    })
}

fn compile(search: &Search) -> Result<Pattern> {
    search.syntax.build(&search.patterns).map_err(|error| {
        let problem = match error {
            hcz::Error::BadPattern(_) => {
                Problem::new(error).hint("put a backslash before special characters, or use -F")
            }
            _ => Problem::new("the pattern is too large")
                .hint("use fewer repetitions, or search in parts"),
        };
        problem.usage()
    })
}

fn allows_colour() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Counts the files that a walk finds and the search does not take.
#[derive(Default)]
struct PassedOver {
    all: AtomicU64,
    /// Those that `--plain` would take, which codebooks are not.
    plain: AtomicU64,
}

impl PassedOver {
    /// Counts `entry` and returns true, if it is one of them.
    fn claims(&self, entry: &Entry, search: &Search) -> bool {
        if !entry.was_walked() || names::is_compressed(&entry.path) || names::is_pack(&entry.path) {
            return false;
        }
        let is_plain = match Kind::at(&entry.path) {
            Ok(Kind::Codebook) => false,
            // A table of two columns can look like a classic codebook, and must not be missed.
            Ok(Kind::ClassicCodebook) => !names::is_usual_for_codebook(&entry.path),
            _ => true,
        };
        let is_claimed = !is_plain || !search.takes_plain;
        self.all.fetch_add(is_claimed.into(), Relaxed);
        self.plain.fetch_add((is_claimed && is_plain).into(), Relaxed);
        is_claimed
    }
}

/// Silence would pass for "no match" in the log that is still being written.
fn warn_of_plain_files(count: u64, report: &Reporter) {
    if count > 0 {
        let cause = format!("passed over {} with no .hcz", counted(count, "plain file"));
        report.warn(&Problem::new(cause).hint("use --plain to search such files too"));
    }
}
