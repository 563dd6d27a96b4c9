//! The lines of a pack: by number, by pattern, and as columns.

use std::ops::Range;
use std::path::PathBuf;

use hcz::MemberLines;
use hcz::files::pack::PackFile;
use hcz::internal::search;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::convert::{self, SLICE_BYTES, large_bytes};
use crate::errors::OrRaise;
use crate::waiting::briefly;

/// Steps of a split between two looks at signals. One decodes a block at most.
const STEPS_AT_ONCE: usize = 4 << 10;

#[pyclass(frozen, module = "hcz._native")]
pub struct Lines {
    pub lines: MemberLines,
    pub path: PathBuf,
}

#[pymethods]
impl Lines {
    fn count(&self) -> u64 {
        self.lines.len()
    }

    fn get<'py>(&self, py: Python<'py>, number: u64) -> PyResult<Bound<'py, PyBytes>> {
        let line = briefly(py, || self.lines.get(number).or_raise(&self.path))?;
        large_bytes(py, &line.unwrap_or_default())
    }

    /// These lines with their line feeds.
    fn read<'py>(&self, py: Python<'py>, start: u64, stop: u64) -> PyResult<Bound<'py, PyBytes>> {
        large_bytes(py, &briefly(py, || self.lines.read(start..stop).or_raise(&self.path))?)
    }
}

#[pyclass(module = "hcz._native")]
pub struct Matches {
    pub matches: Box<hcz::Matches>,
    pub path: PathBuf,
}

#[pymethods]
impl Matches {
    /// The fields of the next `hcz.Match`.
    fn next<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let found = loop {
            let mut step = || self.matches.advance().then(|| self.matches.next());
            match briefly(py, || Ok(step()))? {
                Some(found) => break found.transpose().or_raise(&self.path)?,
                None => py.check_signals()?,
            }
        };
        let Some(found) = found else { return Ok(None) };
        let (name, text) = (convert::name(found.member().name()), large_bytes(py, found.line())?);
        Ok(Some((name, found.line_number(), text).into_pyobject(py)?.into_any()))
    }
}

#[pyclass(module = "hcz._native")]
pub struct Split {
    split: Box<search::Split>,
    path: PathBuf,
}

/// The distinct names of some rows, and then Arrow's buffers, with integers of 64 bits: each row's
/// index in the names, its line number, the offsets of the texts, and the texts.
type Columns = (Vec<Vec<u8>>, Vec<u8>, Vec<u8>, Vec<u8>, Vec<u8>);

impl Split {
    pub fn new(file: &PackFile, share: Range<u64>, string: &[u8]) -> Self {
        Self {
            split: search::Split::new(&file.pack, share, string).into(),
            path: file.path.clone(),
        }
    }
}

#[pymethods]
impl Split {
    /// The next rows, which may be none, and whether more may follow.
    fn next(&mut self, py: Python) -> PyResult<(Columns, bool)> {
        briefly(py, || {
            let (mut names, mut indexes, mut numbers, mut offsets, mut texts) = Columns::default();
            offsets.extend(0u64.to_ne_bytes());
            let (mut steps, mut has_more) = (0, true);
            while has_more && steps < STEPS_AT_ONCE && texts.len() + offsets.len() < SLICE_BYTES {
                let step = self.split.advance(|member, number, text| {
                    if names.last().is_none_or(|last| last != member.name()) {
                        names.push(member.name().into());
                    }
                    indexes.extend((names.len() as u64 - 1).to_ne_bytes());
                    numbers.extend(number.to_ne_bytes());
                    texts.extend_from_slice(text);
                    offsets.extend((texts.len() as u64).to_ne_bytes());
                });
                (steps, has_more) = (steps + 1, step.or_raise(&self.path)?);
            }
            Ok(((names, indexes, numbers, offsets, texts), has_more))
        })
    }
}
