//! The rules for which flags go together.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;

use hcz::Effort;
use hcz::files::books::Loading;
use hcz::files::output::Destination;
use hcz::files::walk::{Globs, Operand, OperandKind};
use hcz::files::{names, os};

use super::flags::{Flags, ListFlags, ModeFlags, OutputFlags};
use super::plan::{Mode, Plan};
use super::{operands, table};
use crate::cli::report::{Problem, Result, Verbosity};

/// `given` holds the shortest spelling of each flag on the command line.
pub fn plan(flags: Flags, given: &[String], mut warnings: Vec<Problem>) -> Result<Plan> {
    let Flags { input, output, training, general, .. } = flags;
    let mut paths = flags.operands;
    refuse_two_modes(given)?;
    let is_filter = paths.is_empty() && !input.recursive && !io::stdin().is_terminal();
    // Outside a search, `--silent` is what it is in gzip.
    let is_quiet = general.quiet || flags.search.silent;
    let mode = match flags.modes.grep {
        Some(values) => {
            Mode::Search(flags.search.into_search(values, &mut paths, input.recursive)?)
        }
        None => mode(flags.modes, flags.listing, is_filter)?,
    };
    let last_operand = match input.codebook {
        Some(_) => None,
        None => operands::take_codebook(&mode, &mut paths, &mut warnings),
    };
    if paths.is_empty() {
        paths.push("-".into());
    }
    let range = (input.range.clone()).filter(|_| matches!(mode, Mode::Decompress));
    let threads = match range {
        // A range is decoded on one thread, so there is no need to count the cores.
        Some(_) => Some(1),
        None => general
            .threads
            .filter(|&count| count > 0)
            .map(|count| os::thread_allowance().min(count.into())),
    };
    let has_place = last_operand.is_some() || input.codebook.is_some();
    let names_output = output.output.is_some() || output.stdout;
    let builds_in_default_place =
        mode.builds() && !has_place && (mode.compresses() || !names_output);
    let mut plan = Plan {
        stray_codebook: builds_in_default_place.then(|| operands::stray_codebook(&paths)).flatten(),
        operands: paths.into_iter().map(Operand::new).collect(),
        codebook: last_operand.or_else(|| input.codebook.clone()),
        loading: Loading::Whole,
        globs: Globs::new(&input.include, &input.exclude)?,
        destination: Destination::Nowhere,
        range,
        packs: flags.packs,
        force: output.force,
        remove_inputs: false,
        effort: if training.best { Effort::Best } else { Effort::Fast },
        tokens: training.tokens.unwrap_or_default(),
        classic: training.classic && mode.builds(),
        verbosity: match (is_quiet, general.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        },
        skipped_folders: Vec::new(),
        warnings,
        threads: threads.map_or_else(OnceLock::new, OnceLock::from),
        mode,
    };
    plan.choose_destination(&output)?;
    plan.refuse_impossible_packs()?;
    plan.warn_of_idle_flags(given, input.recursive);
    plan.choose_removal(&output);
    if !plan.mode.packs() {
        plan.match_operands_to(input.recursive);
    }
    plan.refuse_impossible_inputs()?;
    plan.refuse_terminal_input()?;
    plan.choose_loading();
    Ok(plan)
}

fn refuse_two_modes(given: &[String]) -> Result<()> {
    let is_given = |mode: &&str| given.iter().any(|flag| flag == mode);
    let modes: Vec<_> = table::MODES.into_iter().filter(is_given).collect();
    let (first, second) = match modes[..] {
        [] | [_] | ["-b", "-c"] | ["-c", "--pack"] => return Ok(()),
        ["-b", "-c", "--pack"] => ("-b", "--pack"),
        [.., first, second] => (first, second),
    };
    let hint = match (first, second) {
        ("-b", "--pack") => "--pack alone trains the codebook that it needs",
        ("--pack", "-d") => "-d alone restores a pack",
        ("-c", "-d") => "to decompress to standard output, use -d --stdout",
        _ => "run them one after the other",
    };
    Err(Problem::new(format!("{first} and {second} cannot be used together")).hint(hint))
}

