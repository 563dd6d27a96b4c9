//! `-c`, `-d` and `-t`: each input becomes one output.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hcz::files::books::{Book, Finder, NamedBook};
use hcz::files::escape::{counted, ratio, shown};
use hcz::files::os::Identity;
use hcz::files::output::{Direction, Outputs, Rules};
use hcz::files::{
    self, FileInput, Observer, OrCannot, Remover, Unpacker, names, pool, secure_codebook,
};
use hcz::{Compressor, Effort, classic};
use indicatif::HumanBytes;

use super::shared::{self, CLASSIC_CAUTION};
use crate::cli::args::{Mode, Plan};
use crate::cli::report::{Problem, Reporter, Result, progress};

pub fn run(plan: &Plan, named: Option<NamedBook>, report: &Reporter) -> Result<()> {
    let codebook = named.as_ref().and_then(|named| named.identity);
    if let Some(named) = named.as_ref().filter(|_| plan.remove_inputs && plan.mode.compresses()) {
        // One that came through a pipe exists elsewhere. One that went into a pipe may not.
        if plan.mode.builds() && (names::is_dash(&named.path) || !named.path.is_file()) {
            let problem = Problem::at(&named.path, "--rm needs the new codebook to be a file");
            return Err(problem.hint("give -D a file, or leave out --rm").usage());
        }
        secure_codebook(named)?;
    }
    let direction =
        if plan.mode.compresses() { Direction::Compress } else { Direction::Decompress };
    let rules = Rules { force: plan.force, input: None, codebook };
    let outputs = Outputs::new(&plan.destination, direction, rules, &plan.operands)?;
    if let Some(stream) = outputs.stream().filter(|_| plan.mode.compresses()) {
        shared::allow_binary(stream, plan)?;
    }
    let run = Run {
        plan,
        report,
        codebook,
        direction,
        outputs,
        finder: Finder::new(named),
        totals: Totals::default(),
    };
    run.warn_of_classic();
    let (doing, done) = match plan.mode {
        Mode::Decompress => ("decompressing", "decompressed"),
        Mode::Test => ("verifying", "verified"),
        _ => ("compressing", "compressed"),
    };
    progress::show(doing, || shared::inputs_read(plan), report, || run.convert_all());
    run.summarise(done);
    Ok(())
}

/// What the threads share.
struct Run<'a> {
    plan: &'a Plan,
    report: &'a Reporter,
    codebook: Option<Identity>,
    direction: Direction,
    outputs: Outputs<'a>,
    finder: Arc<Finder>,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    files: AtomicU64,
    original: AtomicU64,
    compressed: AtomicU64,
}

impl Run<'_> {
    fn convert_all(&self) {
        let Self { plan, report, .. } = *self;
        let new_job = |threads| {
            let mut worker = Worker::new(self, threads);
            move |input: &mut FileInput| worker.convert(input)
        };
        let mut files = plan.walk().files();
        if plan.reads_a_stream() || plan.writes_to_stdout() {
            pool::in_order(&mut files, report, new_job(plan.threads()));
        } else {
            pool::in_parallel(&mut files, report, || plan.threads(), self.large_file(), new_job);
        }
        shared::warn_of_walk(&files.tally, plan, report);
    }

    /// The size past which one thread would hold the others up, or training takes much memory.
    fn large_file(&self) -> u64 {
        let book = self.finder.named_book();
        match (self.plan.mode.compresses(), book, self.plan.effort) {
            (true, None, _) => 1 << 20,
            (_, Some(Book::Classic(_)), _) => u64::MAX,
            (true, _, Effort::Fast) => 16 << 20,
            _ => 4 << 20,
        }
    }

    fn warn_of_classic(&self) {
        let Some(named) = self.finder.named().filter(|named| named.is_classic()) else {
            return;
        };
        let caution = match self.plan.mode {
            Mode::Test => Problem::at(&named.path, "classic files have no checksum")
                .hint("-t checks that their bits form whole codes, but not that the text is right"),
            Mode::Compress if self.report.is_watched() => Problem::at(&named.path, CLASSIC_CAUTION),
            _ => return,
        };
        self.report.warn(&caution);
    }

    fn record(&self, input: &FileInput, written: u64) {
        let (original, compressed) = match self.plan.mode.compresses() {
            true => (input.bytes_read(), written),
            false => (written, input.bytes_read()),
        };
        self.totals.files.fetch_add(1, Relaxed);
        self.totals.original.fetch_add(original, Relaxed);
        self.totals.compressed.fetch_add(compressed, Relaxed);
        self.report
            .detail(|| format!("{}: {}", shown(input.name()), self.sizes(original, compressed)));
    }

    fn sizes(&self, original: u64, compressed: u64) -> String {
        let (plain, packed) = (HumanBytes(original), HumanBytes(compressed));
        let ratio = ratio(original, compressed);
        match self.plan.mode.compresses() {
            _ if self.plan.range.is_some() => plain.to_string(),
            true => format!("{plain} -> {packed}, ratio {ratio:.2}"),
            false => format!("{packed} -> {plain}, ratio {ratio:.2}"),
        }
    }

    fn summarise(&self, done: &str) {
        let Totals { files, original, compressed } = &self.totals;
        // A filter that was over in a moment, as under `tar -I`, is best not heard from.
        let is_brief_filter = self.plan.writes_to_stdout() && self.report.bar.get().is_none();
        if !self.report.is_watched() || is_brief_filter || self.report.should_stop() {
            return;
        }
        let mut line = format!("{done} {}", counted(files.load(Relaxed), "file"));
        if files.load(Relaxed) > 0 {
            line += &format!(": {}", self.sizes(original.load(Relaxed), compressed.load(Relaxed)));
            if let Some(size) = self.finder.bytes_in_use() {
                line += &format!(", codebook {}", HumanBytes(size));
            }
        }
        self.report.say(line);
    }
}

/// One thread's state, kept from file to file.
struct Worker<'a> {
    run: &'a Run<'a>,
    coder: Coder,
    remover: Option<Remover<'a>>,
}

enum Coder {
    Native { compressor: Box<Compressor>, packed: Vec<u8> },
    Classic(classic::Codebook),
    Unpack(Box<Unpacker>),
}

impl<'a> Worker<'a> {
    fn new(run: &'a Run<'a>, threads: usize) -> Self {
        let Run { plan, report, codebook, .. } = *run;
        let native = |compressor: Compressor| Coder::Native {
            compressor: Box::new(compressor.with_effort(plan.effort).with_threads(threads)),
            packed: Vec::new(),
        };
        let unpacker = || Unpacker::new(&run.finder, threads);
        let coder = match run.finder.named_book() {
            _ if !plan.mode.compresses() => Coder::Unpack(Box::new(unpacker())),
            Some(Book::Native(book)) => native(Compressor::new(book)),
            Some(Book::Classic(book)) => Coder::Classic(book.clone()),
            None => native(Compressor::self_contained(plan.tokens)),
        };
        let remover = (plan.remove_inputs)
            .then(|| Remover::new(&plan.destination, run.direction, report, codebook, unpacker()));
        Self { run, coder, remover }
    }

    fn convert(&mut self, input: &mut FileInput) -> files::Result<()> {
        let run = self.run;
        if run.plan.mode.compresses() && shared::is_left_out(input, run.codebook, run.report) {
            return Ok(());
        }
        let mut output = run.outputs.open(input)?;
        let written = output.fill(|out| self.code(input, out))?;
        let output_file = output.finish()?;
        run.record(input, written);
        match &mut self.remover {
            Some(remover) => remover.remove(input.source(), output_file.as_deref()),
            None => Ok(()),
        }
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
