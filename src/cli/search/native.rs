//! Gets the text of a native file to the search, and whatever is intact of a damaged one.

use std::io::{self, Read, Seek, SeekFrom, Write};

use hcz::files::FileInput;
use hcz::{Decoder, Decompressor, Error};

use super::Fault;
use super::lines::LineCutter;
use super::select::Selector;

/// Searches every intact block on this thread, and returns the first fault.
pub(super) fn search(
    decoder: &mut Decoder<impl Read>,
    mut cutter: LineCutter,
    selector: &mut Selector,
) -> Result<(), Fault> {
    let mut outcome = Ok(());
    loop {
        let searched = cutter.read(decoder, selector);
        let can_go_on = matches!(searched, Err(Fault::Unreadable(_))) && decoder.skip_damage();
        outcome = outcome.and(searched);
        if !can_go_on {
            return outcome;
        }
        cutter.skip_gap();
        selector.skip_gap();
    }
}

/// Like `search`, with all the threads of `decompressor` decoding. They stop at damage, so the
/// source must be a file that can seek, for `search` to carry on from there.
pub(super) fn search_with_threads(
    source: &mut FileInput,
    mut decompressor: Decompressor,
    selector: &mut Selector,
) -> Result<(), Fault> {
    let mut sink = Sink { cutter: LineCutter::default(), selector, length: 0, ending: None };
    let decoded = decompressor.decompress_stream(&mut *source, &mut sink);
    let Sink { mut cutter, length, ending, .. } = sink;
    let error = match (ending, decoded) {
        (Some(ending), _) => return ending,
        (None, Ok(_)) => return cutter.finish(selector),
        (None, Err(error)) => error,
    };
    if !matches!(error, Error::Io(_))
        && let Some(file) = source.seekable()
    {
        let mut decoder = Decoder::new(file, decompressor);
        // This meets the same damage, and leaves the decoder ready to skip it.
        if decoder.seek(SeekFrom::Start(length)).is_err() && decoder.skip_damage() {
            cutter.skip_gap();
            selector.skip_gap();
            // Only the first fault is reported.
            let _ = search(&mut decoder, cutter, selector);
        }
    }
    Err(Fault::Unreadable(error))
}

/// Searches what is written to it.
struct Sink<'s, 'a, 'o> {
    cutter: LineCutter,
    selector: &'s mut Selector<'a, 'o>,
    length: u64,
    /// How the search ended, if it did so before the text.
    ending: Option<Result<(), Fault>>,
}

impl Write for Sink<'_, '_, '_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let fed = self.cutter.feed(text, self.selector);
        if fed.is_err() || self.selector.has_seen_enough() {
            self.ending = Some(fed);
            return Err(io::Error::other("the search has ended"));
        }
        self.length += text.len() as u64;
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
