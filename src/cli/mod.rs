//! The command line: flags become a plan, a command carries it out, and the reporter tells of it.

mod args;
mod commands;
mod report;

use std::ffi::OsString;

use args::Request;
use report::{Reporter, Status, Verbosity};

/// Does what the arguments ask. The program's own name is not among them.
pub fn run(arguments: Vec<OsString>) -> Status {
    let outcome = match Request::parse(arguments) {
        Ok(Request::Work(plan)) => return commands::carry_out(&plan),
        Ok(Request::Help(text)) => commands::print_help(&text),
        Ok(Request::Generate(document)) => commands::print_document(document),
        Err(problem) => Err(problem.usage()),
    };
    let report = Reporter::new(Verbosity::Normal);
    outcome.unwrap_or_else(|problem| report.error(&problem));
    report.status()
}
