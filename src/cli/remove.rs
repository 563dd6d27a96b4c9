//! `--rm`: an input goes only when its output is proven to stand in for it.

use std::fs::{self, File, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::Result;

use super::books::NamedBook;
use super::escape::shown;
use super::identity::Identity;
use super::names::{self, folder_of};
use super::output::{Comparison, sync};
use super::plan::{Destination, Plan};
use super::problem::{OrCannot, Problem};
use super::report::Reporter;
use super::source::{HeadBuffer, Source};
use super::unpack::Unpacker;
use super::walk::{Input, Origin};

/// One thread's means to remove one input after another.
pub struct Remover<'a> {
    plan: &'a Plan,
    report: &'a Reporter,
    codebook: Option<Identity>,
    unpacker: Unpacker,
    buffer: HeadBuffer,
}

impl<'a> Remover<'a> {
    pub fn new(
        plan: &'a Plan,
        report: &'a Reporter,
        codebook: Option<Identity>,
        unpacker: Unpacker,
    ) -> Self {
        Self { plan, report, codebook, unpacker, buffer: HeadBuffer::default() }
    }

    /// Removes `source`, whose result is in the file `output` or else went to a stream.
    pub fn remove(&mut self, source: &Source, output: Option<&Path>) -> Result<()> {
        let path = source.path();
        let reason = match output {
            _ if source.input.origin == Origin::Stdin => "it is not a file",
            None => "its output is not a file that can be verified",
            _ if !source.metadata.is_file() || path.is_symlink() => "it is not a plain file",
            _ if self.codebook == Some(source.identity()) => "it is the codebook",
            Some(output) => return self.verify_and_remove(source, output),
        };
        let kept = Problem::at(path, format!("not removed, because {reason}"));
        self.report.warn(&kept);
        Ok(())
    }

    fn verify_and_remove(&mut self, source: &Source, output: &Path) -> Result<()> {
        let path = source.path();
        let verified = self.verify(path, output);
        self.sync_output(output)?;
        let now = fs::symlink_metadata(path).or_cannot("remove", path)?;
        if !is_unchanged(&source.metadata, &now) {
            let problem = Problem::at(path, "not removed, because it changed while being read");
            return Err(problem.hint("run hcz again with -f once it is at rest").into());
        }
        if !verified? {
            let cause = format!("not removed, because {} does not match it", shown(output));
            return Err(Problem::at(path, cause).hint("run hcz again with -f").into());
        }
        Ok(fs::remove_file(path).or_cannot("remove", path)?)
    }

    /// Reads both files again, and compares the plain one with what the other decompresses to.
    fn verify(&mut self, input: &Path, output: &Path) -> Result<bool> {
        let (packed, plain) = match self.plan.mode.compresses() {
            true => (output, input),
            false => (input, output),
        };
        let mut comparison = Comparison::with(File::open(plain).or_cannot("verify", plain)?);
        let packed = Input::named(packed);
        let mut packed = Source::open(&packed, &mut self.buffer, self.report)?.uncounted();
        self.unpacker.unpack(&mut packed, &mut comparison)?;
        Ok(comparison.matched().or_cannot("verify", plain)?)
    }

    /// Puts the output on disk, with its name and the name of each folder made for it.
    fn sync_output(&self, output: &Path) -> Result<(), Problem> {
        sync(output)?;
        let mut path = output;
        loop {
            sync(folder_of(path))?;
            match (&self.plan.destination, path.parent()) {
                (Destination::Folder(root), Some(parent)) if parent.starts_with(root) => {
                    path = parent
                }
                _ => return Ok(()),
            }
        }
    }
}

/// Once the originals are gone, the outputs are worth nothing without their codebook. So it too
/// must be on disk first.
pub fn secure_codebook(named: &NamedBook, plan: &Plan) -> Result<(), Problem> {
    let path = &named.path;
    if names::is_dash(path) || !path.is_file() {
        // One that came through a pipe exists elsewhere. One that went into a pipe may not.
        if plan.mode.builds() {
            let problem = Problem::at(path, "--rm needs the new codebook to be a file");
            return Err(problem.hint("give -D a file, or leave out --rm").usage());
        }
        return Ok(());
    }
    sync(path)?;
    sync(folder_of(path))
}

fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let content = |it: &Metadata| (Identity::of(it), it.len(), it.mtime(), it.mtime_nsec());
    // The change time cannot be set back, but removing another name of the file moves it too.
    let change_time = |it: &Metadata| (it.ctime(), it.ctime_nsec());
    content(before) == content(now)
        && (before.nlink() > 1 || change_time(before) == change_time(now))
}
