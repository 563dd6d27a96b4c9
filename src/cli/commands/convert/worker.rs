//! One thread's work on one input after another.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use hcz::files::books::Book;
use hcz::files::output::{Destination, Direction};
use hcz::files::remove::{self, Verifier};
use hcz::files::{
    self, Cause, Error, FileInput, HeadBuffer, Kept, Notice, Observer, OrCannot, Origin, Unpacker,
};
use hcz::internal::Fit;
use hcz::{Compressor, classic};

use super::run::Run;
use crate::cli::commands::{packs, shared};

pub struct Worker<'a> {
    run: &'a Run<'a>,
    threads: usize,
    coder: Coder,
    /// Most runs never need one.
    verifier: Option<Verifier>,
}

enum Coder {
    Native { compressor: Box<Compressor>, packed: Vec<u8> },
    Classic(classic::Codebook),
    Unpack(Box<Unpacker>),
}

impl<'a> Worker<'a> {
    pub fn new(run: &'a Run<'a>, threads: usize) -> Self {
        let plan = run.plan;
        let native = |compressor: Compressor| Coder::Native {
            compressor: Box::new(compressor.with_effort(plan.effort).with_threads(threads)),
            packed: Vec::new(),
        };
        let coder = match run.finder.named_book() {
            _ if !plan.mode.compresses() => {
                Coder::Unpack(Box::new(Unpacker::new(&run.finder, threads)))
            }
            Some(Book::Native(book)) => native(Compressor::new(book)),
            Some(Book::Classic(book)) => Coder::Classic(book.clone()),
            None => native(Compressor::self_contained(plan.tokens)),
        };
        Self { run, threads, coder, verifier: None }
    }

    pub fn take(&mut self, input: &mut FileInput) -> files::Result<()> {
        let Run { plan, report, codebook, .. } = *self.run;
        if plan.mode.compresses() && shared::is_left_out(input, codebook, plan, report) {
            return Ok(());
        }
        if !plan.mode.compresses() && packs::is_pack(input) {
            match packs::read::run(plan, input, self.run.outputs.stream(), report) {
                Ok((counts, size)) => self.run.record_pack(counts, size),
                Err(problem) => report.error(&problem),
            }
            return Ok(());
        }
        packs::read::refuse_pack_flags(plan, input, report)?;
        let Err(error) = self.convert(input) else { return Ok(()) };
        let has_own_outputs =
            matches!(plan.destination, Destination::BesideInput | Destination::Folder(_));
        match (error.io_kind(), &error.cause) {
            // Only standard input's result went to the closed pipe. The others have files to go to.
            (Some(ErrorKind::BrokenPipe), _) if has_own_outputs => Ok(()),
            // Inputs that are waiting to be removed may hold the space, or the name.
            (Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded), _) | (_, Cause::Exists)
                if plan.remove_inputs && can_be_read_again(input) && self.run.removal.flush() =>
            {
                let mut buffer = HeadBuffer::default();
                self.convert(&mut input.source().entry.open(None)?.into_input(&mut buffer)?)
            }
            _ => Err(error),
        }
    }

    fn convert(&mut self, input: &mut FileInput) -> files::Result<()> {
        let run = self.run;
        let mut output = run.outputs.open(input)?;
        let (written, fit) = (output.fill(|out| self.code(input, out)), self.take_fit());
        let written = written?;
        if let Some(fit) = fit {
            run.fit.add(fit);
            // The encoder passes over a damaged passage, but a later run may refuse the codebook.
            run.finder.fault_met().map_or(Ok(()), Err)?;
        }
        let file = output.finish().or_else(|error| self.accept_existing(input, error).map(Some))?;
        run.record(input, written);
        if run.plan.remove_inputs {
            return self.remove(input, file.as_deref());
        }
        shared::warn_if_resized(input, run.report);
        Ok(())
    }

    fn take_fit(&mut self) -> Option<Fit> {
        let Coder::Native { compressor, .. } = &mut self.coder else { return None };
        Some(compressor.take_fit())
    }

    /// A `.hcz` that is in the way will do if it holds the input, with whichever codebook.
    fn accept_existing(&mut self, input: &FileInput, error: Error) -> files::Result<PathBuf> {
        let run = self.run;
        let may_do = run.direction == Direction::Compress && can_be_read_again(input);
        if let Error { path: Some(existing), cause: Cause::Exists } = &error
            && may_do
            && self.verifier().holds(existing, input.name()).unwrap_or(false)
        {
            if self.verifier().used_another_codebook() {
                run.count_other_codebook();
            }
            return Ok(existing.clone());
        }
        Err(error)
    }

    /// `output` is the file that the result is in, unless it went to a stream.
    fn remove(&mut self, input: &FileInput, output: Option<&Path>) -> files::Result<()> {
        let run = self.run;
        let kept = |why| Err(Notice::NotRemoved(input.name().into(), why));
        let proof = match (remove::why_kept(input, run.codebook), output) {
            (Some(why), _) => kept(why),
            (None, None) => kept(Kept::OutputIsStream),
            (None, Some(output)) => self.verifier().prove(input, output, run.direction)?,
        };
        match proof {
            Ok(proof) => run.removal.add(proof),
            Err(notice) => run.report.noticed(notice),
        }
        Ok(())
    }

    fn verifier(&mut self) -> &mut Verifier {
        self.verifier
            .get_or_insert_with(|| Verifier::new(Unpacker::new(&self.run.finder, self.threads)))
    }

    /// Returns the number of bytes written.
    fn code(
        &mut self,
        input: &mut FileInput,
        output: &mut (dyn Write + Send),
    ) -> files::Result<u64> {
        let path = input.name();
        let sizes = match &mut self.coder {
            Coder::Unpack(unpacker) => {
                return match &self.run.plan.range {
                    Some(range) => unpacker.unpack_range(input, range, output),
                    None => unpacker.unpack(input, output),
                };
            }
            Coder::Native { compressor, packed } => match input.take_whole() {
                Some(text) => {
                    packed.clear();
                    compressor.compress(text, packed);
                    output.write_all(packed).or_cannot("write", path)?;
                    return Ok(packed.len() as u64);
                }
                None => compressor.compress_stream(input, output),
            },
            Coder::Classic(book) => book.compress_stream(input, output),
        };
        Ok(sizes.map_err(|error| files::Error::reading(path, error))?.compressed)
    }
}

fn can_be_read_again(input: &FileInput) -> bool {
    input.size().is_some() && input.source().entry.origin != Origin::Stdin
}
