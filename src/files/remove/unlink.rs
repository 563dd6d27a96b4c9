//! Removes one file, unless another run is removing the copy that stands in for it.

use std::{fs, io};

use crate::files::access::Access;
use crate::files::claim::Claim;
use crate::files::disk::{FileCursor, Seen};
use crate::files::error::{Cause, Error, OrCannot, Result};
use crate::files::os::Identity;
use crate::files::output::{NewFile, Rules};

/// That `input` can be had back from `copy`, which has been read back and compared.
#[derive(Debug)]
pub struct Proof {
    pub input: Seen,
    pub copy: Seen,
    /// The files that hold the codebooks that `copy` needs.
    pub codebooks: Vec<Seen>,
}

impl Proof {
    /// The files that must outlast the input.
    pub(super) fn needs(&self) -> impl Iterator<Item = &Seen> {
        [&self.copy].into_iter().chain(&self.codebooks)
    }

    /// Removes the input if the proof still holds. What it needs must be on disk by now.
    pub(super) fn remove_input(&self) -> Result<()> {
        let Self { input, copy, .. } = self;
        let gone = |needed: &Seen| Error::at(&input.path, Cause::CopyGone(needed.path.clone()));
        let (input_claim, copy_claim) = if input.status.identity < copy.status.identity {
            (Claim::take(&input.path)?, Claim::take(&copy.path)?)
        } else {
            let copy_claim = Claim::take(&copy.path)?;
            (Claim::take(&input.path)?, copy_claim)
        };
        // Another run may have removed it, on a proof of its own.
        let Some(input_claim) = input_claim else { return Ok(()) };
        if !input_claim.status.is_unchanged_since(&input.status) {
            return Err(Error::at(&input.path, Cause::Changed));
        }
        let copy_claim = copy_claim.filter(|claim| claim.status.is_unchanged_since(&copy.status));
        let _held = copy_claim.ok_or_else(|| gone(copy))?;
        if let Some(codebook) = self.codebooks.iter().find(|it| !it.is_unchanged()) {
            return Err(gone(codebook));
        }
        fs::remove_file(&input.path).or_cannot("remove", &input.path)?;
        // Not every file system has locks, and not every program takes them.
        if Identity::at(&copy.path).is_none() {
            self.restore(&input_claim)?;
            return Err(gone(copy));
        }
        Ok(())
    }

    /// Writes the input anew from the removed file, which is still open.
    fn restore(&self, removed: &Claim) -> Result<()> {
        let path = &self.input.path;
        let mut file =
            NewFile::create(path.clone(), Access::like_file(&removed.file, &removed.status))?;
        let mut content = FileCursor::new(&removed.file);
        file.fill(|out| io::copy(&mut content, out).or_cannot("read", path))?;
        file.sync()?;
        file.publish(Rules::default()).map(drop)
    }
}
