//! Values on their way between Python and the library.

use std::path::Path;

use hcz::Effort;
use hcz::files::os;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyIterator, PyMemoryView, PyString};

/// The bytes of a bytes-like object. All but `bytes` are copied, since they can change while the
/// GIL is released.
pub fn bytes_like<'py>(object: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    let object = match object.cast_into::<PyBytes>() {
        Ok(bytes) => return Ok(bytes),
        Err(mismatch) => mismatch.into_inner(),
    };
    match PyMemoryView::from(&object) {
        Ok(view) => Ok(view.call_method0("tobytes")?.cast_into()?),
        Err(error) if error.is_instance_of::<PyTypeError>(object.py()) => {
            let name = object.get_type().name()?;
            Err(PyTypeError::new_err(format!("a bytes-like object is required, not '{name}'")))
        }
        Err(error) => Err(error),
    }
}

/// Like [`bytes_like`], but a `str` gives its UTF-8.
pub fn text_like<'py>(object: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    if object.is_exact_instance_of::<PyBytes>() {
        return Ok(object.cast_into()?);
    }
    match object.cast::<PyString>() {
        Ok(text) => text.encode_utf8(),
        Err(_) => bytes_like(object),
    }
}

/// Like [`bytes_like`], for another thread.
pub fn owned(object: Bound<PyAny>) -> PyResult<PyBackedBytes> {
    bytes_like(object).map(Into::into)
}

/// A `bytes`, or `MemoryError` where `PyBytes::new` would panic.
pub fn large_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// A member's name, which becomes a `str` as by `os.fsdecode`.
pub fn name(bytes: &[u8]) -> &std::ffi::OsStr {
    Path::as_os_str(os::path_of(bytes))
}

pub fn effort(best: bool) -> Effort {
    if best { Effort::Best } else { Effort::Fast }
}

/// What one thread works through between two looks at signals. Taking the GIL back from a busy
/// thread costs 5 ms, so less would be slow, and more would fall out of the processor's cache.
pub const SLICE_BYTES: usize = 1 << 20;
/// A record counts for this much beside its bytes, so that a slice of empty ones ends too.
const RECORD_BYTES: usize = 32;

/// Replaces `slice` with the next records for so many threads, and says whether there are any.
pub fn next_slice<'py>(
    records: &mut Bound<'py, PyIterator>,
    convert: impl Fn(Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>>,
    threads: usize,
    slice: &mut Vec<Bound<'py, PyBytes>>,
) -> PyResult<bool> {
    records.py().check_signals()?;
    slice.clear();
    let mut size = 0;
    while size < SLICE_BYTES.saturating_mul(threads)
        && let Some(record) = records.next()
    {
        let record = convert(record?)?;
        size += record.as_bytes().len() + RECORD_BYTES;
        slice.push(record);
    }
    Ok(!slice.is_empty())
}
