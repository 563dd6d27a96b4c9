//! The flags of `-g`, and the search that they ask for.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice, ValueHint};
use hcz::PatternBuilder;
use hcz::files::os::bytes_of;
use hcz::files::{OrCannot, names};
use hcz::internal::search::{Binary, Goal, Selection, Style, TextSummary};

use crate::cli::report::{Problem, Result};

// A flag whose help starts with a letter has that letter only with `-g`. See `letters`.
#[derive(Debug, Args)]
pub struct SearchFlags {
    /// -e: Search for PATTERN; may be repeated
    #[arg(long, value_name = "PATTERN")]
    regexp: Vec<OsString>,
    /// -f: Search for each line of FILE; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: Vec<PathBuf>,
    /// -E: Take patterns as extended regular expressions (the default)
    #[arg(long)]
    extended_regexp: bool,
    /// Take patterns as plain text
    #[arg(short = 'F', long)]
    fixed_strings: bool,
    /// Match without regard to case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match whole words only
    #[arg(short, long)]
    word_regexp: bool,
    /// -x: Match whole lines only
    #[arg(long)]
    line_regexp: bool,
    /// -v: Select the lines that do not match
    #[arg(long)]
    invert_match: bool,
    /// -m: Stop after N selected lines in each file
    #[arg(long, value_name = "N")]
    max_count: Option<i128>,
    /// -a: Search binary files as if they were text
    #[arg(long, overrides_with = "skip_binary")]
    text: bool,
    /// -I: Take binary files to have no match
    #[arg(long)]
    skip_binary: bool,
    /// Also search files that are not compressed
    #[arg(long)]
    plain: bool,
    /// -c: Print only how many lines of each file are selected
    #[arg(long)]
    count: bool,
    /// -l: Print only the names of the files with a selected line
    #[arg(long, overrides_with = "files_without_match")]
    files_with_matches: bool,
    /// -L: Print only the names of the files with no selected line
    #[arg(long)]
    files_without_match: bool,
    /// -q: Print nothing, and stop at the first selected line
    #[arg(long)]
    pub silent: bool,
    /// -o: Print only the matching parts of lines
    #[arg(long)]
    only_matching: bool,
    /// Number the lines
    #[arg(short = 'n', long)]
    line_number: bool,
    /// -H: Print the file's name with each line
    #[arg(long, overrides_with = "no_filename")]
    with_filename: bool,
    /// -h: Print no names with the lines
    #[arg(long)]
    no_filename: bool,
    /// -Z: Print a NUL after each name
    #[arg(long)]
    null: bool,
    /// Also print N lines after each match
    #[arg(short = 'A', long, value_name = "N")]
    after_context: Option<usize>,
    /// Also print N lines before each match
    #[arg(short = 'B', long, value_name = "N")]
    before_context: Option<usize>,
    /// Also print N lines before and after each match
    #[arg(short = 'C', long, value_name = "N")]
    context: Option<usize>,
    /// When to colour the output; on a terminal unless given
    #[arg(long, alias = "colour", value_name = "WHEN", require_equals = true, num_args = 0..=1, default_missing_value = "auto")]
    color: Option<ColorChoice>,
    /// -s: Say nothing of files that cannot be read
    #[arg(long)]
    no_messages: bool,
}

/// What `-g` looks for and prints.
#[derive(Debug)]
pub struct Search {
    pub patterns: Vec<Vec<u8>>,
    pub syntax: PatternBuilder,
    pub selection: Selection,
    /// Its names and colour are left unset, because their defaults depend on the inputs and the output.
    pub style: Style,
    pub shows_names: Option<bool>,
    pub has_colour: Option<bool>,
    pub is_silent: bool,
    pub hides_errors: bool,
    pub takes_plain: bool,
    /// `-R` was given no path, and searches the current folder.
    pub has_no_path: bool,
}