fn mode(modes: ModeFlags, listing: ListFlags, is_filter: bool) -> Result<Mode> {
    Ok(match () {
        () if modes.build && modes.compress => Mode::BuildAndCompress,
        () if modes.build => Mode::Build,
        () if modes.pack => Mode::Pack,
        () if modes.decompress => Mode::Decompress,
        () if modes.test => Mode::Test,
        () if modes.list => Mode::List(listing),
        () if modes.compress || is_filter => Mode::Compress,
        () => {
            return Err(Problem::new("no mode is given").hint(
                "use -b (build a codebook), -c (compress), --pack, -d (decompress), -t (test), \
                 -l (list) or -g (search), or see hcz --help",
            ));
        }
    })
}

/// The destination that the flags name, if they agree on one.
fn named_destination(flags: &OutputFlags) -> Result<Destination> {
    let clash = |pair| {
        let cause = format!("{pair} cannot be used together");
        Err(Problem::new(cause).hint("choose one place for the output"))
    };
    match (&flags.output, &flags.output_dir, flags.stdout) {
        (Some(_), Some(_), _) => clash("-o and --output-dir"),
        (Some(_), _, true) => clash("-o and --stdout"),
        (_, Some(_), true) => clash("--output-dir and --stdout"),
        (Some(file), ..) if names::is_stdout(file) => Ok(Destination::Stdout),
        (Some(file), ..) => Ok(Destination::File(file.clone())),
        (_, Some(folder), _) => Ok(Destination::Folder(folder.clone())),
        (.., true) => Ok(Destination::Stdout),
        _ => Ok(Destination::BesideInput),
    }
}

impl Plan {
    fn warn(&mut self, problem: Problem) {
        self.warnings.push(problem);
    }

    fn choose_destination(&mut self, flags: &OutputFlags) -> Result<()> {
        match self.mode {
            Mode::Test | Mode::List(_) | Mode::Search(_) => {}
            Mode::Build => self.take_output_as_codebook(named_destination(flags)?)?,
            Mode::BuildAndCompress | Mode::Compress | Mode::Pack | Mode::Decompress => {
                self.destination = match named_destination(flags)? {
                    file @ Destination::File(_) => file,
                    _ if self.slicing_flag().is_some() => Destination::Stdout,
                    other => other,
                };
            }
        }
        if self.mode.builds() {
            let book = self.codebook.get_or_insert_with(|| names::CODEBOOK.into());
            if names::is_stdout(book) {
                *book = "-".into();
            }
        } else if self.codebook.as_deref().is_some_and(names::is_stdin) {
            self.codebook = Some("-".into());
        }
        Ok(())
    }

    /// The one output of `-b` alone is its codebook.
    fn take_output_as_codebook(&mut self, destination: Destination) -> Result<()> {
        let path = match destination {
            Destination::File(path) => path,
            Destination::Stdout => "-".into(),
            _ => return Ok(()),
        };
        match self.codebook.replace(path) {
            Some(_) => Err(Problem::new("-b is given two places for the codebook")
                .hint("use only one of -D, -o and --stdout")),
            None => Ok(()),
        }
    }

    fn warn_of_idle_flags(&mut self, given: &[String], recursive: bool) {
        for flag in given {
            if let Some(circumstance) = self.why_idle(flag, recursive) {
                let hint = match (flag.as_str(), &self.mode) {
                    ("--rm", _) => "nothing is removed",
                    ("--classic", Mode::Compress) => "the codebook decides the format",
                    _ => "going on without it",
                };
                self.warn(Problem::new(format!("{flag} means nothing {circumstance}")).hint(hint));
            }
        }
    }

