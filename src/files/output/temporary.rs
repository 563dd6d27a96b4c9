//! Temporary names, which are removed on failure and on a signal.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::{fs, iter};

use crate::files::pool::lock;
use crate::files::{names, os};

struct InUse {
    paths: Vec<PathBuf>,
    /// Whether the next name is to start the watch for signals.
    starts_watch: bool,
}

static IN_USE: Mutex<InUse> = Mutex::new(InUse { paths: Vec::new(), starts_watch: false });

fn in_use() -> MutexGuard<'static, InUse> {
    lock(&IN_USE)
}

/// Has Ctrl-C and its like remove the temporary names. Only a program that owns its signals may ask.
pub fn clean_up_on_signals() {
    in_use().starts_watch = true;
}

/// Dropping it removes the file.
///
/// The path stays as it was spelt. The tempfile crate makes it absolute, which fails below a folder
/// that the user cannot enter.
pub struct TemporaryName {
    path: PathBuf,
    is_renamed: bool,
}

impl TemporaryName {
    /// Has `create` make a file under a new name in `folder`.
    pub fn create<T>(
        folder: &Path,
        create: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        // Holding the lock keeps a signal's clean-up from missing a name that is just being made.
        let mut in_use = in_use();
        // Most runs use no temporary name, so only the first that does starts the watch.
        if in_use.starts_watch {
            os::before_fatal_signal(remove_all)?;
            in_use.starts_watch = false;
        }
        // With 59 random bits, a name that is taken is not worth a second try. A forked process
        // has its parent's generator, but an id of its own.
        let mut random =
            fastrand::Rng::with_seed(fastrand::u64(..) ^ u64::from(std::process::id()));
        let letters = iter::repeat_with(|| random.alphanumeric()).take(names::TEMPORARY_LETTERS);
        let path = folder.join(String::from_iter(names::TEMPORARY_PREFIX.chars().chain(letters)));
        let made = create(&path)?;
        in_use.paths.push(path.clone());
        Ok((made, Self { path, is_renamed: false }))
    }

    pub fn replace(mut self, target: &Path) -> io::Result<()> {
        fs::rename(&self.path, target).map(|()| self.is_renamed = true)
    }

    /// Fails with `AlreadyExists` if `target` does.
    pub fn rename_to_new(&mut self, target: &Path) -> io::Result<()> {
        let is_settled = |result: &io::Result<()>| {
            result.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::AlreadyExists)
        };
        let renamed = os::rename_to_free_name(&self.path, target);
        if is_settled(&renamed) {
            return renamed.map(|()| self.is_renamed = true);
        }
        let linked = fs::hard_link(&self.path, target);
        if is_settled(&linked) {
            return linked;
        }
        // The file system has neither, so an empty file reserves the name.
        os::create_file(target, 0o600)?;
        let renamed = fs::rename(&self.path, target).inspect_err(|_| drop(fs::remove_file(target)));
        renamed.map(|()| self.is_renamed = true)
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
        in_use().paths.retain(|path| *path != self.path);
    }
}

/// The process ends with the lock held, so no new name can appear.
fn remove_all() -> MutexGuard<'static, InUse> {
    let in_use = in_use();
    for path in &in_use.paths {
        let _ = fs::remove_file(path);
    }
    in_use
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};
    use std::thread;
    use std::time::Duration;

    use signal_hook::consts::SIGTERM;

    use super::*;

    fn create_in(folder: &Path) -> TemporaryName {
        let made = TemporaryName::create(folder, |path| fs::write(path, "new"));
        made.unwrap().1
    }

    #[test]
    fn an_existing_target_is_replaced_only_on_request() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("target");
        fs::write(&target, "old").unwrap();

        let refused = create_in(folder.path()).rename_to_new(&target).unwrap_err();
        assert_eq!(refused.kind(), ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&target).unwrap(), b"old");

        create_in(folder.path()).replace(&target).unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    /// The signal ends its process, so the test runs itself again as the victim.
    #[test]
    fn a_signal_removes_the_temporary_file() {
        if let Some(folder) = std::env::var_os("HCZ_TEST_VICTIM_FOLDER") {
            clean_up_on_signals();
            let name = create_in(folder.as_ref());
            assert!(names::is_temporary(name.path.file_name().unwrap().as_ref()));
            signal_hook::low_level::raise(SIGTERM).unwrap();
            return thread::sleep(Duration::from_secs(60));
        }
        let folder = tempfile::tempdir().unwrap();
        let status = Command::new(std::env::current_exe().unwrap())
            .arg("a_signal_removes_the_temporary_file")
            .env("HCZ_TEST_VICTIM_FOLDER", folder.path())
            .stdout(Stdio::null())
            .status();
        assert_eq!(status.unwrap().signal(), Some(SIGTERM));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}
