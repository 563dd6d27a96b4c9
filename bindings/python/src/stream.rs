//! The native halves of file objects: a `.hcz` being written, and a `.hcz` or a member being read.

use std::io::{self, BufRead, Seek, SeekFrom, Write};
use std::path::PathBuf;

use hcz::Decoder;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::codebook::{Codebook, compressor, decompressor};
use crate::errors::{self, OrRaise};
use crate::file_object::FileObject;
use crate::waiting::{Stop, at_length, briefly};

pub trait Text: BufRead + Seek + Send + Sync {}

impl<T: BufRead + Seek + Send + Sync> Text for T {}

#[pyclass(module = "hcz._native")]
pub struct Reader {
    pub text: Box<dyn Text>,
    pub name: PathBuf,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>, name: PathBuf, book: Option<&Codebook>, limit: u64) -> Self {
        let file = FileObject::new(file, &Stop::default());
        Self { text: Box::new(Decoder::new(file, decompressor(book, limit, 1))), name }
    }

    /// At most `size` bytes, and no more than one block has.
    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        let Self { text, name } = self;
        let at_hand = briefly(py, || text.fill_buf().or_raise(name))?;
        let count = at_hand.len().min(size);
        let bytes = PyBytes::new(py, &at_hand[..count]);
        text.consume(count);
        Ok(bytes)
    }

    fn seek(&mut self, py: Python, offset: i64, whence: i32) -> PyResult<u64> {
        let to = match (whence, u64::try_from(offset)) {
            (0, Ok(position)) => SeekFrom::Start(position),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("cannot seek({offset}, {whence})"))),
        };
        briefly(py, || self.text.seek(to).or_raise(&self.name))
    }

    fn tell(&mut self) -> PyResult<u64> {
        self.text.stream_position().or_raise(&self.name)
    }
}

/// After a failure or an interruption it has no encoder, and the file stays without its end.
#[pyclass(module = "hcz._native")]
pub struct Encoder {
    encoder: Option<Inner>,
    stop: Stop,
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(file: Py<PyAny>, book: Option<&Codebook>, best: bool, threads: usize) -> Self {
        let stop = Stop::default();
        let file = FileObject::new(file, &stop);
        Self { encoder: Some(hcz::Encoder::new(file, compressor(book, best, threads))), stop }
    }

    fn write(&mut self, py: Python, text: PyBackedBytes, flush: bool) -> PyResult<()> {
        self.step(py, move |mut encoder| {
            encoder.write_all(&text)?;
            if flush {
                encoder.flush()?;
            }
            Ok(Some(encoder))
        })
    }

    fn finish(&mut self, py: Python, text: PyBackedBytes) -> PyResult<()> {
        self.step(py, move |mut encoder| {
            encoder.write_all(&text)?;
            Ok(encoder.finish().map(|_| None)?)
        })
    }
}

type Inner = hcz::Encoder<FileObject>;

impl Encoder {
    fn step(
        &mut self,
        py: Python,
        work: impl FnOnce(Inner) -> io::Result<Option<Inner>> + Send + 'static,
    ) -> PyResult<()> {
        let encoder = self.encoder.take().ok_or_else(errors::closed)?;
        self.encoder = at_length(py, &self.stop, |_| work(encoder).or_raise(""))?;
        Ok(())
    }
}
