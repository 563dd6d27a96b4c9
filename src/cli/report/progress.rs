//! The progress bar, for work on a terminal that takes more than a moment.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::reporter::Reporter;

const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
/// The spinner and the clock go on while a self-contained file trains and nothing is read.
const BAR: &str = "{spinner} {msg} [{wide_bar}] {bytes} of {total_bytes} in {elapsed}, {eta} left";
const COUNTER: &str = "{spinner} {msg} {bytes}";
const SPINNER: &str = "{spinner} {msg}";

/// The sizes of the inputs. They are asked for only if a bar is drawn.
pub type Sizes<'a> = Box<dyn Iterator<Item = u64> + Send + 'a>;

/// How far a stretch of work has come.
pub enum Measure<'a> {
    /// There is no telling.
    Unknown,
    /// By the bytes read, of a total that is not known.
    Bytes,
    /// By the bytes read, of these.
    BytesOf(Sizes<'a>),
    /// Not to be shown, because the work itself writes to the terminal.
    Hidden,
}

/// Does `work`, showing its progress if somebody is watching.
pub fn show<'a, T>(
    label: &'static str,
    measure: impl FnOnce() -> Measure<'a>,
    report: &Reporter,
    work: impl FnOnce() -> T,
) -> T {
    let measure = match report.is_watched().then(measure) {
        None | Some(Measure::Hidden) => return work(),
        Some(measure) => measure,
    };
    let (finished, earlier_bytes) = (&AtomicBool::new(false), report.bytes_read());
    let display = Display { label, report, finished, earlier_bytes };
    thread::scope(|scope| {
        let (running, has_ended) = mpsc::channel::<()>();
        // Without a thread to draw it, the work goes on unseen.
        let _ =
            thread::Builder::new().spawn_scoped(scope, move || display.draw(measure, &has_ended));
        let result = work();
        finished.store(true, Relaxed);
        drop(running);
        result
    })
}

struct Display<'a> {
    label: &'static str,
    report: &'a Reporter,
    finished: &'a AtomicBool,
    earlier_bytes: u64,
}

impl Display<'_> {
    fn draw(&self, measure: Measure, has_ended: &Receiver<()>) {
        let outlasts = |time| has_ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        if self.report.bar.get().is_none() && !outlasts(PATIENCE) {
            return;
        }
        let bar = self.report.bar.get_or_init(ProgressBar::no_length);
        bar.set_style(style(if matches!(measure, Measure::Unknown) { SPINNER } else { COUNTER }));
        bar.set_message(self.label);
        bar.reset();
        if let Measure::BytesOf(sizes) = measure
            && let Some(total) = self.add_up(sizes, bar)
        {
            bar.set_length(total);
            bar.set_style(style(BAR));
        }
        while outlasts(REDRAW) {
            self.update(bar);
        }
        bar.finish_and_clear();
    }

    fn update(&self, bar: &ProgressBar) {
        let position = self.report.bytes_read() - self.earlier_bytes;
        bar.update(|state| {
            state.set_pos(position);
            // Files can grow, and `--rm` takes some away before they are counted.
            state.set_len(state.len().unwrap_or(0).max(position));
        });
    }

    /// The work does not wait for a list of its inputs, so they are added up beside it.
    fn add_up(&self, sizes: Sizes, bar: &ProgressBar) -> Option<u64> {
        let (mut total, mut drawn) = (0, Instant::now());
        for size in sizes {
            if self.finished.load(Relaxed) {
                return None;
            }
            total += size;
            if drawn.elapsed() > REDRAW {
                self.update(bar);
                drawn = Instant::now();
            }
        }
        Some(total)
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    style.progress_chars("=> ").tick_chars("|/-\\ ")
}
