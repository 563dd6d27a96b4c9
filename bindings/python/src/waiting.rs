//! Runs the library without the GIL, so that other threads go on and Ctrl-C is answered.
//!
//! Threads last only as long as a call. There is no pool for `fork` to leave behind.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors;

/// Soon enough to feel immediate, and seldom enough to cost other threads nothing.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// Ample for work that can stop after a block to do so and tidy up.
const TIME_TO_STOP: Duration = Duration::from_millis(500);

/// Runs work that takes a moment on this thread.
pub fn briefly<T: Send>(py: Python, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(errors::internal())))
}

/// Runs work that may take long on a thread of its own, while this one answers signals.
///
/// If a signal's handler raises, `stop` is set. Training and waiting for a lock cannot be cut
/// short, so they run on unobserved until they next look at `stop`.
pub fn at_length<T: Send + 'static>(
    py: Python,
    stop: &Stop,
    work: impl FnOnce(&Stop) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, mut receiver), its_stop) = (mpsc::channel(), stop.clone());
    let worker = thread::Builder::new().spawn(move || drop(sender.send(work(&its_stop))))?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(SIGNAL_INTERVAL) {
            Ok(outcome) => {
                return py.detach(|| worker.join()).map_or(Err(errors::internal()), |()| outcome);
            }
            Err(RecvTimeoutError::Disconnected) => return Err(errors::internal()),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                stop.0.store(true, Relaxed);
                drop(wait(TIME_TO_STOP));
            })?,
        }
    }
}

/// Tells work that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub fn check(&self) -> io::Result<()> {
        if self.is_set() { Err(io::Error::other("interrupted")) } else { Ok(()) }
    }

    /// All that `work` writes. A write fails once this is set, or if memory runs out.
    pub fn collect<T, E>(
        &self,
        work: impl FnOnce(&mut Collector) -> Result<T, E>,
    ) -> Result<Vec<u8>, E> {
        let mut collector = Collector { bytes: Vec::new(), stop: self };
        work(&mut collector).map(|_| collector.bytes)
    }
}

pub struct Collector<'a> {
    bytes: Vec<u8>,
    stop: &'a Stop,
}

impl Write for Collector<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stop.check()?;
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
