//! What `-l` says about a `.hcz`.

use std::io::{self, Read, Write};
use std::path::Path;

use hcz::Summary;
use hcz::files::escape::{counted, ratio, shown};
use serde_json::{Value, json};

use crate::cli::commands::json::rounded_ratio;

pub enum Description {
    Native(Summary),
    /// The file's size, which is all that it tells without its codebook.
    Classic(u64),
}

impl Description {
    pub fn of_native(file: impl Read) -> hcz::Result<Self> {
        Summary::read_from(file).map(Self::Native)
    }

    pub fn of_classic(mut file: impl Read) -> hcz::Result<Self> {
        Ok(Self::Classic(io::copy(&mut file, &mut io::sink())?))
    }

    pub fn to_json(&self) -> Value {
        let summary = match self {
            Self::Native(summary) => summary,
            Self::Classic(size) => {
                return json!({"type": "hcz", "format": "classic", "compressed": size});
            }
        };
        let (original, compressed) = (summary.sizes.original, summary.sizes.compressed);
        json!({
            "type": "hcz",
            "format": "native",
            "original": original,
            "compressed": compressed,
            "ratio": rounded_ratio(original, compressed),
            "codebooks": ids(summary),
            "frames": summary.frames,
            "blocks": summary.blocks,
            "stored_blocks": summary.stored_blocks,
            "embedded_codebook_bytes": summary.embedded_bytes,
        })
    }
}

fn ids(summary: &Summary) -> Vec<String> {
    summary.codebooks.iter().map(ToString::to_string).collect()
}

/// Rows under one heading, with a total if there are several.
#[derive(Default)]
pub struct Table {
    rows: u64,
    compressed: u64,
    original: u64,
    has_classic: bool,
}

impl Table {
    pub fn print_row(
        &mut self,
        out: &mut impl Write,
        path: &Path,
        file: &Description,
        verbose: bool,
    ) -> io::Result<()> {
        if self.rows == 0 {
            print_cells(out, ["compressed", "original", "ratio", "codebook", "name"])?;
        }
        self.rows += 1;
        let name = shown(path).to_string();
        let summary = match file {
            Description::Native(summary) => summary,
            &Description::Classic(size) => {
                self.compressed += size;
                self.has_classic = true;
                return print_sizes(out, size, None, "classic", &name);
            }
        };
        let (original, compressed) = (summary.sizes.original, summary.sizes.compressed);
        self.compressed += compressed;
        self.original += original;
        let needs = match summary.codebooks[..] {
            [] => "none".into(),
            _ => ids(summary).join(","),
        };
        print_sizes(out, compressed, Some(original), &needs, &name)?;
        if verbose {
            let (frames, blocks) =
                (counted(summary.frames, "frame"), counted(summary.blocks, "block"));
            let (stored, embedded) =
                (summary.stored_blocks, counted(summary.embedded_bytes, "byte"));
            let detail =
                format!("{frames}, {blocks} ({stored} stored), {embedded} of embedded codebook");
            print_cells(out, ["", "", "", "", &detail])?;
        }
        Ok(())
    }

    pub fn print_total(&self, out: &mut impl Write) -> io::Result<()> {
        if self.rows < 2 {
            return Ok(());
        }
        let original = (!self.has_classic).then_some(self.original);
        print_sizes(out, self.compressed, original, "", &format!("({} files)", self.rows))
    }
}

fn print_sizes(
    out: &mut impl Write,
    compressed: u64,
    original: Option<u64>,
    codebook: &str,
    name: &str,
) -> io::Result<()> {
    let ratio = original.map_or("-".into(), |it| format!("{:.2}", ratio(it, compressed)));
    let original = original.map_or("-".into(), |it| it.to_string());
    print_cells(out, [&compressed.to_string(), &original, &ratio, codebook, name])
}

fn print_cells(out: &mut impl Write, cells: [&str; 5]) -> io::Result<()> {
    let [compressed, original, ratio, codebook, name] = cells;
    writeln!(out, "{compressed:>12} {original:>13} {ratio:>7}  {codebook:8}  {name}")
}
