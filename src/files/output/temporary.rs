//! Temporary names, which are removed on failure and on a signal.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::{fs, io};

use tempfile::TempPath;

use crate::files::pool::lock;
use crate::files::{names, os};

struct InUse {
    paths: Vec<PathBuf>,
    is_watched: bool,
}

static IN_USE: Mutex<InUse> = Mutex::new(InUse { paths: Vec::new(), is_watched: false });

fn in_use() -> MutexGuard<'static, InUse> {
    lock(&IN_USE)
}

/// Keeps a path on the list of those to remove on a signal.
struct Entry(PathBuf);

impl Drop for Entry {
    fn drop(&mut self) {
        in_use().paths.retain(|path| *path != self.0);
    }
}

pub struct TemporaryName {
    // In this order, the file is gone before its entry is.
    path: TempPath,
    _entry: Entry,
}

impl TemporaryName {
    /// Has `create` make a file under a new name in `folder`.
    pub fn create<T>(
        folder: &Path,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        // Holding the lock keeps a signal's clean-up from missing a name that is just being made.
        let mut in_use = in_use();
        // Most runs use no temporary name, so only the first that does starts the watch.
        if !in_use.is_watched {
            os::before_fatal_signal(remove_all)?;
            in_use.is_watched = true;
        }
        let (made, path) = tempfile::Builder::new()
            .prefix(names::TEMPORARY_PREFIX)
            .rand_bytes(names::TEMPORARY_LETTERS)
            .make_in(folder, create)?
            .into_parts();
        in_use.paths.push(path.to_path_buf());
        let _entry = Entry(path.to_path_buf());
        Ok((made, Self { path, _entry }))
    }

    pub fn replace(self, target: &Path) -> io::Result<()> {
        self.path.persist(target).map_err(|failed| failed.error)
    }

    /// Fails with `AlreadyExists` if `target` does.
    pub fn rename_to_new(self, target: &Path) -> io::Result<()> {
        (self.path.persist_noclobber(target)).map_err(|failed| failed.error)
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
        assert_eq!(refused.kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&target).unwrap(), b"old");

        create_in(folder.path()).replace(&target).unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    /// The signal ends its process, so the test runs itself again as the victim.
    #[test]
    fn a_signal_removes_the_temporary_file() {
        if let Some(folder) = std::env::var_os("HCZ_TEST_VICTIM_FOLDER") {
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
