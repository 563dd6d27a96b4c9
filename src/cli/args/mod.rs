//! Turns the arguments into a checked plan. Nothing here prints: warnings come back as values.

mod check;
pub mod flags;
mod letters;
mod operands;
mod pack_flags;
mod packs;
mod plan;
mod search;
mod spelling;
mod table;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};

use super::report::Result;
use flags::{Document, Flags};
pub use plan::{Mode, Plan};
pub use search::Search;
use spelling::Spelling;

/// What the arguments ask for.
pub enum Request {
    /// `--help` or `--version`, which clap hands over as an error that can print itself.
    Help(clap::Error),
    Generate(Document),
    Work(Box<Plan>),
}

impl Request {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self> {
        let mut command = Flags::command();
        command.build();
        let spelling = Spelling::check(&command, letters::spell_out(&command, arguments))?;
        let given: Vec<_> = spelling.given.into_iter().map(spelling::name_of).collect();
        let warnings = spelling.warnings;
        let parsed = command
            .try_get_matches_from_mut(spelling.arguments)
            .and_then(|mut matches| Flags::from_arg_matches_mut(&mut matches));
        let flags = match parsed {
            Ok(flags) => flags,
            Err(error) if error.use_stderr() => return Err(spelling::reword(&error)),
            Err(help) => return Ok(Self::Help(help)),
        };
        Ok(match flags.general.generate {
            Some(document) => Self::Generate(document),
            None => Self::Work(Box::new(check::plan(flags, &given, warnings)?)),
        })
    }
}
