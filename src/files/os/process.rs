//! The process's own settings, limits, streams and signals.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, LazyLock, mpsc};

use rustix::fs::Mode;
use rustix::process::{Resource, getegid, geteuid, getrlimit, umask};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::special::not_ignored;

/// What a new file takes from this process.
pub struct Process {
    pub umask: u32,
    pub user: u32,
    pub group: u32,
}

/// Use it before creating anything: while it is first worked out, the umask is wrong.
pub static PROCESS: LazyLock<Process> = LazyLock::new(|| {
    // The mask can be read only by setting it. The one set in between is the strictest.
    let mask = umask(Mode::RWXG | Mode::RWXO);
    umask(mask);
    Process { umask: mask.as_raw_mode() as _, user: geteuid().as_raw(), group: getegid().as_raw() }
});

/// How many threads fit within this process's limits on open files and on memory.
pub fn thread_allowance() -> usize {
    /// The standard streams, the codebook, folders being listed and synced, and the signal pipe.
    const SHARED_FILES: u64 = 12;
    /// An input, its folder, its output, and the two files of a comparison or a removal.
    const FILES_PER_THREAD: u64 = 5;
    /// The most that training takes.
    const SHARED_MEMORY: u64 = 512 << 20;
    /// glibc reserves this much address space while it makes a thread its own heap.
    const MEMORY_PER_THREAD: u64 = 128 << 20;

    let limit = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
    let by_files = limit(Resource::Nofile).saturating_sub(SHARED_FILES) / FILES_PER_THREAD;
    let memory = limit(Resource::As).min(limit(Resource::Data));
    let by_memory = 1 + memory.saturating_sub(SHARED_MEMORY) / MEMORY_PER_THREAD;
    usize::try_from(by_files.min(by_memory)).unwrap_or(usize::MAX).max(1)
}

/// Standard input without the standard library's buffer.
pub fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Standard output without the standard library's buffer.
pub fn stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

pub fn stdout_is_empty_file() -> bool {
    let is_file = |mode| rustix::fs::FileType::from_raw_mode(mode).is_file();
    rustix::fs::fstat(io::stdout()).is_ok_and(|found| is_file(found.st_mode) && found.st_size == 0)
}

/// Makes a write past the file-size limit fail, where it would otherwise kill the process.
pub fn survive_file_size_limit() -> io::Result<()> {
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
}

/// Has a thread call `clean_up` when a signal is about to end the process. What it returns lives
/// until the end.
pub fn before_fatal_signal<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watcher = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = receiver.recv() else { return };
        for signal in signals.forever() {
            let _held = clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    // If the system refuses a thread, signals keep their usual effect.
    if watcher.is_ok() {
        // What nohup or a shell's `&` has set to be ignored must stay so.
        let _ = sender.send(Signals::new(not_ignored(&[SIGHUP, SIGINT, SIGTERM]))?);
    }
    Ok(())
}
