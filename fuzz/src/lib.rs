//! The format tests' plain decoder, for the fuzz targets to compare the library with.

#[path = "../../tests/format/agreement.rs"]
pub mod agreement;
#[path = "../../tests/format/packs/agreement.rs"]
pub mod pack_agreement;
#[path = "../../tests/format/plain/mod.rs"]
pub mod plain;
