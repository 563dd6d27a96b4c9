//! The file names that mean something to hcz.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::os::{bytes_of, path_of};

pub const CODEBOOK: &str = "HuffmanCodebook";
pub const PACK_SUFFIX: &str = "hcp";
/// An unfinished output is called this, followed by `TEMPORARY_LETTERS` letters and digits.
pub const TEMPORARY_PREFIX: &str = ".hcz-partial-";
pub const TEMPORARY_LETTERS: usize = 10;

/// `X.hcz` for `X`.
pub fn compressed(path: &Path) -> PathBuf {
    with_suffix(path, "hcz")
}

/// `X` for `X.hcz`, and nothing for any other name.
pub fn original(path: &Path) -> Option<&Path> {
    let stem = bytes_of(path).strip_suffix(b".hcz")?;
    let name = stem.rsplit(|&byte| byte == b'/').next()?;
    (!matches!(name, b"" | b"." | b"..")).then(|| path_of(stem))
}

pub fn is_compressed(path: &Path) -> bool {
    original(path).is_some()
}

pub fn is_pack(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == PACK_SUFFIX)
}

/// `path`, a dot and `suffix`.
pub fn with_suffix(path: &Path, suffix: impl Display) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{suffix}"));
    name.into()
}

/// `X` for a codebook kept as `X.<id>`, and any other path as it is.
pub fn without_id(path: &Path) -> &Path {
    let bytes = bytes_of(path);
    match bytes.split_last_chunk::<9>() {
        Some((stem, [b'.', id @ ..])) if id.iter().all(u8::is_ascii_hexdigit) => path_of(stem),
        _ => path,
    }
}

/// Whether `path` is called what `-b` calls a codebook, or an old one that it has kept.
pub fn is_usual_for_codebook(path: &Path) -> bool {
    let name = bytes_of(without_id(path).file_name().unwrap_or_default());
    name.strip_suffix(b".old").unwrap_or(name) == CODEBOOK.as_bytes()
}

/// Whether this is a version control system's own folder, or the file that points git to one.
pub fn is_version_control(path: &Path) -> bool {
    const NAMES: [&str; 9] =
        [".git", ".hg", ".svn", ".bzr", ".jj", ".sl", ".pijul", "_darcs", "CVS"];
    let name = bytes_of(path.file_name().unwrap_or_default());
    let is_bare_repository = || name.ends_with(b".git") && path.join("HEAD").exists();
    NAMES.iter().any(|known| known.as_bytes() == name) || is_bare_repository()
}

/// Whether a killed run could have left this name behind.
pub fn is_temporary(name: &Path) -> bool {
    let letters = bytes_of(name).strip_prefix(TEMPORARY_PREFIX.as_bytes());
    letters.is_some_and(|letters| {
        letters.len() == TEMPORARY_LETTERS && letters.iter().all(u8::is_ascii_alphanumeric)
    })
}

/// The folder that holds `path`, spelt so that it can be opened.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Whether this is `-`, which stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_stdin(path: &Path) -> bool {
    is_dash(path) || path == Path::new("/dev/stdin")
}

pub fn is_stdout(path: &Path) -> bool {
    is_dash(path) || path == Path::new("/dev/stdout")
}

/// Whether this stands for an open descriptor, as the names from a shell's `<(...)` do.
pub fn is_descriptor(path: &Path) -> bool {
    let places = ["/dev/fd", "/proc/self/fd", "/dev/stderr"];
    places.iter().any(|place| path.starts_with(place))
}
