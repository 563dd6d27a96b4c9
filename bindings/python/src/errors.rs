//! Turns the library's errors into the exceptions of `hcz._errors`, each with its next step.

use std::io::{self, ErrorKind};
use std::path::Path;

use hcz::files::escape::{Escaped, shown};
use hcz::files::{self, Cause};
use pyo3::exceptions::{PyFileExistsError, PyIsADirectoryError, PyOSError, PyValueError};
use pyo3::prelude::*;

macro_rules! import_exceptions {
    ($($name:ident)*) => { $(pyo3::import_exception!(hcz._errors, $name);)* };
}

import_exceptions! {
    Error BadNameError BadPatternError CutShortError DamagedError MemberNotFoundError
    NewerVersionError NotACodebookError NotAPackError NotCompressedError NothingToTrainOnError
    OverLimitError RefusedError TooLargeError WrongCodebookError
}

pub trait OrRaise<T> {
    /// `path` names the data at fault, or is empty.
    fn or_raise(self, path: impl AsRef<Path>) -> PyResult<T>;
}

impl<T, E: Into<hcz::Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self, path: impl AsRef<Path>) -> PyResult<T> {
        self.map_err(|error| of_library(error.into(), path.as_ref()))
    }
}

/// For a bug in hcz, which must not reach Python as a panic.
pub fn internal() -> PyErr {
    Error::new_err("hcz failed internally; please report the message on standard error")
}

pub fn closed() -> PyErr {
    PyValueError::new_err("I/O operation on a closed or interrupted writer")
}

fn of_library(error: hcz::Error, path: &Path) -> PyErr {
    let message = match path.as_os_str().is_empty() {
        true => error.to_string(),
        false => format!("{}: {error}", shown(path)),
    };
    with_message(error, path, message)
}

fn with_message(error: hcz::Error, path: &Path, message: String) -> PyErr {
    use hcz::Error::*;
    let then = |step: &str| format!("{message}; {step}");
    match error {
        Io(error) => of_system(error, path),
        NotACodebook => NotACodebookError::new_err(then("make one with hcz.train or hcz -b")),
        NotCompressed => NotCompressedError::new_err(then(
            "a pack needs hcz.Pack, and a bare record needs bare=True",
        )),
        NotAPack => NotAPackError::new_err(then("a single .hcz file needs hcz.open")),
        Damaged(_) => DamagedError::new_err(then("restore it from a backup")),
        CutShort => CutShortError::new_err(then("copy or download it again")),
        NewerVersion(_) => NewerVersionError::new_err(then("upgrade hcz")),
        WrongCodebook { needed, given } => WrongCodebookError::new_err((
            then("pass the one that it was compressed with"),
            needed.to_string(),
            given.map(|id| id.to_string()),
        )),
        OverLimit(_) => OverLimitError::new_err(then("raise the limit if the data is trusted")),
        NothingToTrainOn => NothingToTrainOnError::new_err(then("give it some text")),
        TooLarge(_) => TooLargeError::new_err(message),
        BadName(_) => BadNameError::new_err(message),
        BadPattern(_) => BadPatternError::new_err(message),
        _ => Error::new_err(message),
    }
}

/// An exception from a file object comes out as it went in.
fn of_system(error: io::Error, path: &Path) -> PyErr {
    let error = match error.downcast::<PyErr>() {
        Ok(raised) => return raised,
        Err(error) => error,
    };
    match (error.downcast::<files::Error>(), path.as_os_str()) {
        (Ok(error), _) => of_file(error),
        (Err(error), path) => match error.raw_os_error() {
            // `OSError` picks the subclass that goes with the number.
            Some(number) => {
                let words = error.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, words, (!path.is_empty()).then(|| path.to_owned())))
            }
            None if error.kind() == ErrorKind::InvalidInput => {
                PyValueError::new_err(error.to_string())
            }
            None => error.into(),
        },
    }
}

pub fn of_file(error: files::Error) -> PyErr {
    let (message, path) = (error.to_string(), error.path.unwrap_or_default());
    match error.cause {
        Cause::Io { error, .. } => of_system(error, &path),
        Cause::Content(error) | Cause::LostMember(_, error) => with_message(error, &path, message),
        Cause::InDamagedBlock(_) => DamagedError::new_err(message),
        Cause::BadGlob { reason, .. } => BadPatternError::new_err(format!("{message}: {reason}")),
        Cause::NoSuchMember { nearest, .. } => MemberNotFoundError::new_err(match nearest {
            Some(name) => format!("{message}; the nearest name is {}", Escaped(&name)),
            None => message,
        }),
        Cause::MemberIsNoFile { target: None, .. } => PyIsADirectoryError::new_err(message),
        Cause::Exists
        | Cause::IsLink
        | Cause::OtherFileInTheWay
        | Cause::BrokenCodebookInTheWay(_) => {
            PyFileExistsError::new_err(format!("{message}; pass overwrite=True to replace it"))
        }
        _ => RefusedError::new_err(message),
    }
}
