//! Finds the codebook for each frame that is read.

use std::sync::{Arc, Mutex, PoisonError};

use super::block::BlockHeader;
use super::frame::BookSource;
use crate::codec::BlockDecoder;
use crate::{Codebook, CodebookId, Error, Result};

type Lookup = dyn FnMut(CodebookId) -> Result<Codebook> + Send;

/// What answers when a frame names its codebook.
#[derive(Clone)]
pub(super) enum Supply {
    Nothing,
    One(Codebook),
    Lookup(Arc<Mutex<Lookup>>),
}

enum Current {
    BuiltIn,
    /// The one that was supplied. Not cloning it spares threads that share it a contended counter.
    Supplied,
    Other(Codebook),
}

pub(super) struct Books {
    pub(super) supply: Supply,
    current: Current,
    /// What has been read of an embedded codebook.
    partial: Vec<u8>,
}

impl Books {
    pub(super) fn new(supply: Supply) -> Self {
        Self { supply, current: Current::BuiltIn, partial: Vec::new() }
    }

    /// The codebook of the header that was entered last.
    pub(super) fn current(&self) -> &Codebook {
        match (&self.current, &self.supply) {
            (Current::Other(book), _) | (Current::Supplied, Supply::One(book)) => book,
            _ => Codebook::built_in(),
        }
    }

    pub(super) fn enter(&mut self, source: BookSource) -> Result<()> {
        // Lets go of the last codebook before the next one takes memory.
        self.current = Current::BuiltIn;
        self.partial.clear();
        if let BookSource::Named(id) = source {
            self.current = self.find(id)?;
        }
        Ok(())
    }

    /// Adds a block of an embedded codebook. The last makes that the current one.
    pub(super) fn add_embedded(
        &mut self,
        header: BlockHeader,
        payload: &[u8],
        decoder: &mut BlockDecoder,
    ) -> Result<()> {
        self.partial.extend_from_slice(header.open(decoder, Codebook::built_in(), payload)?);
        if header.place.is_last {
            let book = Codebook::from_bytes(std::mem::take(&mut self.partial));
            self.current = Current::Other(book.map_err(|error| match error {
                Error::NewerVersion(_) | Error::Damaged(_) => error,
                other => Error::damaged(format!("the embedded codebook is {other}")),
            })?);
        }
        Ok(())
    }

    fn find(&mut self, needed: CodebookId) -> Result<Current> {
        let (given, current) = match &self.supply {
            Supply::Nothing => (None, Current::BuiltIn),
            Supply::One(book) => (Some(book.id()), Current::Supplied),
            Supply::Lookup(find) => {
                let book = find.lock().unwrap_or_else(PoisonError::into_inner)(needed)?;
                (Some(book.id()), Current::Other(book))
            }
        };
        if given != Some(needed) {
            return Err(Error::WrongCodebook { needed, given });
        }
        Ok(current)
    }
}
