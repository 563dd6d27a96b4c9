//! `-c`, `-d` and `-t`: each input becomes one output.

mod fit;
mod run;
mod worker;

use hcz::files::books::NamedBook;
use hcz::files::output::Written;
use hcz::files::{FileInput, pool};

use super::shared;
use crate::cli::args::{Mode, Plan};
use crate::cli::report::{Reporter, Result, progress};
use run::Run;
use worker::Worker;

pub fn run(plan: &Plan, named: Option<NamedBook>, report: &Reporter) -> Result<()> {
    let written = Written::default();
    let run = Run::new(plan, named, &written, report)?;
    let (doing, done) = match plan.mode {
        Mode::Decompress => ("decompressing", "decompressed"),
        Mode::Test => ("verifying", "verified"),
        _ => ("compressing", "compressed"),
    };
    progress::show(doing, || shared::inputs_read(plan), report, || convert_all(&run));
    run.finish(done)
}

fn convert_all(run: &Run) {
    let Run { plan, report, .. } = *run;
    let new_job = |threads| {
        let mut worker = Worker::new(run, threads);
        move |input: &mut FileInput| worker.take(input)
    };
    let mut files = plan.walk().files();
    if plan.reads_a_stream() || plan.writes_to_stdout() {
        pool::in_order(&mut files, report, new_job(plan.threads()));
    } else {
        pool::in_parallel(&mut files, report, || plan.threads(), run.large_file(), new_job);
    }
    run.removal.flush();
    shared::warn_of_walk(&files.tally, plan, report);
}
