//! One command for each mode.

mod build;
mod convert;
mod json;
mod list;
mod manual;
mod packs;
mod shared;

use hcz::files::os;

use super::args::{Mode, Plan};
use super::report::{Problem, Reporter, Result, Status};
use super::search;
pub use manual::{print_document, print_help};

pub fn carry_out(plan: &Plan) -> Status {
    let report = Reporter::new(plan.verbosity);
    for warning in &plan.warnings {
        report.warn(warning);
    }
    for folder in &plan.skipped_folders {
        report.skip(folder);
    }
    let matched = dispatch(plan, &report).unwrap_or_else(|problem| {
        report.error(&problem);
        // The only error that leaves the status as it was is a closed pipe, which follows output.
        true
    });
    report.finish();
    match (&plan.mode, report.status()) {
        (Mode::Search(_), Status::Done) if !matched => Status::Failed,
        (Mode::Search(_), Status::Failed) => Status::Trouble,
        (_, status) => status,
    }
}

/// Returns false for a search that found nothing.
fn dispatch(plan: &Plan, report: &Reporter) -> Result<bool> {
    os::survive_file_size_limit()
        .map_err(|error| Problem::new(format!("cannot handle signals: {error}")))?;
    match (&plan.mode, &plan.codebook) {
        (Mode::Search(search), _) => {
            let mut files = plan.walk().files();
            let found =
                search::run(plan, search, shared::load_codebook(plan)?, &mut files, report)?;
            shared::warn_of_walk(&files.tally, plan, report);
            return Ok(found);
        }
        (Mode::List(flags), _) => list::run(plan, flags, report)?,
        (Mode::Pack, _) => packs::write::run(plan, shared::load_codebook(plan)?, report)?,
        (Mode::Build, Some(path)) => drop(build::run(plan, path, report)?),
        (Mode::BuildAndCompress, Some(path)) => {
            convert::run(plan, Some(build::run(plan, path, report)?), report)?;
        }
        _ => convert::run(plan, shared::load_codebook(plan)?, report)?,
    }
    Ok(true)
}
