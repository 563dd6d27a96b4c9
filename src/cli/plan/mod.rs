//! Turns the arguments into a checked plan. Nothing here prints: warnings come back as values.

mod check;
mod operands;
mod spelling;

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::{CommandFactory, FromArgMatches};
use hcz::{Effort, Tokens};

use super::flags::{Document, Flags, ListFlags};
use super::problem::Problem;
use super::walk::Globs;
pub use operands::{Operand, OperandKind};
use spelling::Spelling;

/// What the arguments ask for.
pub enum Request {
    /// `--help` or `--version`, which clap hands over as an error that can print itself.
    Help(clap::Error),
    Generate(Document),
    Work(Box<Plan>),
}

/// A run whose flags agree with each other.
#[derive(Debug)]
pub struct Plan {
    pub mode: Mode,
    pub operands: Vec<Operand>,
    /// The codebook to read or, when building, to write.
    pub codebook: Option<PathBuf>,
    /// Whether the codebook was the last operand and not the value of `-D`.
    pub codebook_was_operand: bool,
    pub globs: Globs,
    pub destination: Destination,
    pub range: Option<Range<u64>>,
    pub force: bool,
    pub remove_inputs: bool,
    pub effort: Effort,
    pub tokens: Tokens,
    pub classic: bool,
    pub verbosity: Verbosity,
    /// Warnings that also make the run a failure: folders named without `-R`.
    pub skipped_folders: Vec<Problem>,
    pub warnings: Vec<Problem>,
    threads: OnceLock<usize>,
}

#[derive(Debug)]
pub enum Mode {
    Build,
    BuildAndCompress,
    Compress,
    Decompress,
    Test,
    List(ListFlags),
    Search(Search),
}

/// What `-g` looks for and prints.
#[derive(Debug)]
pub struct Search {
    pub pattern: OsString,
    pub ignore_case: bool,
    pub whole_words: bool,
    pub fixed_string: bool,
    pub invert: bool,
    pub line_numbers: bool,
    /// Lines of context. `Some(0)` still asks for the `--` between groups, as in grep.
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub count: bool,
    pub names_only: bool,
}

/// Where the results of `-c` and `-d` go. Standard input has no name to derive another from, so
/// its result goes to standard output unless a file is named.
#[derive(Debug, PartialEq, Eq)]
pub enum Destination {
    BesideInput,
    File(PathBuf),
    Folder(PathBuf),
    Stdout,
    Nowhere,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

impl Request {
    pub fn parse(arguments: Vec<OsString>) -> Result<Self, Problem> {
        let mut command = Flags::command();
        command.build();
        let spelling = Spelling::check(&command, arguments)?;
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

impl Plan {
    /// Counting the cores reads several files, so it waits until there is work to share.
    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        *self.threads.get_or_init(cores)
    }

    pub fn has_operand(&self, kind: OperandKind) -> bool {
        self.paths_of(kind).next().is_some()
    }

    pub fn paths_of(&self, kind: OperandKind) -> impl Iterator<Item = &Path> {
        let operands = self.operands.iter().filter(move |it| it.kind == kind);
        operands.map(|operand| operand.path.as_path())
    }

    pub fn has_several_inputs(&self) -> bool {
        self.operands.len() > 1 || self.has_operand(OperandKind::Folder)
    }

    /// Whether some input has no size to go by, and cannot be read twice.
    pub fn reads_a_stream(&self) -> bool {
        self.has_operand(OperandKind::Stdin) || self.has_operand(OperandKind::Stream)
    }

    /// Whether some compressed or decompressed bytes go to standard output.
    pub fn writes_to_stdout(&self) -> bool {
        match self.destination {
            Destination::Stdout => true,
            Destination::File(_) | Destination::Nowhere => false,
            _ => self.has_operand(OperandKind::Stdin),
        }
    }
}

impl Mode {
    pub fn builds(&self) -> bool {
        matches!(self, Self::Build | Self::BuildAndCompress)
    }

    pub fn compresses(&self) -> bool {
        matches!(self, Self::Compress | Self::BuildAndCompress)
    }

    /// Whether the inputs are plain files and not `.hcz` files.
    pub fn reads_originals(&self) -> bool {
        self.builds() || self.compresses()
    }

    fn flag(&self) -> &'static str {
        match self {
            Self::Build => "-b",
            Self::BuildAndCompress => "-b -c",
            Self::Compress => "-c",
            Self::Decompress => "-d",
            Self::Test => "-t",
            Self::List(_) => "-l",
            Self::Search(_) => "-g",
        }
    }
}
