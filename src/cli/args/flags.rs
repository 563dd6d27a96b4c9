//! The flags as typed. Parsing, `--help`, the man page and completions all come from here.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, ValueEnum, ValueHint};
use hcz::Tokens;

pub use super::pack_flags::PackFlags;
use super::search::SearchFlags;

const MAIN_COMMANDS: &str = "\
hcz -b -R dir                    build ./HuffmanCodebook from the files in dir
hcz -c -R dir HuffmanCodebook    compress: write X.hcz beside each X
hcz -d -R dir HuffmanCodebook    decompress: write X beside each X.hcz
hcz --pack dir                   write dir.hcp, one file that holds the tree; -d restores it";

const USAGE: &str = "\
hcz -b [-R] PATH...
       hcz -c|-d|-t [-R] PATH... [CODEBOOK]
       hcz --pack [--append] PATH... [-o PACK]
       hcz -l [-R] PATH...
       hcz -g PATTERN [-R] PATH... [CODEBOOK]";

const NOTES: &str = "\
Without -D, the last of two or more operands may be the codebook. With no codebook, -c writes \
self-contained files, and -d, -t and -g look for the one that each file needs in its folder, the \
folders above it and the current folder. A file cannot be decompressed without its codebook.

Exit status: 0 done, 1 some path failed, 2 wrong usage. With -g: 0 match, 1 no match, 2 error.";

/// The names of the token kinds, as `--tokens` takes them and `-l` shows them.
pub const TOKEN_KINDS: [(&str, Tokens); 4] = [
    ("phrases", Tokens::Phrases),
    ("words", Tokens::Words),
    ("lines", Tokens::Lines),
    ("bytes", Tokens::Bytes),
];

/// Compress collections of text against one trained codebook, each file on its own
#[derive(Debug, Parser)]
#[command(
    name = "hcz",
    version,
    before_help = MAIN_COMMANDS,
    override_usage = USAGE,
    after_help = NOTES,
    args_override_self = true,
    disable_help_flag = true,
    disable_version_flag = true,
    max_term_width = 100
)]
pub struct Flags {
    /// Files, or folders with -R. "-" or none is standard input
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub operands: Vec<PathBuf>,
    #[command(flatten, next_help_heading = "Modes")]
    pub modes: ModeFlags,
    #[command(flatten, next_help_heading = "Input")]
    pub input: InputFlags,
    #[command(flatten, next_help_heading = "Output")]
    pub output: OutputFlags,
    #[command(flatten, next_help_heading = "Building and compressing")]
    pub training: TrainingFlags,
    #[command(flatten, next_help_heading = "Packs")]
    pub packs: PackFlags,
    #[command(flatten, next_help_heading = "Listing, with -l")]
    pub listing: ListFlags,
    #[command(flatten, next_help_heading = "Searching, with -g")]
    pub search: SearchFlags,
    #[command(flatten, next_help_heading = "General")]
    pub general: GeneralFlags,
}

#[derive(Debug, Args)]
pub struct ModeFlags {
    /// Build a codebook from the files; with -c, then compress them with it
    #[arg(short, long)]
    pub build: bool,
    /// Write X.hcz beside each X
    #[arg(short, long)]
    pub compress: bool,
    /// Write one pack, NAME.hcp, that holds all the files and folders; implies -c and -R
    #[arg(long)]
    pub pack: bool,
    /// Write X beside each X.hcz, or restore a pack
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Verify .hcz files and packs, and write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Describe .hcz files, packs and codebooks
    #[arg(short, long)]
    pub list: bool,
    /// Print the lines of .hcz files and packs that match; short flags are then grep's
    // The value is optional so that `-g -i PATTERN` works: the first operand then takes its place.
    #[arg(short, long, value_name = "PATTERN", num_args = 0..=1)]
    pub grep: Option<Vec<OsString>>,
}

#[derive(Debug, Args)]
pub struct InputFlags {
    /// Take every file below each folder
    #[arg(short = 'R', visible_short_alias = 'r', long)]
    pub recursive: bool,
    /// The codebook to use or, with -b, to write; every operand is then a path
    #[arg(short = 'D', long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub codebook: Option<PathBuf>,
    /// In a folder or a pack, take only the files that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<String>,
    /// In a folder or a pack, leave out the files and folders that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
    /// With -d, print bytes START up to END of the original; either may be left out
    #[arg(long, value_name = "START:END", value_parser = parse_range)]
    pub range: Option<Range<u64>>,
}

#[derive(Debug, Args)]
pub struct OutputFlags {
    /// Write the one output to FILE
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Write below DIR in place of the operand folder, keeping the tree
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,
    /// Write to standard output
    #[arg(long)]
    pub stdout: bool,
    /// Replace a different existing output; allow compressed bytes on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Remove each input once its output is verified, synced and in place
    #[arg(long)]
    pub rm: bool,
    /// Keep the inputs (the default)
    #[arg(short, long)]
    pub keep: bool,
}

#[derive(Debug, Args)]
pub struct TrainingFlags {
    /// Take longer for a smaller result; so do the levels -9 and up
    #[arg(long)]
    pub best: bool,
    /// What a trained codebook holds; phrases unless given
    #[arg(long, value_name = "KIND", value_parser = token_kinds())]
    pub tokens: Option<Tokens>,
    /// With -b, write a classic text codebook; its .hcz files have no checksum and are larger
    /// than their input
    #[arg(long)]
    pub classic: bool,
}

#[derive(Debug, Args)]
pub struct ListFlags {
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
    /// Print a codebook's rows of code, tab and escaped token
    #[arg(long)]
    pub codes: bool,
}

#[derive(Debug, Args)]
pub struct GeneralFlags {
    /// Use N threads; unless given, or with 0, one for each core that this process may use
    #[arg(short = 'T', long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    pub threads: Option<u16>,
    /// Print no warnings and no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// Print a line for each file; with -l, more detail
    #[arg(short, long)]
    pub verbose: bool,
    /// Print the man page, or completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub generate: Option<Document>,
    /// Print this help
    #[arg(short, long, action = ArgAction::Help)]
    help: (),
    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version)]
    version: (),
}

/// What `--generate` prints.
#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
}

fn token_kinds() -> impl TypedValueParser<Value = Tokens> {
    PossibleValuesParser::new(TOKEN_KINDS.map(|(name, _)| name)).try_map(|given| {
        let known = TOKEN_KINDS.iter().find(|(name, _)| *name == given);
        known.map(|&(_, kind)| kind).ok_or("not a kind of token")
    })
}

fn parse_range(text: &str) -> Result<Range<u64>, &'static str> {
    const FORM: &str = "expected byte offsets such as 100:200, 100: or :200";
    let offset = |digits: &str, left_out| match digits {
        "" => Ok(left_out),
        _ => digits.parse().map_err(|_| FORM),
    };
    let (start, end) = text.split_once(':').ok_or(FORM)?;
    let range = offset(start, 0)?..offset(end, u64::MAX)?;
    if range.start > range.end {
        return Err("START lies after END");
    }
    Ok(range)
}
