//! The format tests' plain decoder, for the fuzz targets to compare the library with.

#[path = "../../tests/format/agreement.rs"]
pub mod agreement;
#[path = "../../tests/format/packs/agreement.rs"]
pub mod pack_agreement;
#[path = "../../tests/format/plain/mod.rs"]
pub mod plain;

use std::sync::LazyLock;

use agreement::Shelf;

/// The codebooks that the golden files name. The first is that of the bare records.
pub static SHELF: LazyLock<Shelf> = LazyLock::new(|| {
    Shelf::of(&[
        &include_bytes!("../../testdata/golden/v2/books/passages.book")[..],
        include_bytes!("../../testdata/golden/v2/books/bad-passages.book"),
        include_bytes!("../../testdata/golden/v2/books/words.book"),
        include_bytes!("../../testdata/golden/books/phrases.book"),
        include_bytes!("../../testdata/golden/books/three-tables.book"),
        include_bytes!("../../testdata/golden/books/words.book"),
        include_bytes!("../../testdata/golden/books/lines.book"),
        include_bytes!("../../testdata/golden/books/bytes.book"),
    ])
});
