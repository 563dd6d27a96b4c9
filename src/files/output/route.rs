//! Finds each input its output.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::file::NewFile;
use super::rules::Rules;
use super::sink::write_through;
use super::stream::Stream;
use super::tree::OutputTree;
use crate::files::disk::{DiskFile, FileInput, Origin};
use crate::files::error::{Cause, Error, Result};
use crate::files::names;
use crate::files::os::FileType;
use crate::files::walk::{Operand, OperandKind};

/// Where results go. Standard input has no name to derive another from, so its result goes to
/// standard output unless a file is named.
#[derive(Debug, PartialEq, Eq)]
pub enum Destination {
    BesideInput,
    File(PathBuf),
    Folder(PathBuf),
    Stdout,
    Nowhere,
}

impl Destination {
    /// Whether the result of some of these operands goes to standard output.
    pub fn uses_stdout(&self, operands: &[Operand]) -> bool {
        match self {
            Self::Stdout => true,
            Self::File(_) | Self::Nowhere => false,
            _ => OperandKind::Stdin.among(operands).next().is_some(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// The outputs of one run.
pub struct Outputs<'a> {
    destination: &'a Destination,
    direction: Direction,
    rules: Rules<'a>,
    stream: Option<Stream>,
    tree: Option<OutputTree<'a>>,
}

/// Where the result of one input is going.
pub enum Output<'a> {
    Nowhere,
    Stream(&'a Stream),
    File(NewFile, Rules<'a>),
}

impl<'a> Outputs<'a> {
    pub fn new(
        destination: &'a Destination,
        direction: Direction,
        rules: Rules<'a>,
        operands: &[Operand],
    ) -> Result<Self> {
        let stream = match destination {
            Destination::File(path) => Stream::at(path)?,
            _ => destination.uses_stdout(operands).then(Stream::stdout).transpose()?,
        };
        stream.iter().try_for_each(Stream::spare_codebook)?;
        let tree = match destination {
            Destination::Folder(root) => Some(OutputTree::create(root, operands)?),
            _ => None,
        };
        Ok(Self { destination, direction, rules, stream, tree })
    }

    /// The stream that some results go into, if any do.
    pub fn stream(&self) -> Option<&Stream> {
        self.stream.as_ref()
    }

    /// Ends the run. Some errors in writing the stream show only now.
    pub fn close(self) -> Result<()> {
        self.stream.map_or(Ok(()), Stream::close)
    }

    pub fn open(&self, input: &FileInput) -> Result<Output<'_>> {
        let source = input.source();
        let rules = Rules { input: Some(source.status.identity), ..self.rules };
        let path = match (self.destination, &self.stream) {
            (Destination::Nowhere, _) => return Ok(Output::Nowhere),
            (Destination::File(path), None) => path.clone(),
            (destination, Some(stream))
                if source.entry.origin == Origin::Stdin
                    || matches!(destination, Destination::Stdout | Destination::File(_)) =>
            {
                rules.spare(&stream.path, stream.plain_file())?;
                return Ok(Output::Stream(stream));
            }
            _ => self.derived_path(source)?,
        };
        if !input.is_short() {
            // Long work should not end in a refusal that was certain from the start.
            rules.inspect(&path)?;
        }
        Ok(Output::File(NewFile::made_from(source, path)?, rules))
    }

    fn derived_path(&self, source: &DiskFile) -> Result<PathBuf> {
        let entry = source.entry;
        let renamed = |path: &Path| match self.direction {
            Direction::Compress => Ok(names::compressed(path)),
            Direction::Decompress => (names::original(path).map(PathBuf::from))
                .ok_or_else(|| Error::at(&entry.path, Cause::NoSuffix)),
        };
        let has_a_place = matches!(source.status.file_type, FileType::File | FileType::Pipe);
        match &self.tree {
            Some(tree) => tree.place(entry, &renamed(entry.below_operand())?),
            None if has_a_place && !names::is_descriptor(&entry.path) => renamed(&entry.path),
            None => Err(Error::at(&entry.path, Cause::NoPlaceBeside)),
        }
    }
}

impl Output<'_> {
    /// Has `work` write the content. See [`write_through`].
    pub fn fill<T>(
        &mut self,
        work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Nowhere => work(&mut io::sink()),
            Self::Stream(stream) => write_through(*stream, &stream.path, work),
            Self::File(file, _) => file.fill(work),
        }
    }

    /// Returns the path of the file that is now in place, if the output is one.
    pub fn finish(self) -> Result<Option<PathBuf>> {
        match self {
            Self::File(file, rules) => file.publish(rules).map(Some),
            _ => Ok(None),
        }
    }
}
