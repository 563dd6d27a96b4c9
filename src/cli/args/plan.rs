//! What a run is to do, once its flags have been checked.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hcz::files::books::Loading;
use hcz::files::os::{self, Identity};
use hcz::files::output::Destination;
use hcz::files::walk::{self, Globs, Operand, OperandKind, Select, Walk};
use hcz::{Effort, Tokens};

use super::flags::{ListFlags, PackFlags};
use super::search::Search;
use crate::cli::report::{Problem, Verbosity};

/// A larger input takes long enough that reading all of its codebook makes no difference.
const SMALL_INPUT: u64 = 1 << 20;
/// More files than this are not worth adding up: between them, they need many of the passages.
const FEW_FILES: usize = 4;

/// A run whose flags agree with each other.
#[derive(Debug)]
pub struct Plan {
    pub mode: Mode,
    pub operands: Vec<Operand>,
    /// The codebook to read or, when building, to write.
    pub codebook: Option<PathBuf>,
    pub loading: Loading,
    /// The last operand of `-b`, if it seems meant for `-D`.
    pub stray_codebook: Option<PathBuf>,
    pub globs: Globs,
    pub destination: Destination,
    pub range: Option<Range<u64>>,
    pub packs: PackFlags,
    pub force: bool,
    pub remove_inputs: bool,
    pub effort: Effort,
    pub tokens: Tokens,
    pub classic: bool,
    pub verbosity: Verbosity,
    /// Warnings that also make the run a failure: folders named without `-R`.
    pub skipped_folders: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub(super) threads: OnceLock<usize>,
}

#[derive(Debug)]
pub enum Mode {
    Build,
    BuildAndCompress,
    Compress,
    Pack,
    Decompress,
    Test,
    List(ListFlags),
    Search(Search),
}

impl Plan {
    /// Counting the cores reads several files, so it waits until there is work to share.
    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        *self.threads.get_or_init(|| cores().min(os::thread_allowance()))
    }

    pub fn has_operand(&self, kind: OperandKind) -> bool {
        self.paths_of(kind).next().is_some()
    }

    pub fn paths_of(&self, kind: OperandKind) -> impl Iterator<Item = &Path> {
        kind.among(&self.operands)
    }

    pub fn has_several_inputs(&self) -> bool {
        self.operands.len() > 1 || self.has_operand(OperandKind::Folder)
    }

    /// Whether some input has no size to go by, and cannot be read twice.
    pub fn reads_a_stream(&self) -> bool {
        self.has_operand(OperandKind::Stdin) || self.has_operand(OperandKind::Stream)
    }

    /// One small operand needs few passages. `-t` and `--rm` vouch for the whole codebook.
    pub(super) fn choose_loading(&mut self) {
        let is_quick = matches!(self.mode, Mode::Compress | Mode::Decompress | Mode::Search(_));
        if is_quick && !self.remove_inputs && matches!(&self.operands[..], [one] if is_small(one)) {
            self.loading = Loading::OnDemand;
        }
    }

    /// Whether some compressed or decompressed bytes go to standard output.
    pub fn writes_to_stdout(&self) -> bool {
        self.destination.uses_stdout(&self.operands)
    }

    /// What the mode takes from a folder.
    pub fn walk_options(&self) -> walk::Options {
        let reads_originals = self.mode.reads_originals();
        walk::Options {
            select: match self.mode {
                Mode::Pack => Select::All,
                Mode::Search(_) => Select::CompressedFirst,
                _ if reads_originals => Select::Originals,
                _ => Select::Compressed,
            },
            // `-d -R` undoes `-c -R`, so it must not also unfold the packs that are in the tree.
            takes_packs: !reads_originals && !matches!(self.mode, Mode::Decompress),
            globs: self.globs.clone(),
            output_folder: match &self.destination {
                Destination::Folder(path) if reads_originals => Identity::at(path),
                _ => None,
            },
            skips_version_control: self.mode.compresses()
                && self.destination == Destination::BesideInput,
        }
    }

    pub fn walk(&self) -> Walk<'_> {
        Walk::new(&self.operands, self.walk_options())
    }
}

fn is_small(operand: &Operand) -> bool {
    let size = match operand.kind {
        OperandKind::File => operand.path.metadata().ok().map(|found| found.len()),
        OperandKind::Folder => size_of_few_files(&operand.path),
        _ => None,
    };
    size.is_some_and(|size| size <= SMALL_INPUT)
}

/// The bytes in `folder`, if it holds a few plain files and nothing else.
fn size_of_few_files(folder: &Path) -> Option<u64> {
    let entries = fs::read_dir(folder).ok()?.enumerate();
    let mut files = entries.map(|(index, entry)| {
        entry.ok()?.metadata().ok().filter(|found| index < FEW_FILES && found.is_file())
    });
    files.try_fold(0, |total, file| file?.len().checked_add(total))
}

impl Mode {
    pub fn builds(&self) -> bool {
        matches!(self, Self::Build | Self::BuildAndCompress)
    }

    pub fn compresses(&self) -> bool {
        matches!(self, Self::Compress | Self::BuildAndCompress)
    }

    pub fn packs(&self) -> bool {
        matches!(self, Self::Pack)
    }

    /// Whether the inputs are plain files and not `.hcz` files.
    pub fn reads_originals(&self) -> bool {
        self.builds() || self.compresses() || self.packs()
    }

    /// How it is spelt on the command line.
    pub(super) fn flag(&self) -> &'static str {
        match self {
            Self::Build => "-b",
            Self::BuildAndCompress => "-b -c",
            Self::Compress => "-c",
            Self::Pack => "--pack",
            Self::Decompress => "-d",
            Self::Test => "-t",
            Self::List(_) => "-l",
            Self::Search(_) => "-g",
        }
    }
}
