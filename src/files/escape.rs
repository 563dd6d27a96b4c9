//! Names, tokens and sizes as people read them.

use std::fmt::{self, Display, Write};
use std::path::Path;

use super::os;

/// Displays any bytes on one line, with nothing in them that a terminal would act on.
pub struct Escaped<'a>(pub &'a [u8]);

/// A path, escaped.
pub fn shown(path: &Path) -> Escaped<'_> {
    Escaped(os::bytes_of(path))
}

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\\' | '\t' | '\n' | '\r' => character.escape_default().fmt(out)?,
                    _ if character.is_ascii_control() => {
                        write!(out, "\\x{:02x}", u32::from(character))?;
                    }
                    _ if disturbs_layout(character) => character.escape_unicode().fmt(out)?,
                    _ => out.write_char(character)?,
                }
            }
            for byte in chunk.invalid() {
                write!(out, "\\x{byte:02x}")?;
            }
        }
        Ok(())
    }
}

/// Controls, line separators, and the marks that reverse the direction of text.
fn disturbs_layout(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// "1 file" or "2 files".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Original size over compressed size.
pub fn ratio(original: u64, compressed: u64) -> f64 {
    original as f64 / compressed.max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::Escaped;

    #[test]
    fn only_what_could_mislead_is_escaped() {
        let shown = |bytes: &[u8]| Escaped(bytes).to_string();
        assert_eq!(shown("naïve 文 'x'".as_bytes()), "naïve 文 'x'");
        assert_eq!(shown(b"a\tb\n\\\x1b[0m\xff"), r"a\tb\n\\\x1b[0m\xff");
        assert_eq!(shown("\u{9b}\u{202e}".as_bytes()), r"\u{9b}\u{202e}");
    }
}
