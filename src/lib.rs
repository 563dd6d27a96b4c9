//! Compresses collections of text against one trained Huffman codebook.
//!
//! A codebook is trained once on a sample of the collection. Each text is then compressed on its
//! own against it, so any one can be read or replaced alone, and even a short record gains from all
//! that the sample taught. Any bytes compress with any codebook and come back exactly.
//!
//! ```
//! use hcz::{Codebook, Compressor, Decompressor, Tokens, Trainer};
//!
//! let mut trainer = Trainer::new(Tokens::Phrases);
//! for pier in 0..500 {
//!     trainer.add(format!("The ferry from pier {pier} is running on time.").as_bytes());
//! }
//! let saved = trainer.finish()?.as_bytes().to_vec();
//!
//! let book = Codebook::from_bytes(saved)?;
//! let record = b"The ferry from pier 731 is running on time.";
//! let mut packed = Vec::new();
//! Compressor::new(&book).compress(record, &mut packed);
//! assert!(packed.len() < record.len());
//!
//! let mut text = Vec::new();
//! Decompressor::new(&book).decompress(&packed, &mut text)?;
//! assert_eq!(text, record);
//! # Ok::<(), hcz::Error>(())
//! ```
//!
//! **Data cannot be read without the codebook that it was compressed against.** Keep the codebook
//! as safely as the data, or use [`Compressor::self_contained`].
//!
//! | to | use |
//! |---|---|
//! | train, save and load a codebook | [`Trainer`], [`Codebook`] |
//! | compress or decompress a slice or a whole stream | [`Compressor`], [`Decompressor`] |
//! | compress through `Write` | [`Encoder`] |
//! | decompress through `Read`, or read a part through `Seek` | [`Decoder`] |
//! | keep a tree in one file, and read any member or line | [`PackWriter`], [`Pack`] |
//! | find the lines of a pack that match, with the feature `search` | `Pattern`, `Pack::search` |
//! | learn sizes and the codebook needed | [`Summary`], [`is_compressed`] |
//!
//! The library never prints or exits, and starts threads only when told to. The default feature,
//! `cli`, builds the `hcz` program; turn default features off to leave that program's dependencies
//! out. The feature `search`, which `cli` turns on, adds patterns and the search of packs.

pub mod classic;
mod codebook;
mod codec;
mod container;
mod error;
#[cfg(feature = "files")]
#[doc(hidden)]
pub mod files;
mod huffman;
mod options;
mod ordered;
mod pack;
#[cfg(feature = "search")]
mod search;
mod tokenizer;
mod train;

pub use codebook::{Code, Codebook, CodebookId, ParseIdError};
pub use container::{
    Compressor, Decoder, Decompressor, Encoder, Records, Sizes, Summary, is_compressed,
};
pub use error::{Detail, Error, Result};
pub use options::{Effort, Tokens};
pub use pack::{
    Attributes, Member, MemberKind, MemberLines, MemberReader, Members, Pack, PackOptions,
    PackWriter, ReadAt, is_pack,
};
#[cfg(feature = "search")]
pub use search::{Match, Matches, Pattern, PatternBuilder};
pub use train::Trainer;

/// What only the `hcz` program and the Python binding need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::codec::Fit;
    pub use crate::container::codebook_on_demand;
    pub use crate::pack::PackSummary;

    pub mod ordered {
        pub use crate::ordered::*;
    }

    #[cfg(feature = "search")]
    pub mod search {
        pub use crate::search::*;
    }
}

/// Makes the manual's examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/packs.md")]
struct PackManual;
