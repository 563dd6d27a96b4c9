//! What other systems do in place of the calls in `linux.rs`, which says what each is for.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use signal_hook::consts::SIGTERM;

use super::place::Place;

pub fn acl(_: &File) -> Option<Vec<u8>> {
    None
}

pub fn acl_at(_: &Path) -> Option<Vec<u8>> {
    None
}

pub fn set_acl(_: &File, _: Option<&[u8]>) -> bool {
    true
}

pub fn acl_grants(_: &[u8], _: u32) -> bool {
    false
}

pub fn open_nameless(_: Place, _: u32) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub fn link_nameless(_: &File, _: Place) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn rename_to_free_name(_: &Path, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn can_sync_file_system(_: &File) -> bool {
    false
}

pub fn sync_file_system(_: &File) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn try_lock(file: &File) -> bool {
    !matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))
}

/// There is no safe way to ask, but nohup and a script's `&` take standard input off the terminal.
pub(super) fn not_ignored(signals: &[i32]) -> Vec<i32> {
    let is_in_foreground = io::IsTerminal::is_terminal(&io::stdin());
    signals.iter().copied().filter(|&signal| signal == SIGTERM || is_in_foreground).collect()
}
