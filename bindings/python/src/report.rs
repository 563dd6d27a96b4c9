//! Gathers what happens in work on many files, and hands it to Python afterwards.

use std::ffi::CString;
use std::sync::Mutex;

use hcz::files::escape::shown;
use hcz::files::pool::lock;
use hcz::files::{self, Notice, Observer};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;

use crate::errors;
use crate::waiting::{Stop, at_length};

/// A lost codebook fails a million members at once, and nobody reads that many notes.
const MAX_FAILURES: usize = 20;

#[derive(PartialEq, Eq)]
pub enum OnFailure {
    Stop,
    GoOn,
}

struct Report {
    stop: Stop,
    on_failure: OnFailure,
    failures: Mutex<Vec<files::Error>>,
    warnings: Mutex<Vec<String>>,
}

/// Runs `work`, turns its notices into warnings, and raises its first failure, with the next ones
/// as notes.
pub fn observed(
    py: Python,
    stop: &Stop,
    on_failure: OnFailure,
    work: impl FnOnce(&dyn Observer) -> files::Result<()> + Send + 'static,
) -> PyResult<()> {
    let Report { failures, warnings, .. } = at_length(py, stop, |stop| {
        let (failures, warnings) = Default::default();
        let report = Report { stop: stop.clone(), on_failure, failures, warnings };
        match work(&report) {
            Err(error) if !report.should_stop() => report.failed(error),
            _ => {}
        }
        Ok(report)
    })?;
    for warning in lock(&warnings).drain(..) {
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(warning)?, 2)?;
    }
    let mut failures = std::mem::take(&mut *lock(&failures)).into_iter();
    let Some(first) = failures.next().map(errors::of_file) else { return Ok(()) };
    let notes = Vec::from_iter(failures.map(|failure| failure.to_string()));
    first.value(py).setattr("__notes__", notes)?;
    Err(first)
}

impl Observer for Report {
    fn failed(&self, error: files::Error) {
        let mut failures = lock(&self.failures);
        if failures.len() < MAX_FAILURES {
            failures.push(error);
        }
    }

    fn noticed(&self, notice: Notice) {
        lock(&self.warnings).push(match notice {
            Notice::OldCodebookKept { path, kept } => {
                format!("{}: the old codebook is kept as {}", shown(&path), shown(&kept))
            }
            Notice::Resized(path) => format!("{}: changed size while being read", shown(&path)),
            Notice::PackMadePrivate { pack, input } => {
                format!("{}: is made as private as {}", shown(&pack), shown(&input))
            }
            _ => return,
        });
    }

    fn should_stop(&self) -> bool {
        self.stop.is_set() || self.on_failure == OnFailure::Stop && !lock(&self.failures).is_empty()
    }
}
