//! What the threads of a conversion share, and what is said before and after it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hcz::Effort;
use hcz::files::books::{Book, Finder, NamedBook};
use hcz::files::escape::{counted, ratio, shown};
use hcz::files::os::{self, Identity};
use hcz::files::output::{Destination, Direction, Outputs, Rules, Written};
use hcz::files::pack::Counts;
use hcz::files::remove::Removal;
use hcz::files::walk::OperandKind;
use hcz::files::{FileInput, Observer};
use indicatif::HumanBytes;

use super::fit::FitTally;
use crate::cli::args::{Mode, Plan};
use crate::cli::commands::packs;
use crate::cli::commands::shared::{self, CLASSIC_CAUTION};
use crate::cli::report::{Problem, Reporter, Result};

pub struct Run<'a> {
    pub plan: &'a Plan,
    pub report: &'a Reporter,
    pub codebook: Option<Identity>,
    pub direction: Direction,
    pub outputs: Outputs<'a>,
    pub finder: Arc<Finder>,
    pub removal: Removal<'a>,
    pub fit: FitTally,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    files: AtomicU64,
    original: AtomicU64,
    compressed: AtomicU64,
    /// What the outputs take in whole blocks of a disk.
    on_disk: AtomicU64,
    /// How many outputs were there already, made with another codebook.
    with_other_codebook: AtomicU64,
}

impl<'a> Run<'a> {
    pub fn new(
        plan: &'a Plan,
        named: Option<NamedBook>,
        written: &'a Written,
        report: &'a Reporter,
    ) -> Result<Self> {
        let codebook = named.as_ref().and_then(|named| named.identity);
        let (direction, finder) = match plan.mode.compresses() {
            true => (Direction::Compress, Finder::everywhere(named)),
            false => (Direction::Decompress, Finder::new(named).with_loading(plan.loading)),
        };
        if plan.remove_inputs
            && plan.mode.builds()
            && let Some((named, id)) = finder.named().zip(finder.named_id())
            && finder.file_holding(id, &named.path).is_none()
        {
            let problem = Problem::at(&named.path, "--rm needs the new codebook to be a file");
            return Err(problem.hint("give -D a file, or leave out --rm").usage());
        }
        let rules = Rules { force: plan.force, input: None, codebook, written: Some(written) };
        let outputs = Outputs::new(&plan.destination, direction, rules, &plan.operands)?;
        if let Some(stream) = outputs.stream().filter(|_| plan.mode.compresses()) {
            shared::allow_binary(stream, plan)?;
        }
        let in_new_folders = matches!(plan.destination, Destination::Folder(_));
        let removal =
            Removal::new(report, in_new_folders, plan.remove_inputs && plan.threads() > 1);
        let (fit, totals) = Default::default();
        let run = Self { plan, report, codebook, direction, outputs, finder, removal, fit, totals };
        run.warn_of_redirection();
        run.warn_of_no_codebook();
        run.warn_of_classic();
        Ok(run)
    }

    /// `hcz -c f > out` is a habit from gzip, and would leave `out` empty in silence.
    fn warn_of_redirection(&self) {
        if self.plan.destination == Destination::BesideInput
            && !self.plan.writes_to_stdout()
            && os::stdout_is_empty_file()
        {
            let problem =
                Problem::new("nothing is written to standard output, which is an empty file");
            self.report
                .warn(&problem.hint("each output goes beside its input, unless you use --stdout"));
        }
    }

    /// The size past which a file takes all threads and not one: where that one would hold up the
    /// end of the run or, with no codebook, where training starts and takes much memory. A classic
    /// file cannot be shared.
    pub fn large_file(&self) -> u64 {
        let book = self.finder.named_book();
        match (self.plan.mode.compresses(), book, self.plan.effort) {
            (true, None, _) => 1 << 20,
            (_, Some(Book::Classic(_)), _) => u64::MAX,
            (true, _, Effort::Fast) => 16 << 20,
            _ => 4 << 20,
        }
    }

    fn warn_of_no_codebook(&self) {
        let Self { plan, report, .. } = self;
        if plan.mode.compresses()
            && plan.codebook.is_none()
            && plan.has_operand(OperandKind::Folder)
        {
            let problem = Problem::new("no codebook is named, so each file will carry its own");
            report.warn(&problem.hint("-b -c would share one codebook and come out smaller"));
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

    pub fn count_other_codebook(&self) {
        self.totals.with_other_codebook.fetch_add(1, Relaxed);
    }

    pub fn record(&self, input: &FileInput, written: u64) {
        let (original, compressed) = match self.plan.mode.compresses() {
            true => (input.bytes_read(), written),
            false => (written, input.bytes_read()),
        };
        self.totals.files.fetch_add(1, Relaxed);
        self.totals.original.fetch_add(original, Relaxed);
        self.totals.compressed.fetch_add(compressed, Relaxed);
        self.totals.on_disk.fetch_add(compressed.next_multiple_of(packs::DISK_BLOCK), Relaxed);
        self.report
            .detail(|| format!("{}: {}", shown(input.name()), self.sizes(original, compressed)));
    }

    pub fn record_pack(&self, counts: Counts, size: u64) {
        self.totals.files.fetch_add(counts.files, Relaxed);
        self.totals.original.fetch_add(counts.bytes, Relaxed);
        self.totals.compressed.fetch_add(size, Relaxed);
    }

    fn sizes(&self, original: u64, compressed: u64) -> String {
        let (plain, packed) = (HumanBytes(original), HumanBytes(compressed));
        let ratio = ratio(original, compressed);
        match self.plan.mode.compresses() {
            _ if self.plan.range.is_some() || !self.plan.packs.member.is_empty() => {
                plain.to_string()
            }
            true => format!("{plain} -> {packed}, ratio {ratio:.2}"),
            false => format!("{packed} -> {plain}, ratio {ratio:.2}"),
        }
    }

    pub fn finish(self, done: &str) -> Result<()> {
        let older = self.totals.with_other_codebook.load(Relaxed);
        // `-b` has said that the old codebook is still needed.
        if older > 0 && !self.plan.mode.builds() {
            let cause = format!("left {} compressed with another codebook", counted(older, "file"));
            self.report
                .warn(&Problem::new(cause).hint("keep that codebook, or compress anew with -f"));
        }
        // A codebook that has just been built is as good as retraining would make it.
        if let Some(named) = self.finder.named().filter(|_| !self.plan.mode.builds()) {
            self.fit.warning(&named.path).inspect(|warning| self.report.warn(warning));
        }
        self.summarise(done);
        Ok(self.outputs.close()?)
    }

    fn summarise(&self, done: &str) {
        let Totals { files, original, compressed, on_disk, .. } = &self.totals;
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
        packs::suggest(self.plan, compressed.load(Relaxed), on_disk.load(Relaxed), self.report);
    }
}
