//! A corpus in memory.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

/// About how much text the slow encoders are timed on.
const SAMPLE_BYTES: usize = 512 << 10;

pub struct Corpus {
    pub name: String,
    pub train: Vec<Vec<u8>>,
    pub fresh: Vec<Vec<u8>>,
}

impl Corpus {
    pub fn read(folder: &Path) -> Result<Self> {
        let name = folder.file_name().unwrap_or(folder.as_os_str());
        Ok(Self {
            name: name.to_string_lossy().into_owned(),
            train: read_tree(&folder.join("train"))?,
            fresh: read_tree(&folder.join("fresh"))?,
        })
    }

    /// Evenly spaced fresh files, none longer than the sample is meant to be.
    pub fn sample(&self) -> Vec<Vec<u8>> {
        let step = total_bytes(&self.fresh).div_ceil(SAMPLE_BYTES);
        let files = self.fresh.iter().step_by(step);
        files.map(|file| file[..file.len().min(SAMPLE_BYTES)].to_vec()).collect()
    }
}

pub fn total_bytes(texts: &[impl AsRef<[u8]>]) -> usize {
    texts.iter().map(|text| text.as_ref().len()).sum()
}

fn read_tree(root: &Path) -> Result<Vec<Vec<u8>>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(root).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            let path = entry.path();
            files.push(fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
        }
    }
    ensure!(total_bytes(&files) > 0, "{} holds no text", root.display());
    Ok(files)
}
