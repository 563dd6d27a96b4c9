//! One thread's search of one file after another.

use std::io::BufReader;

use hcz::Decoder;
use hcz::files::os::bytes_of;
use hcz::files::{Decoding, Entry, FileInput, HeadBuffer, Kind, Unpacker, classic_text, names};
use hcz::internal::search::{Fault, Printer, Searcher};

use super::common::{FilePrinter, Settings, conclude, explain};
use super::members;
use super::outlet::FileOutput;
use crate::cli::commands::packs;
use crate::cli::report::{Problem, Result};

/// A shorter `.hcz` is unlikely to have several blocks.
const WORTH_SHARING: u64 = 64 << 10;

/// A whole number of the windows in which a search looks for NULs.
const PLAIN_READ_SIZE: usize = 192 << 10;

type Searched = std::result::Result<(), Fault>;

pub(super) struct Worker<'a> {
    settings: Settings<'a>,
    searcher: Searcher,
    unpacker: Unpacker,
}

impl<'a> Worker<'a> {
    pub(super) fn new(settings: Settings<'a>, unpacker: Unpacker) -> Self {
        let searcher = Searcher::new(settings.pattern, settings.search.selection);
        Self { settings, searcher, unpacker }
    }

    pub(super) fn search(
        &mut self,
        entry: &Entry,
        buffer: &mut HeadBuffer,
        output: &mut FileOutput,
    ) -> Result<()> {
        let Settings { search, pattern, style, .. } = self.settings;
        let mut input = entry.open(None)?.into_input(buffer)?;
        if self.settings.output == Some(input.source().status.identity) {
            return Err(Problem::at(&entry.path, "is also the output").hint("write elsewhere"));
        }
        let name = if search.has_no_path { entry.below_operand() } else { &entry.path };
        let mut printer = Printer::new(output, pattern, search.selection, style);
        self.settings.add_name(bytes_of(name), &mut printer.name);

        let searched = if packs::is_pack(&input) {
            return members::search(&mut input, &self.settings, printer);
        } else if search.takes_plain
            && input.kind() != Kind::Compressed
            && !names::is_compressed(name)
        {
            self.search_plain(input, &mut printer)
        } else {
            let decoding = self.unpacker.prepare(&input)?;
            self.search_compressed(input, decoding, &mut printer)
        };
        let unreadable = |error| self.unpacker.explain(&entry.path, error).into();
        let problem = searched.err().and_then(|fault| explain(fault, name, unreadable));
        // This fails only if the outlet is closed, which keeps the reason itself.
        let _ = conclude(&mut printer, name, self.searcher.outcome(), problem);
        Ok(())
    }

    fn search_plain(&mut self, mut input: FileInput, printer: &mut FilePrinter) -> Searched {
        if let Some(mut text) = input.take_whole() {
            return self.searcher.search(&mut text, printer);
        }
        // The head alone would be too short a look for NULs.
        match input.seekable() {
            Some(file) => {
                self.searcher.search(&mut BufReader::with_capacity(PLAIN_READ_SIZE, file), printer)
            }
            None => {
                self.searcher.search(&mut BufReader::with_capacity(PLAIN_READ_SIZE, input), printer)
            }
        }
    }

    fn search_compressed(
        &mut self,
        input: FileInput,
        decoding: Decoding,
        printer: &mut FilePrinter,
    ) -> Searched {
        let decompressor = match decoding {
            Decoding::Native(decompressor) => *decompressor,
            Decoding::Classic(book) => {
                return self.searcher.search(&mut classic_text(input, &book), printer);
            }
        };
        let plan = self.settings.plan;
        if !plan.has_several_inputs()
            && input.size() > Some(WORTH_SHARING)
            && let Some(file) = input.seekable()
        {
            let decompressor = decompressor.with_threads(plan.threads());
            return self.searcher.search_blocks_in_parallel(file, decompressor, printer);
        }
        let mut decoder = Decoder::new(input, decompressor);
        let searched = self.searcher.search_blocks(&mut decoder, printer);
        self.unpacker.reuse(decoder.into_parts().1);
        searched
    }
}