impl SearchFlags {
    /// Whether `-e` or `-f` is given.
    pub fn has_patterns(&self) -> bool {
        !self.regexp.is_empty() || !self.file.is_empty()
    }

    /// `values` are those of `-g`. A pattern that stands among the `paths` is taken out of them.
    pub fn into_search(
        self,
        mut values: Vec<OsString>,
        paths: &mut Vec<PathBuf>,
        is_recursive: bool,
    ) -> Result<Search> {
        if self.extended_regexp && self.fixed_strings {
            return Err(Problem::new("-E and -F cannot be used together").hint("choose one"));
        }
        if self.has_patterns() {
            // In `-e PATTERN -g PATH`, the word after `-g` is an operand, as it would be in grep.
            let is_path = |value: &mut OsString| {
                let path = Path::new(value);
                (paths.is_empty() || names::is_compressed(path) || names::is_pack(path))
                    && (names::is_dash(path) || path.exists())
            };
            let found = values.pop_if(is_path);
            paths.splice(..0, found.map(Into::into));
        } else if values.is_empty() {
            if paths.is_empty() {
                return Err(Problem::new("-g needs a pattern").hint("use hcz -g PATTERN PATH..."));
            }
            values.push(paths.remove(0).into());
        }
        let mut patterns =
            Vec::from_iter(values.iter().chain(&self.regexp).map(|it| bytes_of(it).to_vec()));
        for path in &self.file {
            patterns.extend(read_patterns(path)?);
        }
        let has_no_path = is_recursive && paths.is_empty();
        paths.extend(has_no_path.then(|| ".".into()));

        let (goal, summary) = match () {
            () if self.silent => (Goal::Presence, None),
            () if self.files_with_matches => (Goal::Presence, Some(TextSummary::NameIfSelected)),
            () if self.files_without_match => {
                (Goal::Absence, Some(TextSummary::NameUnlessSelected))
            }
            () if self.count => (Goal::Count, Some(TextSummary::Count)),
            () => (Goal::Lines, None),
        };
        let (before, after) =
            (self.before_context.or(self.context), self.after_context.or(self.context));
        Ok(Search {
            patterns,
            syntax: PatternBuilder::new()
                .ignore_case(self.ignore_case)
                .fixed_strings(self.fixed_strings)
                .whole_words(self.word_regexp)
                .whole_lines(self.line_regexp),
            selection: Selection {
                goal,
                invert: self.invert_match,
                before: before.unwrap_or(0),
                after: after.unwrap_or(0),
                // As in grep, a negative count is no limit.
                max_count: self.max_count.and_then(|count| count.try_into().ok()),
                numbers_lines: self.line_number && goal == Goal::Lines,
                binary: match (self.text, self.skip_binary) {
                    (true, _) => Binary::AsText,
                    (_, true) => Binary::Skip,
                    _ => Binary::HideLines,
                },
            },
            style: Style {
                summary,
                ends_names_with_nul: self.null,
                only_matches: self.only_matching,
                // Even no lines of context ask for the separators.
                separates_groups: before.or(after).is_some() && goal == Goal::Lines,
                ..Style::default()
            },
            shows_names: (self.with_filename || self.no_filename).then_some(self.with_filename),
            has_colour: self
                .color
                .filter(|&it| it != ColorChoice::Auto)
                .map(|it| it == ColorChoice::Always),
            is_silent: self.silent,
            hides_errors: self.no_messages,
            takes_plain: self.plain,
            has_no_path,
        })
    }
}

/// The lines of a file, as one pattern of several lines. An empty file has none.
fn read_patterns(path: &Path) -> Result<Option<Vec<u8>>> {
    let mut text = Vec::new();
    let read = match names::is_stdin(path) {
        true => io::stdin().read_to_end(&mut text),
        false => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut text)),
    };
    let length = read.or_cannot("read the patterns", path)?;
    text.pop_if(|last| *last == b'\n');
    Ok((length > 0).then_some(text))
}
