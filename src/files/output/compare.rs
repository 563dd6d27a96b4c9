//! Compares bytes with a file's as they are produced.

use std::io::{self, BufRead, BufReader, Read, Write};

/// A writer that checks what it is given against what a reader yields.
pub struct Comparison<R> {
    expected: BufReader<R>,
    differs: bool,
}

impl<R: Read> Comparison<R> {
    pub fn with(expected: R) -> Self {
        let expected = BufReader::with_capacity(64 << 10, expected);
        Self { expected, differs: false }
    }

    /// Whether exactly the expected bytes were written.
    pub fn matched(mut self) -> io::Result<bool> {
        Ok(!self.differs && self.expected.fill_buf()?.is_empty())
    }
}

impl<R: Read> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let expected = if self.differs { &[] } else { self.expected.fill_buf()? };
        let length = expected.len().min(bytes.len());
        if length == 0 || expected[..length] != bytes[..length] {
            self.differs |= !bytes.is_empty();
            return Ok(bytes.len());
        }
        self.expected.consume(length);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn same_bytes(mut one: impl Read, other: impl Read) -> io::Result<bool> {
    let mut comparison = Comparison::with(other);
    io::copy(&mut one, &mut comparison)?;
    comparison.matched()
}

#[cfg(test)]
mod tests {
    use super::same_bytes;

    #[test]
    fn a_prefix_or_one_changed_byte_is_not_the_same() {
        let text = vec![7; 200_000];
        let mut changed = text.clone();
        changed[150_000] = 8;
        assert!(same_bytes(&text[..], &text[..]).unwrap());
        assert!(!same_bytes(&text[1..], &text[..]).unwrap());
        assert!(!same_bytes(&text[..], &text[1..]).unwrap());
        assert!(!same_bytes(&text[..], &changed[..]).unwrap());
    }
}
