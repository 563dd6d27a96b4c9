//! Reads `.hcz` files of any format, with whichever codebook each needs.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::books::{Book, Finder};
use super::disk::FileInput;
use super::error::{Cause, Error, Result};
use super::input::Input;
use super::kind::Kind;
use super::pool::lock;
use crate::Error::WrongCodebook;
use crate::{CodebookId, Decoder, Decompressor, classic};

/// How much classic text is decoded at a time.
const CLASSIC_PIECE: usize = 256 << 10;

/// One thread's means to decompress one file after another.
pub struct Unpacker {
    finder: Arc<Finder>,
    threads: usize,
    current: Arc<Mutex<Current>>,
    idle: Option<Decompressor>,
}

/// The file being read.
#[derive(Default)]
struct Current {
    /// The search for its codebook starts from here.
    path: PathBuf,
    codebooks: BTreeSet<CodebookId>,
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

    /// Picks the decoding for `input` by its first bytes. [`explain`](Self::explain) is for the
    /// errors that it gives.
    pub fn prepare(&mut self, input: &Input<impl Read>) -> Result<Decoding> {
        let mut current = lock(&self.current);
        input.name().clone_into(&mut current.path);
        current.codebooks.clear();
        let refuse = |cause| Err(Error::at(input.name(), cause));
        match (input.kind(), self.finder.named().map(|named| (&named.book, &named.path))) {
            (Kind::Compressed, _) => {}
            (Kind::Codebook | Kind::ClassicCodebook, _) => return refuse(Cause::IsCodebook),
            (_, Some((Book::Classic(book), _))) => {
                current.codebooks.extend(self.finder.named_id());
                return Ok(Decoding::Classic(book.clone()));
            }
            (Kind::ClassicCompressed, None) => return refuse(Cause::ClassicWithoutCodebook),
            (Kind::ClassicCompressed, Some((_, path))) => {
                return refuse(Cause::ClassicWithNativeCodebook(path.clone()));
            }
            _ => {}
        }
        let decompressor = self.idle.take().unwrap_or_else(|| self.new_decompressor());
        Ok(Decoding::Native(Box::new(decompressor)))
    }

    /// Gives its path to an error from decoding the file at `path`.
    pub fn explain(&self, path: &Path, error: crate::Error) -> Error {
        let WrongCodebook { needed, .. } = error else {
            return self.finder.fault_met().unwrap_or_else(|| Error::reading(path, error));
        };
        let instead = self.finder.found_instead(needed, path);
        Error::at(path, Cause::MissingCodebook { needed, instead })
    }

    pub fn finder(&self) -> &Finder {
        &self.finder
    }

    /// The codebooks that the latest file has needed so far.
    pub fn codebooks_used(&self) -> Vec<CodebookId> {
        lock(&self.current).codebooks.iter().copied().collect()
    }

    pub fn reuse(&mut self, decompressor: Decompressor) {
        self.idle = Some(decompressor);
    }

    fn new_decompressor(&self) -> Decompressor {
        let (finder, current) = (self.finder.clone(), self.current.clone());
        let lookup = move |needed| {
            let mut current = lock(&current);
            current.codebooks.insert(needed);
            finder.find(needed, &current.path).ok_or(WrongCodebook { needed, given: None })
        };
        Decompressor::with_lookup(lookup).with_threads(self.threads)
    }

    /// Writes the original of `input` to `out`, and returns its length.
    pub fn unpack(
        &mut self,
        input: &mut Input<impl Read + Send>,
        out: impl Write + Send,
    ) -> Result<u64> {
        let path = input.name();
        let length = match self.prepare(input)? {
            Decoding::Native(mut decompressor) => {
                let sizes = decompressor.decompress_stream(input, out);
                self.reuse(*decompressor);
                sizes.map(|sizes| sizes.original)
            }
            Decoding::Classic(book) => copy(classic_text(input, &book), out),
        };
        length.map_err(|error| self.explain(path, error))
    }

    /// Gives `work` a reader of the original of `input`.
    pub fn read_with<T>(
        &mut self,
        input: &mut Input<impl Read>,
        work: impl FnOnce(&mut dyn Read) -> crate::Result<T>,
    ) -> Result<T> {
        let path = input.name();
        let outcome = match self.prepare(input)? {
            Decoding::Native(decompressor) => {
                let mut decoder = Decoder::new(input, *decompressor);
                let outcome = work(&mut decoder);
                self.reuse(decoder.into_parts().1);
                outcome
            }
            Decoding::Classic(book) => work(&mut classic::Decoder::new(input, &book)),
        };
        // To `work`, the decoder's verdict is the error of a reader.
        outcome.map_err(|error| self.explain(path, io::Error::from(error).into()))
    }

    /// Like `unpack`, for as much of `range` as the original has.
    pub fn unpack_range(
        &mut self,
        input: &mut FileInput,
        range: &Range<u64>,
        out: impl Write,
    ) -> Result<u64> {
        let path = input.name();
        let length = match self.prepare(input)? {
            Decoding::Native(decompressor) => match input.seekable() {
                Some(file) => copy_by_seeking(Decoder::new(file, *decompressor), range, out),
                None => copy_by_skipping(Decoder::new(input, *decompressor), range, out),
            },
            Decoding::Classic(book) => copy_by_skipping(classic_text(input, &book), range, out),
        };
        length.map_err(|error| self.explain(path, error))
    }
}

/// The original of a classic file.
pub fn classic_text(input: impl Read, book: &classic::Codebook) -> impl BufRead {
    BufReader::with_capacity(CLASSIC_PIECE, classic::Decoder::new(input, book))
}

fn copy_by_seeking(
    mut text: impl BufRead + Seek,
    range: &Range<u64>,
    out: impl Write,
) -> crate::Result<u64> {
    text.seek(SeekFrom::Start(range.start))?;
    copy(text.take(range.end - range.start), out)
}

fn copy_by_skipping(
    mut text: impl BufRead,
    range: &Range<u64>,
    out: impl Write,
) -> crate::Result<u64> {
    copy(text.by_ref().take(range.start), io::sink())?;
    copy(text.take(range.end - range.start), out)
}

/// Unlike `io::copy`, this writes straight from any reader's own buffer.
fn copy(mut from: impl BufRead, mut to: impl Write) -> crate::Result<u64> {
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
