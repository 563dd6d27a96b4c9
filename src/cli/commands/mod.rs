//! One command for each mode.

mod build;
mod convert;
mod json;
mod list;
mod manual;
mod packs;
mod search;
mod shared;

use hcz::files::{os, output};

use super::args::{Mode, Plan};
use super::report::{Problem, Reporter, Result, Status};
pub use manual::{print_document, print_help};

pub fn carry_out(plan: &Plan) -> Status {
    let report = Reporter::new(plan.verbosity);
    for warning in &plan.warnings {
        report.warn(warning);
    }
    for folder in &plan.skipped_folders {
        report.skip(folder);
    }
    let status = dispatch(plan, &report).map_err(|problem| report.error(&problem));
    report.finish();
    match (&plan.mode, status) {
        (_, Ok(status)) => status,
        (Mode::Search(_), Err(())) => Status::Trouble,
        (_, Err(())) => report.status(),
    }
}

fn dispatch(plan: &Plan, report: &Reporter) -> Result<Status> {
    output::clean_up_on_signals();
    os::survive_file_size_limit()
        .map_err(|error| Problem::new(format!("cannot handle signals: {error}")))?;
    match (&plan.mode, &plan.codebook) {
        (Mode::Search(search), _) => return search::run(plan, search, report),
        (Mode::List(flags), _) => list::run(plan, flags, report)?,
        (Mode::Pack, _) => packs::write::run(plan, shared::load_codebook(plan)?, report)?,
        (Mode::Build, Some(path)) => drop(build::run(plan, path, report)?),
        (Mode::BuildAndCompress, Some(path)) => {
            convert::run(plan, Some(build::run(plan, path, report)?), report)?;
        }
        _ => convert::run(plan, shared::load_codebook(plan)?, report)?,
    }
    Ok(report.status())
}
