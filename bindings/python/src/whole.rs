//! One text in memory.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::codebook::{Codebook, compressor, decompressor};
use crate::convert::{effort, large_bytes, owned};
use crate::errors::OrRaise;
use crate::waiting::{Stop, at_length, briefly};

/// Up to this much input is dealt with in a moment, at any effort.
const SHORT_INPUT: usize = 64 << 10;
/// A short input can hold gigabytes of text. This much is decoded in a moment.
const SHORT_TEXT: u64 = 4 << 20;

#[pyfunction]
pub fn compress<'py>(
    data: Bound<'py, PyAny>,
    book: Option<&Codebook>,
    best: bool,
    threads: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, text) = (data.py(), owned(data)?);
    let packed = if text.len() <= SHORT_INPUT {
        briefly(py, || {
            let idle = book.and_then(|it| it.compressor.take());
            let mut coder =
                idle.unwrap_or_else(|| compressor(book, best, 1)).with_effort(effort(best));
            let mut packed = Vec::new();
            coder.compress(&text, &mut packed);
            book.inspect(|it| it.compressor.put(coder));
            Ok(packed)
        })
    } else {
        let mut coder = compressor(book, best, threads);
        at_length(py, &Stop::default(), move |stop| {
            stop.collect(|out| coder.compress_stream(&text[..], out)).or_raise("")
        })
    };
    large_bytes(py, &packed?)
}

#[pyfunction]
pub fn decompress<'py>(
    data: Bound<'py, PyAny>,
    book: Option<&Codebook>,
    limit: u64,
    threads: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, packed) = (data.py(), owned(data)?);
    if packed.len() <= SHORT_INPUT
        && let Some(text) = briefly(py, || short_text(&packed, book, limit))?
    {
        return large_bytes(py, &text);
    }
    let mut coder = decompressor(book, limit, threads);
    let text = at_length(py, &Stop::default(), move |stop| {
        stop.collect(|out| coder.decompress_stream(&packed[..], out)).or_raise("")
    })?;
    large_bytes(py, &text)
}

/// The text of `packed`, unless that is long.
fn short_text(packed: &[u8], book: Option<&Codebook>, limit: u64) -> PyResult<Option<Vec<u8>>> {
    let idle = book.and_then(|it| it.decompressor.take());
    let coder = idle.unwrap_or_else(|| decompressor(book, limit, 1));
    let (mut coder, mut text) = (coder.with_limit(limit.min(SHORT_TEXT)), Vec::new());
    let outcome = coder.decompress(packed, &mut text);
    book.inspect(|it| it.decompressor.put(coder));
    match outcome {
        Err(hcz::Error::OverLimit(_)) if limit > SHORT_TEXT => Ok(None),
        outcome => outcome.or_raise("").map(|()| Some(text)),
    }
}
