//! Keeps two runs of hcz from replacing or removing files under each other.
//!
//! Whoever replaces or removes a file, or relies on it to remove another, holds its lock. The system
//! gives a lock up however the process ends, so none goes stale.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::error::{Cause, Error, OrCannot, Result};
use super::os::{self, Status};

/// Locks are held for a few system calls, or for the copy of a codebook.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// A locked file. No other hcz takes its name from it while this lives.
pub struct Claim {
    pub file: File,
    /// As it was once the lock was held.
    pub status: Status,
}

impl Claim {
    /// Claims the plain file that `path` leads to, if there is one. Take several claims in the
    /// order of their files' identities.
    pub fn take(path: &Path) -> Result<Option<Self>> {
        let start = Instant::now();
        loop {
            let file = match os::open_without_waiting(path) {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
                file => file.or_cannot("open", path)?,
            };
            if os::try_lock(&file) {
                let status = Status::of(&file).or_cannot("read", path)?;
                // The last holder may have given the name to another file.
                if os::Identity::at(path) == Some(status.identity) {
                    return Ok(status.is_file().then_some(Self { file, status }));
                }
            }
            drop(file);
            if start.elapsed() > LONGEST_WAIT {
                return Err(Error::at(path, Cause::Locked));
            }
            // Random backoff, because two runs that ask at the same moment both fail.
            thread::sleep(Duration::from_micros(fastrand::u64(100..2000)));
        }
    }
}
