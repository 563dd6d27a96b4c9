//! Python's file objects behind Rust's traits. Their exceptions travel inside `io::Error`.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use hcz::ReadAt;
use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::convert::bytes_like;
use crate::waiting::Stop;

pub struct FileObject {
    object: Py<PyAny>,
    stop: Stop,
}

impl FileObject {
    /// It leaves `object` alone once `stop` is set.
    pub fn new(object: Py<PyAny>, stop: &Stop) -> Self {
        Self { object, stop: stop.clone() }
    }

    fn with<T>(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> io::Result<T> {
        self.stop.check()?;
        let outcome =
            Python::try_attach(|py| py.check_signals().and_then(|()| call(self.object.bind(py))));
        outcome
            .ok_or_else(|| io::Error::other("Python is shutting down"))?
            .map_err(io::Error::other)
    }
}

fn would_block() -> PyErr {
    PyBlockingIOError::new_err("hcz needs a file that blocks")
}

/// Copies what a call of `read` gave into `buffer`, and says how much that was.
fn receive(given: Bound<PyAny>, buffer: &mut [u8]) -> PyResult<usize> {
    if given.is_none() {
        return Err(would_block());
    }
    let given = bytes_like(given)?;
    let bytes = given.as_bytes();
    let room = buffer.get_mut(..bytes.len());
    room.ok_or_else(|| PyOSError::new_err("read() gave more than it was asked for"))?
        .copy_from_slice(bytes);
    Ok(bytes.len())
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with(|file| receive(file.call_method1("read", (buffer.len(),))?, buffer))
    }
}

impl Write for FileObject {
    /// Many file-like objects take all that they are given, and return nothing. From a raw
    /// stream, the same answer means that it took nothing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|file| {
            let count = file.call_method1("write", (PyBytes::new(file.py(), bytes),))?;
            if count.is_none()
                && file.is_instance(&file.py().import("io")?.getattr("RawIOBase")?)?
            {
                return Err(would_block());
            }
            Ok(count.extract().unwrap_or(usize::MAX).min(bytes.len()))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.getattr_opt("flush")?.map_or(Ok(()), |it| it.call0().map(drop)))
    }
}

impl Seek for FileObject {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with(|file| {
            match to {
                SeekFrom::Start(position) => file.call_method1("seek", (position, 0)),
                SeekFrom::Current(distance) => file.call_method1("seek", (distance, 1)),
                SeekFrom::End(distance) => file.call_method1("seek", (distance, 2)),
            }?;
            file.call_method0("tell")?.extract()
        })
    }
}

/// For an `hcz._sources.Ranges`.
impl ReadAt for FileObject {
    fn size(&self) -> io::Result<u64> {
        self.with(|ranges| ranges.call_method0("size")?.extract())
    }

    fn read_exact_at(&self, mut buffer: &mut [u8], mut position: u64) -> io::Result<()> {
        while !buffer.is_empty() {
            let count = self.with(|ranges| {
                receive(ranges.call_method1("read_at", (position, buffer.len()))?, buffer)
            })?;
            if count == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            (buffer, position) = (&mut buffer[count..], position + count as u64);
        }
        Ok(())
    }
}
