//! The text formats of the `fileCompressor` family of C programs.
//!
//! A classic codebook is rows of `code TAB token`, and a classic `.hcz` spells its codes with the
//! characters `0` and `1`. That is easy to read, but it is larger than the original, has no
//! checksum, and can hold only words that the codebook knows. Use it to exchange files with those
//! programs.
//!
//! ```
//! use std::io::Read;
//! use hcz::classic::{Decoder, Trainer};
//!
//! let mut trainer = Trainer::new();
//! trainer.add(b"tick tock tick")?;
//! let book = trainer.finish()?;
//! assert_eq!(book.as_bytes(), b"0\t \n10\ttick\n11\ttock\n");
//!
//! let mut compressed = Vec::new();
//! book.compress_stream(&b"tock tick"[..], &mut compressed)?;
//! assert_eq!(compressed, b"11010");
//!
//! let mut text = String::new();
//! Decoder::new(&compressed[..], &book).read_to_string(&mut text)?;
//! assert_eq!(text, "tock tick");
//! # Ok::<(), hcz::Error>(())
//! ```

mod codebook;
mod decode;
mod detect;
mod dialect;
mod encode;
mod limits;
mod rows;
#[cfg(feature = "files")]
mod sniff;
mod split;
mod train;
mod tree;

pub use codebook::Codebook;
pub use decode::{Decoder, is_compressed};
#[cfg(feature = "files")]
pub(crate) use sniff::starts_like_codebook;
pub use train::Trainer;
