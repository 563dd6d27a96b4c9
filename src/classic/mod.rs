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
mod rows;
mod split;
mod train;
mod tree;

pub use codebook::Codebook;
pub use decode::{Decoder, is_compressed};
pub use train::Trainer;

/// What some Windows editors put at the start of a text file.
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// How many bytes are read or written at a time.
const CHUNK_BYTES: usize = 64 << 10;

/// Quotes a token for a message, escaped and cut to a readable length.
pub(crate) fn quote(token: &[u8]) -> String {
    const SHOWN_BYTES: usize = 60;
    let mut text = String::from("`");
    for chunk in token[..token.len().min(SHOWN_BYTES)].utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' | '\'' | '"' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text + if token.len() > SHOWN_BYTES { "`..." } else { "`" }
}
