//! The JSON Lines that `-l` prints.

use std::io::{self, Write};
use std::path::Path;

use hcz::files::escape::ratio;
use hcz::files::os;
use serde_json::Value;

/// Prints what `object` says about the file at `path`.
pub fn print_json(out: &mut impl Write, path: &Path, mut object: Value) -> io::Result<()> {
    set_name(&mut object, "path", os::bytes_of(path));
    writeln!(out, "{object}")
}

/// To three decimal places.
pub fn rounded_ratio(original: u64, compressed: u64) -> f64 {
    (ratio(original, compressed) * 1000.0).round() / 1000.0
}

/// JSON has no way to spell a name that is not UTF-8, so such a name also comes as bytes.
pub fn set_name(object: &mut Value, field: &str, name: &[u8]) {
    object[field] = String::from_utf8_lossy(name).into();
    if str::from_utf8(name).is_err() {
        object[format!("{field}_bytes")] = name.into();
    }
}
