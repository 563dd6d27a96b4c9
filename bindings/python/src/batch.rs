//! Many records at once, from a list or from the buffers of an Arrow array.

use hcz::{Compressor, Decompressor, Records};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyList};

use crate::codebook::{Codebook, compressor, decompressor};
use crate::convert::{bytes_like, large_bytes, next_slice, text_like};
use crate::errors::OrRaise;
use crate::waiting::briefly;

enum Coder {
    Compressor(Box<Compressor>),
    Decompressor(Box<Decompressor>),
}

/// One call of `compress_many` or `decompress_many`, which takes its records a slice at a time.
#[pyclass(module = "hcz._native")]
pub struct Batch {
    coder: Coder,
    is_bare: bool,
    threads: usize,
    /// The latest slice's.
    results: Records,
    /// How many records the earlier slices had.
    count: usize,
}

#[pymethods]
impl Batch {
    #[staticmethod]
    fn compressing(book: &Codebook, bare: bool, best: bool, threads: usize) -> Self {
        Self::new(Coder::Compressor(compressor(Some(book), best, threads).into()), bare, threads)
    }

    #[staticmethod]
    fn decompressing(book: &Codebook, bare: bool, limit: u64, threads: usize) -> Self {
        let coder = decompressor(Some(book), limit, threads);
        Self::new(Coder::Decompressor(coder.into()), bare, threads)
    }

    #[getter]
    fn threads(&self) -> usize {
        self.threads
    }

    fn list<'py>(&mut self, records: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let (py, mut records) = (records.py(), PyIterator::from_object(&records)?);
        let takes_text = matches!(self.coder, Coder::Compressor(_));
        let convert = |record| if takes_text { text_like(record) } else { bytes_like(record) };
        let (list, mut slice) = (PyList::empty(py), Vec::new());
        while next_slice(&mut records, convert, self.threads, &mut slice)? {
            let slice = Vec::from_iter(slice.iter().map(|record| record.as_bytes()));
            briefly(py, || self.run(slice.iter().copied(), |done| done))?;
            self.results.iter().try_for_each(|result| list.append(PyBytes::new(py, result)))?;
            self.count += slice.len();
        }
        Ok(list)
    }

    /// Takes a slice of a column: its bytes, its 64-bit offsets, and a byte for each record that is
    /// 0 for a null. Gives the bytes and the end offsets of the results, which follow `end` bytes.
    fn column<'py>(
        &mut self,
        py: Python<'py>,
        data: &[u8],
        offsets: &[u8],
        validity: Option<&[u8]>,
        end: usize,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>)> {
        let ends = briefly(py, || self.run_column(data, offsets.as_chunks().0, validity, end))?;
        Ok((large_bytes(py, self.results.as_bytes())?, PyBytes::new(py, ends.as_flattened())))
    }
}

impl Batch {
    fn new(coder: Coder, is_bare: bool, threads: usize) -> Self {
        Self { coder, is_bare, threads, results: Records::new(), count: 0 }
    }

    /// `index_of` finds a record in its slice, given how many of `records` come before it.
    fn run<'a>(
        &mut self,
        records: impl Iterator<Item = &'a [u8]> + Send,
        index_of: impl Fn(usize) -> usize,
    ) -> PyResult<()> {
        let out = &mut self.results;
        out.clear();
        let mut outcome = Ok(());
        match (&mut self.coder, self.is_bare) {
            (Coder::Compressor(coder), false) => coder.compress_many(records, out),
            (Coder::Compressor(coder), true) => coder.compress_many_bare(records, out),
            (Coder::Decompressor(coder), false) => outcome = coder.decompress_many(records, out),
            (Coder::Decompressor(coder), true) => {
                outcome = coder.decompress_many_bare(records, out)
            }
        }
        outcome
            .or_else(|it| Err(it).or_raise(format!("record {}", self.count + index_of(out.len()))))
    }

    fn run_column(
        &mut self,
        data: &[u8],
        offsets: &[[u8; 8]],
        validity: Option<&[u8]>,
        mut end: usize,
    ) -> PyResult<Vec<[u8; 8]>> {
        let first = offsets.first().map_or(0, |first| u64::from_ne_bytes(*first));
        let start = |offset: &[u8; 8]| u64::from_ne_bytes(*offset).wrapping_sub(first) as usize;
        if !offsets.iter().map(start).chain([data.len()]).is_sorted() {
            return Err(PyValueError::new_err("the Arrow array has impossible offsets"));
        }
        let count = offsets.len().saturating_sub(1);
        let is_valid = |index: &usize| validity.is_none_or(|bytes| bytes.get(*index) != Some(&0));
        let valid = || (0..count).filter(is_valid);
        let records =
            valid().map(|index| &data[start(&offsets[index])..start(&offsets[index + 1])]);
        self.run(records, |done| valid().nth(done).unwrap_or(count))?;
        self.count += count;
        let mut results = self.results.iter();
        let ends = (0..count).map(|index| {
            let result = is_valid(&index).then(|| results.next()).flatten();
            end += result.map_or(0, <[u8]>::len);
            (end as u64).to_ne_bytes()
        });
        Ok(ends.collect())
    }
}
