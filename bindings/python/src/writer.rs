//! Writes packs: member by member, or from trees.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process;

use hcz::files::output::{NewFile, Rules};
use hcz::files::pack::{Packing, Target};
use hcz::files::walk::{Globs, Operand};
use hcz::files::{Access, Cause, Error, os};
use hcz::{Attributes, PackOptions, PackWriter};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::codebook::Codebook;
use crate::convert::{SLICE_BYTES, effort, text_like};
use crate::errors::{self, OrRaise, of_file};
use crate::file_object::FileObject;
use crate::report::{OnFailure, observed};
use crate::waiting::{Stop, at_length, briefly};

/// The choices for one pack, and the means to stop its writer.
#[pyclass(frozen, module = "hcz._native")]
pub struct Options {
    options: PackOptions,
    stop: Stop,
}

#[pymethods]
impl Options {
    #[new]
    fn new(
        book: Option<&Codebook>,
        best: bool,
        index: bool,
        block_size: Option<usize>,
        threads: usize,
    ) -> Self {
        let stop = Stop::default();
        let its_stop = stop.clone();
        let mut options = PackOptions::default()
            .with_effort(effort(best))
            .with_index(index)
            .with_threads(threads.min(os::thread_allowance()))
            .with_progress(move |_| its_stop.check());
        if let Some(size) = block_size {
            options = options.with_block_size(size);
        }
        if let Some(it) = book {
            options = options.with_codebook(&it.book);
        }
        Self { options, stop }
    }
}

#[pyfunction]
pub fn pack_tree(
    py: Python,
    paths: Vec<PathBuf>,
    target: PathBuf,
    append: bool,
    force: bool,
    globs: (Vec<String>, Vec<String>),
    options: &Options,
) -> PyResult<()> {
    let (globs, stop) = (Globs::new(&globs.0, &globs.1).map_err(of_file)?, &options.stop);
    let options = options.options.clone();
    observed(py, stop, OnFailure::Stop, move |observer| {
        let (operands, globs) = (&Vec::from_iter(paths.into_iter().map(Operand::new)), &globs);
        let packing =
            Packing { operands, stream_name: None, globs, options, observer, on_file: &|_, _| () };
        let new = Target::New(&target, Rules { force, ..Rules::default() });
        packing.write(if append { Target::Append(&target) } else { new }).map(drop)
    })
}

/// A file that gets its name when it is complete.
struct Staged(NewFile);

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.put(bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Output {
    New(PackWriter<Staged>, Rules<'static>),
    Append(PackWriter<File>),
    Object(PackWriter<FileObject>),
}

/// Evaluates `$call` for the `$writer` of any kind of `$output`.
macro_rules! with_writer {
    ($output:expr, $writer:ident => $call:expr) => {
        match $output {
            Output::New($writer, _) => $call,
            Output::Append($writer) => $call,
            Output::Object($writer) => $call,
        }
    };
}

/// Without an output it is finished, discarded or interrupted.
#[pyclass(module = "hcz._native")]
pub struct Writer {
    output: Option<Box<Output>>,
    path: PathBuf,
    stop: Stop,
    process: u32,
}

#[pymethods]
impl Writer {
    /// Writes to `file` if it is given, and `path` then only names the pack.
    #[new]
    fn new(
        py: Python,
        path: PathBuf,
        file: Option<Py<PyAny>>,
        append: bool,
        force: bool,
        options: &Options,
    ) -> PyResult<Self> {
        let (its_path, stop, options) =
            (path.clone(), options.stop.clone(), options.options.clone());
        let output = at_length(py, &stop, move |stop| {
            let output = match file {
                Some(file) => {
                    PackWriter::new(FileObject::new(file, stop), options).map(Output::Object)
                }
                None if append => PackWriter::append(&its_path, options).map(Output::Append),
                None => {
                    let rules = Rules { force, ..Rules::default() };
                    let staged = stage(its_path.clone(), rules).map_err(of_file)?;
                    PackWriter::new(staged, options).map(|writer| Output::New(writer, rules))
                }
            };
            output.or_raise(its_path)
        })?;
        Ok(Self { output: Some(output.into()), path, stop, process: process::id() })
    }

    fn add(&mut self, py: Python, name: PyBackedBytes, data: Bound<PyAny>) -> PyResult<()> {
        let bytes = PyBackedBytes::from(text_like(data)?);
        let output = &mut **self.output.as_mut().ok_or_else(errors::closed)?;
        let is_short = bytes.len() <= SLICE_BYTES && !with_writer!(output, it => it.is_full());
        let add = move |output: &mut Output| with_writer!(output, it => it.add(name, &bytes));
        if is_short { briefly(py, || add(output).or_raise(&self.path)) } else { self.step(py, add) }
    }

    fn add_file(&mut self, py: Python, name: PyBackedBytes, file: Py<PyAny>) -> PyResult<()> {
        let file = FileObject::new(file, &self.stop);
        self.step(py, |output| {
            with_writer!(output, it => it.add_reader(name, file, Attributes::default()).map(drop))
        })
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        let (output, path) = (self.output.take().ok_or_else(errors::closed)?, self.path.clone());
        at_length(py, &self.stop, move |stop| match *output {
            Output::New(writer, rules) => {
                let Staged(file) = writer.finish().or_raise(&path)?;
                stop.check()?;
                file.publish(rules).map(drop).map_err(of_file)
            }
            Output::Append(writer) => writer.finish().map(drop).or_raise(path),
            Output::Object(writer) => writer.finish().map(drop).or_raise(path),
        })
    }

    fn discard(&mut self) {
        // A forked child has the parent's file, and must not roll the parent's append back.
        match self.output.take() {
            Some(output) if self.process != process::id() => std::mem::forget(output),
            output => drop(output),
        }
    }
}

impl Writer {
    fn step(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut Output) -> hcz::Result<()> + Send + 'static,
    ) -> PyResult<()> {
        let mut output = self.output.take().ok_or_else(errors::closed)?;
        let (outcome, output) = at_length(py, &self.stop, |_| Ok((work(&mut output), output)))?;
        self.output = Some(output);
        outcome.or_raise(&self.path)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.discard();
    }
}

/// Refuses at once what `publish` would refuse after all the members had been added.
fn stage(path: PathBuf, rules: Rules) -> hcz::files::Result<Staged> {
    if rules.inspect(&path)?.is_some() && !rules.force {
        return Err(Error::at(&path, Cause::Exists));
    }
    NewFile::create(path, Access::ordinary()).map(Staged)
}
