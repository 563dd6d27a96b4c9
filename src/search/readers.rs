//! Searches the text of any reader, and whatever is intact of damaged compressed data.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};

use super::select::{Fault, Sink};
use super::text::Searcher;
use crate::{Decoder, Decompressor, Error};

impl Searcher {
    /// Searches plain text. It reads no further than the answer needs.
    pub fn search(&mut self, text: &mut impl BufRead, sink: &mut impl Sink) -> Result<(), Fault> {
        self.start_text();
        self.read(text, sink)
    }

    /// Searches every intact block of compressed data, on this thread.
    pub fn search_blocks(
        &mut self,
        decoder: &mut Decoder<impl Read>,
        sink: &mut impl Sink,
    ) -> Result<(), Fault> {
        let searched = self.search(decoder, sink);
        self.read_past_damage(searched, decoder, sink)
    }

    /// Like `search_blocks`, with all the threads of `decompressor` decoding. They stop at damage,
    /// so the data must be seekable, for one thread to carry on from there.
    pub fn search_blocks_in_parallel(
        &mut self,
        mut data: impl Read + Seek + Send,
        mut decompressor: Decompressor,
        sink: &mut (impl Sink + Send),
    ) -> Result<(), Fault> {
        self.start_text();
        let mut feeder = Feeder { searcher: self, sink, ending: None };
        let decoded = decompressor.decompress_stream(&mut data, &mut feeder);
        let error = match (feeder.ending, decoded) {
            (Some(ending), _) => return ending,
            (None, Ok(_)) => return self.end_text(sink),
            (None, Err(error)) => error,
        };
        if matches!(error, Error::Io(_)) || data.rewind().is_err() {
            return Err(Fault::Unreadable(error));
        }
        let mut decoder = Decoder::new(data, decompressor);
        // This meets the same damage, and leaves the decoder ready to skip it.
        let _ = decoder.seek(SeekFrom::Start(self.offset));
        self.read_past_damage(Err(Fault::Unreadable(error)), &mut decoder, sink)
    }

    fn read_past_damage(
        &mut self,
        mut first: Result<(), Fault>,
        decoder: &mut Decoder<impl Read>,
        sink: &mut impl Sink,
    ) -> Result<(), Fault> {
        let mut is_damaged = matches!(first, Err(Fault::Unreadable(_)));
        while is_damaged && decoder.skip_damage() {
            self.skip_gap(None, false);
            let searched = self.read(decoder, sink);
            is_damaged = matches!(searched, Err(Fault::Unreadable(_)));
            if let Err(Fault::Output(_)) = searched {
                first = searched;
            }
        }
        first
    }

    fn read(&mut self, text: &mut impl BufRead, sink: &mut impl Sink) -> Result<(), Fault> {
        while !self.selector.has_seen_enough() {
            let ahead = match text.fill_buf() {
                Ok([]) => return self.end_text(sink),
                Ok(ahead) => ahead,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Fault::Unreadable(error.into())),
            };
            let length = ahead.len();
            self.feed(ahead, sink)?;
            text.consume(length);
        }
        Ok(())
    }
}

/// Searches what is written to it.
struct Feeder<'a, S> {
    searcher: &'a mut Searcher,
    sink: &'a mut S,
    /// How the search ended, if it did so before the text.
    ending: Option<Result<(), Fault>>,
}

impl<S: Sink> Write for Feeder<'_, S> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let fed = self.searcher.feed(text, self.sink);
        if fed.is_err() || self.searcher.selector.has_seen_enough() {
            self.ending = Some(fed);
            return Err(io::Error::other("the search has ended"));
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use super::*;
    use crate::search::{Line, Pattern, Selection};

    impl Sink for Vec<u8> {
        fn line(&mut self, line: Line) -> io::Result<()> {
            self.write_all(line.text)
        }
    }

    #[test]
    fn marks_and_characters_may_be_cut_anywhere() {
        let text = "\u{FEFF}one 🌊\ntwo\none 上";
        let units = || text.encode_utf16();
        let expected = "one 🌊\none 上\n".as_bytes();
        let cases: [(Vec<u8>, &[u8]); 6] = [
            (text.into(), expected),
            (units().flat_map(u16::to_le_bytes).collect(), expected),
            (units().flat_map(u16::to_be_bytes).collect(), expected),
            (b"\xFF\xFEo\0\0\xDCo\0o".into(), "o\u{FFFD}o\u{FFFD}\n".as_bytes()),
            (b"\xEF\xBB".into(), b"\xEF\xBB\n"),
            (b"\xEF\xBBo".into(), b"\xEF\xBBo\n"),
        ];
        let pattern = Pattern::new(b"^o|^\xEF\xBB").unwrap();
        let mut searcher = Searcher::new(&pattern, Selection::default());
        for (bytes, expected) in cases {
            for piece_length in [1, 2, 3, 5, 100] {
                let (mut reader, mut shown) =
                    (BufReader::with_capacity(piece_length, &*bytes), vec![]);
                searcher.search(&mut reader, &mut shown).unwrap();
                assert_eq!(shown, expected, "{} by {piece_length}", bytes.escape_ascii());
            }
        }
    }
}
