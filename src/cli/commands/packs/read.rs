//! `-d` and `-t` on a pack.

use std::ops::Range;
use std::path::Path;

use hcz::files::escape::Escaped;
use hcz::files::output::{Destination, Rules, Stream, write_through};
use hcz::files::pack::{self, Counts, Extraction, PackFile, Selection};
use hcz::files::{self, Cause, FileInput, Kept, Notice, Observer, Origin, names, remove};
use hcz::{Member, MemberKind};

use crate::cli::args::{Mode, Plan};
use crate::cli::report::{Problem, Reporter, Result};

/// With fewer bytes than this to decode, counting the cores takes longer than threads save.
const LEAST_FOR_THREADS: u64 = 1 << 20;

/// Gives the files that were verified or written, and the size of the pack. `stream` is where the
/// plan's destination leads, if that is no file or folder.
pub fn run(
    plan: &Plan,
    input: &mut FileInput,
    stream: Option<&Stream>,
    report: &Reporter,
) -> Result<(Counts, u64)> {
    let (file, selection) = (&PackFile::of_input(input)?, &plan.selection());
    let reading = Reading { plan, file, selection, report };
    let counts = match (&plan.destination, stream) {
        (Destination::Nowhere, _) => pack::check(file, plan.threads(), report).unwrap_or_default(),
        (Destination::Stdout | Destination::File(_), Some(stream)) => reading.print(stream)?,
        (Destination::File(path), None) => reading.write_one(path)?,
        (Destination::Folder(root), _) => return reading.extract(input, root),
        _ => return reading.extract(input, folder_beside(input)),
    };
    if plan.remove_inputs {
        report.noticed(Notice::NotRemoved(file.path.clone(), Kept::PartlyRestored));
    }
    Ok((counts, file.pack.size()))
}

/// For an `input` that is no pack: refuses, or warns of, the flags that were let through for one.
pub fn refuse_pack_flags(plan: &Plan, input: &FileInput, report: &Reporter) -> files::Result<()> {
    if !matches!(plan.mode, Mode::Decompress) {
        return Ok(());
    }
    if !plan.packs.member.is_empty() {
        return Err(files::Error::at(input.name(), Cause::HasNoMembers));
    }
    let is_stdin = input.source().entry.origin == Origin::Stdin;
    if is_stdin && matches!(plan.destination, Destination::Folder(_)) {
        let problem = Problem::new("--output-dir means nothing for standard input");
        report.warn(&problem.hint("going on without it"));
    }
    Ok(())
}

/// For a pack that comes through a pipe or a descriptor, that is the current folder.
fn folder_beside<'a>(input: &FileInput<'a>) -> &'a Path {
    let has_no_place =
        input.source().entry.origin == Origin::Stdin || names::is_descriptor(input.name());
    input.name().parent().filter(|_| !has_no_place).unwrap_or(Path::new(""))
}

struct Reading<'a> {
    plan: &'a Plan,
    file: &'a PackFile,
    selection: &'a Selection,
    report: &'a Reporter,
}

impl Reading<'_> {
    fn with_extraction<T>(&self, root: &Path, work: impl FnOnce(&Extraction) -> T) -> T {
        let Self { plan, file, selection, report } = *self;
        let on_member = &|member: &Member| report.detail(|| Escaped(member.name()).to_string());
        let (force, threads) = (plan.force, plan.threads());
        work(&Extraction { file, selection, root, force, threads, observer: report, on_member })
    }

    fn extract(&self, input: &FileInput, root: &Path) -> Result<(Counts, u64)> {
        let Self { plan, file, selection, report } = *self;
        let (counts, is_whole) = self.with_extraction(root, |extraction| extraction.run());
        if is_whole {
            self.warn_if_nothing_matched(counts);
        }
        if plan.remove_inputs {
            let is_partial = !is_whole || !selection.takes_all();
            let has_more = file.pack.uncommitted_size().is_ok_and(|size| size > 0);
            let kept = remove::why_kept(input, None).or(is_partial.then_some(Kept::PartlyRestored));
            match kept.or(has_more.then_some(Kept::BytesAfterPack)) {
                Some(why) => report.noticed(Notice::NotRemoved(file.path.clone(), why)),
                None => pack::remove_pack(&file.path, root, plan.threads(), report)?,
            }
        }
        Ok((counts, file.pack.size()))
    }

    fn warn_if_nothing_matched(&self, counts: Counts) {
        if counts.files == 0 && self.plan.globs.has_include() {
            let problem = Problem::at(&self.file.path, "no file in it matches");
            self.report.warn(&problem.hint("globs match the names that -l -v shows"));
        }
    }

    /// The one member that `flag` asks for, and the bytes of it that are wanted.
    fn slice(&self, flag: &str) -> Result<(Member, Range<u64>)> {
        if self.plan.packs.member.len() != 1 {
            let problem =
                Problem::at(&self.file.path, format!("is a pack, and {flag} takes one member"));
            return Err(problem
                .hint("name it with --member, or restore all with --output-dir")
                .usage());
        }
        let member = self.selection.only_file(self.file)?;
        let range = match (&self.plan.packs.lines, &self.plan.range) {
            (Some(lines), _) => (self.file.pack.lines(&member))
                .and_then(|all| all.byte_range(lines.clone()))
                .map_err(|error| self.file.explain_in(&member, error))?,
            (None, range) => range.clone().unwrap_or(0..u64::MAX),
        };
        let end = range.end.min(member.size());
        Ok((member, range.start.min(end)..end))
    }

    fn write_one(&self, path: &Path) -> Result<Counts> {
        let (member, range) = self.slice("-o")?;
        let counts = Counts { files: 1, bytes: range.end - range.start };
        self.with_extraction(Path::new(""), |extraction| {
            extraction.write_as(&member, range, path)
        })?;
        Ok(counts)
    }

    /// Writes the files one after another.
    fn print(&self, stream: &Stream) -> Result<Counts> {
        let Self { plan, file, selection, report } = *self;
        let rules = Rules { input: file.identity, ..Rules::default() };
        rules.spare(&stream.path, stream.plain_file())?;
        let mut counts = Counts::default();
        let mut print = |member: &Member, range: Range<u64>| {
            let length = range.end - range.start;
            let threads = if length < LEAST_FOR_THREADS { 1 } else { plan.threads() };
            write_through(stream, &stream.path, |out| {
                file.copy(member, range, out, threads, report)
            })
            .map(|()| counts.add_file(length))
        };
        if let Some(flag) = plan.slicing_flag() {
            let (member, range) = self.slice(flag)?;
            return Ok(print(&member, range).map(|()| counts)?);
        }
        selection.missing(file).for_each(|error| report.failed(error));
        for member in selection.members(file).take_while(|_| !report.should_stop()) {
            let printed = member.and_then(|member| match member.kind() {
                MemberKind::File => print(&member, 0..member.size()),
                MemberKind::Link if selection.names(&member) => Err(file.is_no_file(&member)),
                _ => Ok(()),
            });
            printed.unwrap_or_else(|error| report.failed(error));
        }
        self.warn_if_nothing_matched(counts);
        Ok(counts)
    }
}
