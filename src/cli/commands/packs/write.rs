//! `--pack`: the inputs become one pack, or join one.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use hcz::PackOptions;
use hcz::files::books::{Book, NamedBook};
use hcz::files::escape::{counted, ratio, shown};
use hcz::files::os::{self, Status};
use hcz::files::output::{Destination, OutputTree, Rules, Stream};
use hcz::files::pack::{self, Packed, Packing, Target};
use hcz::files::{Cause, Error, Kept, Notice, Observer};
use indicatif::HumanBytes;

use crate::cli::args::Plan;
use crate::cli::commands::shared;
use crate::cli::report::progress::{self, Measure};
use crate::cli::report::{Problem, Reporter, Result};

pub fn run(plan: &Plan, named: Option<NamedBook>, report: &Reporter) -> Result<()> {
    let codebook = named.as_ref().and_then(|named| named.identity);
    let packing = Packing {
        operands: &plan.operands,
        stream_name: plan.packs.member.first().map(os::bytes_of),
        globs: &plan.globs,
        options: options(plan, named, report)?,
        observer: report,
        on_file: &|path, size| report.detail(|| format!("{}: {}", shown(path), HumanBytes(size))),
    };
    let write = |target| {
        let work = || packing.write(target);
        progress::show("packing", || shared::inputs_read(plan), report, work).map_err(reword)
    };
    if let Some(stream) = stream(plan)? {
        shared::allow_binary(&stream, plan)?;
        stream.spare_codebook()?;
        warn_of_gaps(&write(Target::Stream(&stream))?, plan, report);
        for operand in plan.operands.iter().filter(|_| plan.remove_inputs) {
            report.noticed(Notice::NotRemoved(operand.path.clone(), Kept::OutputIsStream));
        }
        return Ok(stream.close()?);
    }

    let path = path(plan)?;
    let size = || Status::at(&path).map_or(0, |found| found.size);
    let (target, size_before) = match plan.packs.append {
        true => (Target::Append(&path), size()),
        false => (Target::New(&path, Rules { force: plan.force, codebook, ..Rules::default() }), 0),
    };
    let packed = write(target)?;
    warn_of_gaps(&packed, plan, report);
    let growth = size().saturating_sub(size_before);
    if plan.remove_inputs {
        let work = || pack::remove_inputs(&packing, &path, codebook, plan.threads());
        progress::show("verifying and removing", || Measure::Unknown, report, work)?;
    }
    summarise(&packed, &path, growth, report);
    Ok(())
}

fn options(plan: &Plan, named: Option<NamedBook>, report: &Reporter) -> Result<PackOptions> {
    let meter = report.shared_meter();
    let mut options = PackOptions::default()
        .with_effort(plan.effort)
        .with_threads(plan.threads())
        .with_index(plan.packs.index)
        .with_progress(move |bytes| {
            meter.fetch_add(bytes, Relaxed);
            Ok(())
        });
    if let Some(size) = plan.packs.block_size {
        options = options.with_block_size(size);
    }
    match named {
        None => Ok(options),
        Some(NamedBook { book: Book::Native(book), .. }) => Ok(options.with_codebook(&book)),
        Some(classic) => Err(Problem::at(&classic.path, "a pack cannot use a classic codebook")
            .hint("leave out -D, and the pack trains its own")
            .usage()),
    }
}

fn stream(plan: &Plan) -> Result<Option<Stream>> {
    Ok(match &plan.destination {
        Destination::File(_) if plan.packs.append => None,
        Destination::File(path) => Stream::at(path)?,
        _ => plan.writes_to_stdout().then(Stream::stdout).transpose()?,
    })
}

/// Where the pack goes. Unless it is named, there is one operand.
fn path(plan: &Plan) -> Result<PathBuf> {
    let beside = || pack::default_path(&plan.operands[0].path);
    Ok(match &plan.destination {
        Destination::File(path) => path.clone(),
        Destination::Folder(folder) => {
            OutputTree::create(folder, &[])?;
            folder.join(beside()?.file_name().unwrap_or_default())
        }
        _ => beside()?,
    })
}

fn reword(error: Error) -> Problem {
    let exists = matches!(error.cause, Cause::Exists);
    let problem = Problem::from(error);
    // After an interrupted --rm, the pack has the only copy of some files.
    let hint = "use --append to add to it, or -f to replace it and lose its members";
    if exists { problem.hint(hint) } else { problem }
}

fn warn_of_gaps(packed: &Packed, plan: &Plan, report: &Reporter) {
    if packed.specials > 0 {
        let problem =
            Problem::new(format!("passed over {}", counted(packed.specials, "special file")));
        report.warn(&problem.hint("a pack holds files, folders and symbolic links"));
    }
    if packed.counts.files == 0 && plan.globs.has_include() {
        report.warn(&Problem::new("found no file to pack").hint("check the globs"));
    }
}

fn summarise(packed: &Packed, path: &Path, growth: u64, report: &Reporter) {
    if report.is_watched() {
        let (files, original) = (counted(packed.counts.files, "file"), packed.counts.bytes);
        let sizes = format!("{} -> {}", HumanBytes(original), HumanBytes(growth));
        let ratio = ratio(original, growth);
        report.say(format!("packed {files} into {}: {sizes}, ratio {ratio:.2}", shown(path)));
    }
}
