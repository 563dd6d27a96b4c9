//! What `-l` says about a pack.

use std::io::{self, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use hcz::files::escape::{Escaped, counted, ratio, shown};
use hcz::files::output::STDOUT_NAME;
use hcz::files::pack::PackFile;
use hcz::files::{FileInput, Observer, OrCannot};
use hcz::internal::PackSummary;
use hcz::{Member, MemberKind};
use serde_json::{Value, json};

use crate::cli::args::Plan;
use crate::cli::commands::json::{print_json, rounded_ratio, set_name};
use crate::cli::report::{Reporter, Result, Verbosity};

pub fn describe(
    plan: &Plan,
    is_json: bool,
    input: &mut FileInput,
    out: &mut impl Write,
    report: &Reporter,
) -> Result<()> {
    let (file, selection) = (PackFile::of_input(input)?, plan.selection());
    let written = |outcome: io::Result<()>| outcome.or_cannot("write", Path::new(STDOUT_NAME));
    match file.pack.summary() {
        Ok(summary) if is_json => written(print_json(out, &file.path, summary_json(&summary)))?,
        Ok(summary) => written(print_summary(out, &file.path, &summary))?,
        // The members on sound pages can still be listed.
        Err(error) => report.failed(file.explain(error)),
    }
    if is_json || plan.verbosity == Verbosity::Verbose || !selection.takes_all() {
        selection.missing(&file).for_each(|error| report.failed(error));
        for member in selection.members(&file) {
            match member {
                Ok(member) if is_json => {
                    written(print_json(out, &file.path, member_json(&member)))?
                }
                Ok(member) => written(print_member(out, &member))?,
                Err(error) => report.failed(error),
            }
        }
    }
    Ok(written(out.flush())?)
}

fn print_summary(out: &mut impl Write, path: &Path, summary: &PackSummary) -> io::Result<()> {
    let PackSummary { original_size, text_size, size, .. } = *summary;
    let kinds = [(summary.files, "file"), (summary.folders, "folder"), (summary.links, "link")];
    let [files, folders, links] = kinds.map(|(count, noun)| counted(count, noun));
    writeln!(out, "{}: pack of {files}, {folders} and {links}", shown(path))?;
    writeln!(out, "  original    {original_size} bytes, stored as {text_size} of text")?;
    writeln!(out, "  compressed  {size} bytes, ratio {:.2}", ratio(original_size, size))?;
    writeln!(out, "  blocks      {}, of up to {} bytes", summary.blocks, summary.largest_block)?;
    writeln!(out, "  codebooks   {}, in {} bytes", summary.codebooks, summary.codebook_size)?;
    let index = summary.index_size.map_or("none".into(), |size| counted(size, "byte"));
    writeln!(out, "  index       {index}")
}

fn summary_json(summary: &PackSummary) -> Value {
    json!({
        "type": "pack",
        "format": "native",
        "files": summary.files,
        "folders": summary.folders,
        "links": summary.links,
        "original": summary.original_size,
        "text": summary.text_size,
        "compressed": summary.size,
        "ratio": rounded_ratio(summary.original_size, summary.size),
        "blocks": summary.blocks,
        "largest_block": summary.largest_block,
        "codebooks": summary.codebooks,
        "codebook_bytes": summary.codebook_size,
        "index_bytes": summary.index_size,
    })
}

fn kind_name(member: &Member) -> &'static str {
    match member.kind() {
        MemberKind::Folder => "folder",
        MemberKind::Link => "link",
        _ => "file",
    }
}

fn print_member(out: &mut impl Write, member: &Member) -> io::Result<()> {
    let (kind, size, name) = (kind_name(member), member.size(), Escaped(member.name()));
    let mode = member.mode().map_or("-".into(), |mode| format!("{mode:04o}"));
    let time = member.modified().map_or("-".into(), date);
    write!(out, "{kind:6} {mode:>4} {size:>12}  {time:20}  {name}")?;
    match member.link_target() {
        Some(target) => writeln!(out, " -> {}", Escaped(target)),
        None => writeln!(out),
    }
}

fn seconds(time: SystemTime) -> f64 {
    let since = time.duration_since(UNIX_EPOCH);
    since.map_or_else(|before| -before.duration().as_secs_f64(), |after| after.as_secs_f64())
}

/// In UTC, or as seconds outside the years 1970 to 9999, which are all that humantime takes.
fn date(time: SystemTime) -> String {
    const YEAR_10000: f64 = 253_402_300_800.0;
    match seconds(time) {
        0.0..YEAR_10000 => humantime::format_rfc3339_seconds(time).to_string(),
        seconds => format!("@{}", seconds.floor()),
    }
}

fn member_json(member: &Member) -> Value {
    let mut object = json!({
        "type": "member",
        "kind": kind_name(member),
        "size": member.size(),
        "mode": member.mode(),
        "modified": member.modified().map(seconds),
    });
    set_name(&mut object, "name", member.name());
    if let Some(target) = member.link_target() {
        set_name(&mut object, "target", target);
    }
    object
}
