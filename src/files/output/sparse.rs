//! Writes long runs of zeros as holes.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// A hole starts with an aligned run this long. A shorter one would cost more system calls than
/// it saves blocks.
const SHORTEST_HOLE: usize = 16 << 10;

/// Appends to a file. It must be flushed, or zeros at the end are lost.
pub struct SparseWriter<'a> {
    file: &'a File,
    length: u64,
    /// Whether the file ends before `length`, at the start of a hole.
    is_in_hole: bool,
}

impl<'a> SparseWriter<'a> {
    /// `file` has this `length`, and stands at its end.
    pub fn new(file: &'a File, length: u64) -> Self {
        Self { file, length, is_in_hole: false }
    }

    pub fn length(&self) -> u64 {
        self.length
    }
}

impl Write for SparseWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = SHORTEST_HOLE - (self.length % SHORTEST_HOLE as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let is_hole = |piece: &[u8]| piece.len() == SHORTEST_HOLE && is_zeros(piece);
        if is_hole(first) || self.is_in_hole && is_zeros(first) {
            self.is_in_hole = true;
            self.length += first.len() as u64;
            return Ok(first.len());
        }
        if self.is_in_hole {
            self.file.seek(SeekFrom::Start(self.length))?;
            self.is_in_hole = false;
        }
        let data = rest.chunks(SHORTEST_HOLE).take_while(|piece| !is_hole(piece));
        let end = first.len() + data.map(<[u8]>::len).sum::<usize>();
        let written = self.file.write(&bytes[..end])?;
        self.length += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.is_in_hole {
            self.file.set_len(self.length)?;
            self.file.seek(SeekFrom::Start(self.length))?;
            self.is_in_hole = false;
        }
        Ok(())
    }
}

fn is_zeros(piece: &[u8]) -> bool {
    // Text shows at once, and within a stretch there is no branch to keep this from vectorising.
    piece.chunks(64).all(|stretch| stretch.iter().fold(0, |any, byte| any | byte) == 0)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn any_mix_of_zeros_and_text_in_any_pieces_reads_back() {
        let mut random = fastrand::Rng::with_seed(23);
        for _ in 0..50 {
            let runs = (0..6).map(|_| vec![random.u8(..2); random.usize(..3 * SHORTEST_HOLE)]);
            let content = runs.collect::<Vec<_>>().concat();
            let mut file = tempfile::tempfile().unwrap();
            let mut writer = SparseWriter::new(&file, 0);
            for piece in content.chunks(random.usize(1000..5 * SHORTEST_HOLE)) {
                writer.write_all(piece).unwrap();
            }
            writer.flush().unwrap();
            let mut read = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut read)).unwrap();
            assert!(read == content);
        }
    }
}
