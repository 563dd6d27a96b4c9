//! Every byte that hcz writes to a file goes through here, so the rules of safety stand once.

mod access;
mod compare;
mod file;
mod staged;
mod stream;
mod temporary;
mod tree;

use std::io::{self, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use super::identity::Identity;
use super::names;
use super::plan::{Destination, Plan};
use super::problem::Problem;
use super::source::Source;
use super::walk::Origin;
pub use access::Access;
pub use compare::Comparison;
pub use file::{NewFile, Rules, replaceable, sync};
pub use stream::{STDOUT_NAME, Stream};
pub use tree::OutputTree;

/// Finds each input its output.
pub struct Outputs<'a> {
    plan: &'a Plan,
    codebook: Option<Identity>,
    stream: Option<Stream>,
    tree: Option<OutputTree<'a>>,
}

/// Where the result of one input is going.
pub enum Output<'a> {
    Nowhere,
    Stream(&'a Stream),
    File(NewFile, Rules),
}

impl<'a> Outputs<'a> {
    pub fn new(plan: &'a Plan, codebook: Option<Identity>) -> Result<Self, Problem> {
        let stream = match &plan.destination {
            Destination::File(path) => Stream::at(path)?,
            _ => plan.writes_to_stdout().then(Stream::stdout).transpose()?,
        };
        if let Some(stream) = stream.as_ref().filter(|_| plan.mode.compresses()) {
            stream.allow_binary(plan.force)?;
        }
        let tree = match &plan.destination {
            Destination::Folder(root) => Some(OutputTree::create(root, plan)?),
            _ => None,
        };
        Ok(Self { plan, codebook, stream, tree })
    }

    pub fn open(&self, source: &Source) -> Result<Output<'_>, Problem> {
        let rules = Rules {
            force: self.plan.force,
            input: Some(source.identity()),
            codebook: self.codebook,
        };
        let path = match (&self.plan.destination, &self.stream) {
            (Destination::Nowhere, _) => return Ok(Output::Nowhere),
            (Destination::File(path), None) => path.clone(),
            (destination, Some(stream))
                if source.input.origin == Origin::Stdin
                    || matches!(destination, Destination::Stdout | Destination::File(_)) =>
            {
                rules.spare(&stream.path, stream.plain_file())?;
                return Ok(Output::Stream(stream));
            }
            _ => self.derived_path(source)?,
        };
        if !source.is_short() {
            // Long work should not end in a refusal that was certain from the start.
            rules.inspect(&path)?;
        }
        Ok(Output::File(NewFile::create(path, Access::like(source))?, rules))
    }

    fn derived_path(&self, source: &Source) -> Result<PathBuf, Problem> {
        let nameless = |cause| {
            Problem::at(source.path(), cause).hint("name the output with -o, or use --stdout")
        };
        let renamed = |path: &Path| match self.plan.mode.compresses() {
            true => Ok(names::compressed(path)),
            false => (names::original(path).map(PathBuf::from))
                .ok_or_else(|| nameless("the name does not end in .hcz")),
        };
        let kind = source.metadata.file_type();
        match &self.tree {
            Some(tree) => tree.place(source.input, &renamed(source.input.below_operand())?),
            None if names::is_descriptor(source.path()) || !(kind.is_file() || kind.is_fifo()) => {
                Err(nameless("an output is not put beside a device or descriptor"))
            }
            None => renamed(source.path()),
        }
    }
}

impl Output<'_> {
    /// Returns the path of the file that is now in place, if the output is one.
    pub fn finish(self) -> Result<Option<PathBuf>, Problem> {
        match self {
            Self::File(file, rules) => file.publish(rules).map(Some),
            _ => Ok(None),
        }
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Nowhere => Ok(bytes.len()),
            Self::Stream(stream) => stream.write(bytes),
            Self::File(file, _) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
