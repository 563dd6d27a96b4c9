//! `hcz._native`: the hcz library as Python calls it. The package around it gives the calls their
//! defaults, documents and habits, and `_native.pyi` has their types.

mod batch;
mod codebook;
mod convert;
mod errors;
mod file_object;
mod pack;
mod report;
mod scan;
mod stream;
mod waiting;
mod whole;
mod writer;

use pyo3::prelude::*;

/// Python aligns an object to 16 bytes, and PyO3 does not check that this suits what it holds.
/// Whatever has AVX vectors in it must be boxed.
const _: () = assert!(
    align_of::<(
        (batch::Batch, codebook::Codebook, pack::Pack, writer::Options, writer::Writer),
        (scan::Lines, scan::Matches, scan::Split, stream::Encoder, stream::Reader),
    )>() <= 16
);

#[pymodule]
mod _native {
    use super::*;
    #[pymodule_export]
    use crate::{
        batch::Batch,
        codebook::{Codebook, train},
        pack::Pack,
        scan::{Lines, Matches, Split},
        stream::{Encoder, Reader},
        whole::{compress, decompress},
        writer::{Options, Writer, pack_tree},
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("SLICE_BYTES", convert::SLICE_BYTES)?;
        module.add("MIN_BLOCK_SIZE", hcz::PackOptions::MIN_BLOCK_SIZE)?;
        module.add("MAX_BLOCK_SIZE", hcz::PackOptions::MAX_BLOCK_SIZE)
    }
}
