//! The progress bar, for work on a terminal that takes more than a moment.

use std::fs;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::plan::Plan;
use super::report::Reporter;
use super::walk::Walk;

const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
const BAR: &str = "{msg} [{wide_bar}] {bytes} of {total_bytes}, {eta} left";
const COUNTER: &str = "{spinner} {msg} {bytes}";
const SPINNER: &str = "{spinner} {msg}";

/// A stretch of work.
#[derive(Clone, Copy)]
pub enum Stage {
    /// Goes through the inputs once, so their size is its measure.
    Reading(&'static str),
    /// Has no measure.
    Thinking(&'static str),
}

/// Does `work`, showing its progress if somebody is watching.
pub fn show<T>(stage: Stage, plan: &Plan, report: &Reporter, work: impl FnOnce() -> T) -> T {
    if !report.is_watched() || (plan.writes_to_stdout() && io::stdout().is_terminal()) {
        return work();
    }
    let (finished, earlier_bytes) = (&AtomicBool::new(false), report.bytes_read());
    let display = Display { stage, plan, report, finished, earlier_bytes };
    thread::scope(|scope| {
        let (running, has_ended) = mpsc::channel::<()>();
        // Without a thread to draw it, the work goes on unseen.
        let _ = thread::Builder::new().spawn_scoped(scope, move || display.draw(&has_ended));
        let result = work();
        finished.store(true, Relaxed);
        drop(running);
        result
    })
}

struct Display<'a> {
    stage: Stage,
    plan: &'a Plan,
    report: &'a Reporter,
    finished: &'a AtomicBool,
    earlier_bytes: u64,
}

impl Display<'_> {
    fn draw(&self, has_ended: &Receiver<()>) {
        let outlasts = |time| has_ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        if self.report.bar.get().is_none() && !outlasts(PATIENCE) {
            return;
        }
        let bar = self.report.bar.get_or_init(ProgressBar::no_length);
        let (Stage::Reading(label) | Stage::Thinking(label)) = self.stage;
        let measured = matches!(self.stage, Stage::Reading(_));
        bar.set_style(style(if measured { COUNTER } else { SPINNER }));
        bar.set_message(label);
        bar.reset();
        if measured && let Some(total) = self.total_bytes(bar) {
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

    /// The work does not wait for a list of its inputs, so this walks them again beside it.
    fn total_bytes(&self, bar: &ProgressBar) -> Option<u64> {
        if self.plan.reads_a_stream() {
            return None;
        }
        let (mut total, mut drawn) = (0, Instant::now());
        for input in Walk::new(self.plan).flatten() {
            if self.finished.load(Relaxed) {
                return None;
            }
            total += fs::metadata(input.path).map_or(0, |found| found.len());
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
