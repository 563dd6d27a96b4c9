//! Finds the codebook for each frame that is read.

use super::frame::BookSource;
use super::input::Input;
use super::walk;
use crate::codec::BlockDecoder;
use crate::{Codebook, CodebookId, Error, Result};

/// What answers when a frame names its codebook.
pub(super) enum Supply {
    Nothing,
    One(Codebook),
    Lookup(Box<dyn FnMut(CodebookId) -> Result<Codebook> + Send>),
}

enum Current {
    BuiltIn,
    /// The one that was supplied. Not cloning it spares threads that share it a contended counter.
    Supplied,
    Other(Codebook),
}

pub(super) struct Books {
    supply: Supply,
    current: Current,
}

impl Books {
    pub(super) fn new(supply: Supply) -> Self {
        Self { supply, current: Current::BuiltIn }
    }

    /// The codebook of the frame that was entered last.
    pub(super) fn current(&self) -> &Codebook {
        match (&self.current, &self.supply) {
            (Current::Other(book), _) | (Current::Supplied, Supply::One(book)) => book,
            _ => Codebook::built_in(),
        }
    }

    pub(super) fn enter_frame(&mut self, source: BookSource, input: &mut impl Input) -> Result<()> {
        // Lets go of the last frame's codebook before the next one takes memory.
        self.current = Current::BuiltIn;
        match source {
            BookSource::BuiltIn => {}
            BookSource::Named(id) => self.current = self.find(id)?,
            BookSource::Embedded => self.current = Current::Other(read_embedded(input)?),
        }
        Ok(())
    }

    fn find(&mut self, needed: CodebookId) -> Result<Current> {
        let (given, current) = match &mut self.supply {
            Supply::Nothing => (None, Current::BuiltIn),
            Supply::One(book) => (Some(book.id()), Current::Supplied),
            Supply::Lookup(find) => {
                let book = find(needed)?;
                (Some(book.id()), Current::Other(book))
            }
        };
        if given != Some(needed) {
            return Err(Error::WrongCodebook { needed, given });
        }
        Ok(current)
    }
}

fn read_embedded(input: &mut impl Input) -> Result<Codebook> {
    let mut decoder = BlockDecoder::default();
    let mut bytes = Vec::new();
    walk::embedded_blocks(input, |header, input| {
        let payload = input.take(header.payload_length)?;
        bytes.extend_from_slice(header.open(&mut decoder, Codebook::built_in(), payload)?);
        Ok(())
    })?;
    Codebook::from_bytes(bytes).map_err(|error| match error {
        Error::NewerVersion(_) | Error::Damaged(_) => error,
        other => Error::damaged(format!("the embedded codebook is {other}")),
    })
}
