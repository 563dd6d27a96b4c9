//! Tells a writer's errors from those of the reader that feeds it.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::files::error::{Error, Result};

/// Has `work` write to `out`, which is called `name`. If a write fails, that is the error, whatever
/// `work` made of it: a codec hands back its reader's errors and its writer's alike.
pub fn write_through<T>(
    out: impl Write + Send,
    name: &Path,
    work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let mut sink = Sink { out, failure: None };
    let outcome = work(&mut sink);
    sink.failure.map_or(outcome, |error| Err(Error::io(name, "write", error)))
}

struct Sink<W> {
    out: W,
    failure: Option<io::Error>,
}

impl<W> Sink<W> {
    fn keep(&mut self, error: io::Error) -> io::Error {
        let kind = error.kind();
        if kind != ErrorKind::Interrupted {
            self.failure.get_or_insert(error);
        }
        kind.into()
    }
}

impl<W: Write> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| self.keep(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| self.keep(error))
    }
}
