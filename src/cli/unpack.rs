//! Reads `.hcz` files of any format, with whichever codebook each needs.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hcz::{Decoder, Decompressor, Error, classic};

use super::books::{Book, Finder};
use super::escape::shown;
use super::problem::Problem;
use super::source::Source;

/// How much classic text is decoded at a time.
const CLASSIC_PIECE: usize = 256 << 10;

/// One thread's means to decompress one file after another.
pub struct Unpacker {
    finder: Arc<Finder>,
    threads: usize,
    /// The file being read. The search for its codebook starts from there.
    current: Arc<Mutex<PathBuf>>,
    idle: Option<Decompressor>,
}

/// What decodes a given file.
pub enum Decoding {
    /// Give it back with [`Unpacker::reuse`].
    Native(Box<Decompressor>),
    Classic(classic::Codebook),
}

impl Unpacker {
    pub fn new(finder: &Arc<Finder>, threads: usize) -> Self {
        Self { finder: finder.clone(), threads, current: Arc::default(), idle: None }
    }

    /// Picks the decoding for the file at `path` by its first bytes. [`Problem::of_file`] explains
    /// the errors that it gives.
    pub fn prepare(&mut self, path: &Path, head: &[u8]) -> Result<Decoding, Problem> {
        match self.finder.named_book() {
            _ if hcz::is_compressed(head) => {}
            _ if hcz::Codebook::has_signature(head) => {
                let problem = Problem::at(path, "is a codebook, not an hcz file");
                return Err(problem.hint("-l checks and describes a codebook"));
            }
            Some(Book::Classic(book)) => return Ok(Decoding::Classic(book.clone())),
            _ if classic::is_compressed(head) => {
                let cause = match self.finder.named() {
                    Some(it) => {
                        format!("is a classic file, but {} is a native codebook", shown(&it.path))
                    }
                    None => "is a classic file, which does not say which codebook it needs".into(),
                };
                return Err(Problem::at(path, cause).hint("name the text codebook that made it"));
            }
            _ => {}
        }
        path.clone_into(&mut self.current.lock().unwrap_or_else(PoisonError::into_inner));
        let decompressor = self.idle.take().unwrap_or_else(|| self.new_decompressor());
        Ok(Decoding::Native(Box::new(decompressor)))
    }

    pub fn reuse(&mut self, decompressor: Decompressor) {
        self.idle = Some(decompressor);
    }

    fn new_decompressor(&self) -> Decompressor {
        let (finder, current) = (self.finder.clone(), self.current.clone());
        let lookup = move |needed| {
            let path = current.lock().unwrap_or_else(PoisonError::into_inner);
            let found = finder.find(needed, &path);
            found.map_err(|problem| Error::Io(io::Error::other(problem)))
        };
        Decompressor::with_lookup(lookup).with_threads(self.threads)
    }

    /// Writes the original of `source` to `out`, and returns its length.
    pub fn unpack(&mut self, source: &mut Source, out: impl Write + Send) -> Result<u64, Problem> {
        let path = source.path();
        let length = match self.prepare(path, source.head())? {
            Decoding::Native(mut decompressor) => {
                let sizes = decompressor.decompress_stream(source, out);
                self.reuse(*decompressor);
                sizes.map(|sizes| sizes.original)
            }
            Decoding::Classic(book) => copy(classic_text(source, &book), out),
        };
        length.map_err(|error| Problem::of_file(path, error))
    }

    /// Like `unpack`, for as much of `range` as the original has.
    pub fn unpack_range(
        &mut self,
        source: &mut Source,
        range: &Range<u64>,
        out: impl Write,
    ) -> Result<u64, Problem> {
        let path = source.path();
        let length = match self.prepare(path, source.head())? {
            Decoding::Native(decompressor) => match source.seekable() {
                Some(file) => copy_by_seeking(Decoder::new(file, *decompressor), range, out),
                None => copy_by_skipping(Decoder::new(source, *decompressor), range, out),
            },
            Decoding::Classic(book) => copy_by_skipping(classic_text(source, &book), range, out),
        };
        length.map_err(|error| Problem::of_file(path, error))
    }
}

/// The original of a classic file.
pub fn classic_text(source: impl Read, book: &classic::Codebook) -> impl BufRead {
    BufReader::with_capacity(CLASSIC_PIECE, classic::Decoder::new(source, book))
}

fn copy_by_seeking(
    mut text: impl BufRead + Seek,
    range: &Range<u64>,
    out: impl Write,
) -> hcz::Result<u64> {
    text.seek(SeekFrom::Start(range.start))?;
    copy(text.take(range.end - range.start), out)
}

fn copy_by_skipping(
    mut text: impl BufRead,
    range: &Range<u64>,
    out: impl Write,
) -> hcz::Result<u64> {
    copy(text.by_ref().take(range.start), io::sink())?;
    copy(text.take(range.end - range.start), out)
}

/// Unlike `io::copy`, this writes straight from any reader's own buffer.
fn copy(mut from: impl BufRead, mut to: impl Write) -> hcz::Result<u64> {
    let mut copied = 0;
    loop {
        let piece = from.fill_buf()?;
        let length = piece.len();
        if length == 0 {
            return Ok(copied);
        }
        to.write_all(piece)?;
        from.consume(length);
        copied += length as u64;
    }
}
