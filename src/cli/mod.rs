//! The command line. It uses the library's public API and nothing else of it.

mod books;
mod build;
mod convert;
mod escape;
mod flags;
mod identity;
mod list;
mod manual;
mod names;
mod output;
mod plan;
mod pool;
mod problem;
mod progress;
mod remove;
mod report;
mod search;
mod source;
mod unpack;
mod walk;

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use signal_hook::consts::SIGXFSZ;

use books::NamedBook;
use output::Stream;
use plan::{Mode, Plan, Request, Verbosity};
use problem::OrCannot;
use report::{Reporter, Status};

/// Does what the arguments ask. The program's own name is not among them.
pub fn run(arguments: Vec<OsString>) -> Status {
    let outcome = match Request::parse(arguments) {
        Ok(Request::Work(plan)) => return carry_out(&plan),
        Ok(Request::Help(text)) => print_help(&text),
        Ok(Request::Generate(document)) => print_document(document),
        Err(problem) => Err(problem.usage().into()),
    };
    let report = Reporter::new(Verbosity::Normal);
    outcome.unwrap_or_else(|error| report.error(&error));
    report.status()
}

fn print_help(text: &clap::Error) -> Result<()> {
    Ok(text.print().or_cannot("write", Path::new(output::STDOUT_NAME))?)
}

fn print_document(document: flags::Document) -> Result<()> {
    Ok(Stream::stdout()?.put(&manual::render(document)?)?)
}

fn carry_out(plan: &Plan) -> Status {
    let report = Reporter::new(plan.verbosity);
    for warning in &plan.warnings {
        report.warn(warning);
    }
    for folder in &plan.skipped_folders {
        report.skip(folder);
    }
    let matched = work(plan, &report).unwrap_or_else(|error| {
        report.error(&error);
        // The only error that leaves the status as it was is a closed pipe, which follows output.
        true
    });
    match (&plan.mode, report.status()) {
        (Mode::Search(_), Status::Done) if !matched => Status::Failed,
        (Mode::Search(_), Status::Failed) => Status::Trouble,
        (_, status) => status,
    }
}

/// Returns false for a search that found nothing.
fn work(plan: &Plan, report: &Reporter) -> Result<bool> {
    // Unhandled, passing the file-size limit kills the process. Handled, it fails the one write.
    signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))
        .context("cannot handle signals")?;
    match (&plan.mode, &plan.codebook) {
        (Mode::Search(search), _) => {
            return search::run(plan, search, NamedBook::load(plan)?, report);
        }
        (Mode::List(flags), _) => list::run(plan, flags, report)?,
        (Mode::Build, Some(path)) => drop(build::run(plan, path, report)?),
        (Mode::BuildAndCompress, Some(path)) => {
            convert::run(plan, Some(build::run(plan, path, report)?), report)?;
        }
        _ => convert::run(plan, NamedBook::load(plan)?, report)?,
    }
    Ok(true)
}
