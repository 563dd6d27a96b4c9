//! Codebooks, and the coders that work with them.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Mutex;

use hcz::files::Access;
use hcz::files::books::{self, Book};
use hcz::{Compressor, Decompressor, Tokens, Trainer};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator};

use crate::convert::{bytes_like, effort, large_bytes, next_slice, text_like};
use crate::errors::OrRaise;
use crate::file_object::FileObject;
use crate::report::{OnFailure, observed};
use crate::waiting::{Stop, at_length, briefly};

#[pyclass(frozen, module = "hcz._native")]
pub struct Codebook {
    pub book: hcz::Codebook,
    /// The coders of the last short call, whose buffers spare the next one its allocations.
    pub compressor: Idle<Compressor>,
    pub decompressor: Idle<Decompressor>,
}

/// Room for one value. Nobody waits for it, so a `fork` cannot leave it in anyone's way.
pub struct Idle<T>(Mutex<Option<T>>);

impl<T> Idle<T> {
    pub fn take(&self) -> Option<T> {
        self.0.try_lock().ok()?.take()
    }

    pub fn put(&self, value: T) {
        if let Ok(mut room) = self.0.try_lock() {
            *room = Some(value);
        }
    }
}

impl From<hcz::Codebook> for Codebook {
    fn from(book: hcz::Codebook) -> Self {
        Self { book, compressor: Idle(Mutex::default()), decompressor: Idle(Mutex::default()) }
    }
}

#[pymethods]
impl Codebook {
    #[new]
    fn new(py: Python, data: Bound<PyAny>) -> PyResult<Self> {
        let data = bytes_like(data)?;
        let bytes = data.as_bytes();
        briefly(py, || hcz::Codebook::from_bytes(bytes).or_raise("")).map(Self::from)
    }

    /// Reads `file` if it is given, and `path` then only names it.
    #[staticmethod]
    fn load(py: Python, path: PathBuf, file: Option<Py<PyAny>>) -> PyResult<Self> {
        let read = move |stop: &Stop| {
            let book = match file {
                Some(file) => hcz::Codebook::read_from(FileObject::new(file, stop)),
                None => hcz::Codebook::read_from(File::open(&path).or_raise(&path)?),
            };
            book.or_raise(&path)
        };
        at_length(py, &Stop::default(), read).map(Self::from)
    }

    fn save(&self, py: Python, path: PathBuf, overwrite: bool) -> PyResult<()> {
        let book = Book::Native(self.book.clone());
        observed(py, &Stop::default(), OnFailure::Stop, move |observer| {
            books::save(&book, &path, Access::ordinary(), overwrite, observer)
        })
    }

    fn id(&self) -> String {
        self.book.id().to_string()
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        large_bytes(py, self.book.as_bytes())
    }
}

pub fn compressor(book: Option<&Codebook>, best: bool, threads: usize) -> Compressor {
    let plain = || Compressor::self_contained(Tokens::Phrases);
    let compressor = book.map_or_else(plain, |it| Compressor::new(&it.book));
    compressor.with_effort(effort(best)).with_threads(threads)
}

pub fn decompressor(book: Option<&Codebook>, limit: u64, threads: usize) -> Decompressor {
    let found = book.map_or_else(Decompressor::self_contained, |it| Decompressor::new(&it.book));
    found.with_limit(limit).with_threads(threads)
}

#[pyfunction]
pub fn train(py: Python, texts: Bound<PyAny>, best: bool, threads: usize) -> PyResult<Codebook> {
    let mut trainer = Trainer::new(Tokens::Phrases).with_effort(effort(best)).with_threads(threads);
    let (mut texts, mut slice) = (PyIterator::from_object(&texts)?, Vec::new());
    while next_slice(&mut texts, text_like, 1, &mut slice)? {
        let slice = Vec::from_iter(slice.iter().map(|text| text.as_bytes()));
        briefly(py, || {
            slice.iter().for_each(|text| trainer.add(text));
            Ok(())
        })?;
    }
    at_length(py, &Stop::default(), |_| trainer.finish().or_raise("")).map(Codebook::from)
}