    /// The circumstance in which `flag` has no effect, if this run is one.
    fn why_idle(&self, flag: &str, recursive: bool) -> Option<String> {
        let is_compressing = matches!(self.mode, Mode::Compress);
        let circumstance = match flag {
            "--include" | "--exclude" if !recursive && !self.may_involve_a_pack() => "without -R",
            "--best" | "--tokens" if self.classic => "with --classic",
            "--output-dir" if let Some(slicing) = self.slicing_flag() => {
                return Some(format!("with {slicing}"));
            }
            // With -d, standard input may hold a pack, which shows only when it is read.
            "--output-dir" if self.writes_to_stdout() && self.mode.reads_originals() => {
                "for standard input"
            }
            "--tokens" if is_compressing && self.codebook.is_some() => {
                "with a codebook that is already built"
            }
            _ if table::applies(flag, self.mode.flag()) => return None,
            _ => return Some(format!("with {}", self.mode.flag())),
        };
        Some(circumstance.into())
    }

    fn choose_removal(&mut self, flags: &OutputFlags) {
        if !flags.rm {
            return;
        }
        let obstacle = match self.destination {
            // `warn_of_idle_flags` has warned already.
            Destination::Nowhere => return,
            _ if let Some(slicing) = self.slicing_flag() => slicing,
            Destination::Stdout => "--stdout",
            _ if flags.keep => "-k",
            _ => return self.remove_inputs = true,
        };
        let cause = format!("--rm means nothing with {obstacle}");
        self.warn(Problem::new(cause).hint("nothing is removed"));
    }

    fn match_operands_to(&mut self, recursive: bool) {
        // `grep -r` takes files in silence.
        let minds_files = recursive && !matches!(self.mode, Mode::Search(_));
        for Operand { path, kind } in &self.operands {
            match kind {
                OperandKind::Folder if !recursive => self.skipped_folders.push(
                    Problem::at(path, "is a folder and was skipped")
                        .hint("use -R to take the files in it"),
                ),
                OperandKind::File | OperandKind::Stream | OperandKind::Stdin if minds_files => {
                    let problem = Problem::at(path, "-R is for folders");
                    self.warnings.push(problem.hint("taking it as a single file"));
                }
                _ => {}
            }
        }
        if !recursive {
            self.operands.retain(|it| it.kind != OperandKind::Folder);
        }
    }

    fn refuse_impossible_inputs(&self) -> Result<()> {
        let several = self.has_several_inputs();
        let reads_stdin = self.has_operand(OperandKind::Stdin);
        let book_is_dash = self.codebook.as_deref().is_some_and(names::is_dash);
        let (cause, hint) = match self.mode {
            _ if several && self.range.is_some() => {
                ("--range takes one input", "run it once for each file")
            }
            _ if several
                && !self.mode.packs()
                && matches!(self.destination, Destination::File(_)) =>
            {
                (
                    "-o names one output, but there are several inputs",
                    "use --output-dir, or --stdout to join them",
                )
            }
            Mode::BuildAndCompress if self.reads_a_stream() => (
                "-b -c reads its input twice, which a pipe does not allow",
                "use -c alone for a self-contained file",
            ),
            Mode::BuildAndCompress if book_is_dash && self.writes_to_stdout() => (
                "the codebook and the compressed files cannot share standard output",
                "give -D a file",
            ),
            Mode::Build | Mode::List(_) => return Ok(()),
            _ if book_is_dash && reads_stdin => (
                "the codebook and the input cannot share standard input",
                "give one of them as a file",
            ),
            _ => return Ok(()),
        };
        Err(Problem::new(cause).hint(hint))
    }

    fn refuse_terminal_input(&self) -> Result<()> {
        let reads_binary = !self.mode.reads_originals() && self.has_operand(OperandKind::Stdin);
        let takes_plain = matches!(&self.mode, Mode::Search(search) if search.takes_plain);
        if reads_binary && !takes_plain && io::stdin().is_terminal() {
            return Err(Problem::new("compressed bytes are not read from a terminal")
                .hint("name a file, or pipe one in"));
        }
        Ok(())
    }
}
