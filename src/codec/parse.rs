//! A block as symbols, and the choice of a parser to find them.

use std::ops::Range;

use super::cheapest::CheapestPath;
use super::greedy::Greedy;
use super::text::Text;
use crate::codebook::Model;
use crate::codebook::copies::{FIRST_DISTANCE, MIN_COPY, fit_length};
use crate::{Effort, Tokens, tokenizer};

#[derive(Default)]
pub(crate) struct Parse {
    pub(crate) symbols: Vec<u32>,
    pub(crate) distances: Distances,
}

impl Parse {
    /// Makes room for the worst case, so that only a longer block allocates again.
    fn reset(&mut self, block_length: usize) {
        self.symbols.clear();
        self.symbols.reserve(block_length);
        self.distances.0.clear();
        self.distances.0.reserve(block_length / MIN_COPY);
    }
}

/// The copy that starts at `position` reaches `back` bytes back.
#[derive(Clone, Copy)]
pub(crate) struct Distance {
    pub(crate) position: u32,
    pub(crate) back: u32,
}

/// One for each symbol that brings a distance.
#[derive(Default)]
pub(crate) struct Distances(Vec<Distance>);

impl Distances {
    pub(crate) fn iter(&self) -> impl Iterator<Item = Distance> {
        self.0.iter().copied()
    }

    /// What a repeat would use.
    #[inline(always)]
    pub(super) fn latest(&self) -> usize {
        self.0.last().map_or(FIRST_DISTANCE, |distance| distance.back as usize)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, position: usize, back: usize) {
        self.0.push(Distance { position: position as u32, back: back as u32 });
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        self.0.pop();
    }

    /// Notes a copy's distance if it is new, and hands each of its symbols to `emit` with its start.
    /// Gives where they end: at the end of `target`, or a byte before if the symbols cannot say that.
    #[inline(always)]
    pub(super) fn spell_copy(
        &mut self,
        model: &Model,
        target: Range<usize>,
        back: usize,
        mut emit: impl FnMut(usize, u32),
    ) -> usize {
        let (mut position, mut first_symbol) = (target.start, model.first_repeat());
        if back != self.latest() {
            self.push(position, back);
            first_symbol = model.first_new_copy();
        }
        while target.end - position >= MIN_COPY {
            let (length, place) = fit_length(target.end - position);
            emit(position, std::mem::replace(&mut first_symbol, model.first_repeat()) + place);
            position += length;
        }
        position
    }
}

/// The state that parsers reuse from block to block. Each part is made when it is first needed.
#[derive(Default)]
pub(crate) struct Parser {
    text: Option<Box<Text>>,
    greedy: Option<Greedy>,
    cheapest: Option<CheapestPath>,
    parse: Parse,
}

impl Parser {
    /// `None` if the codebook cannot spell the block, which only a textbook one may fail to.
    pub(crate) fn parse(&mut self, model: &Model, effort: Effort, block: &[u8]) -> Option<&Parse> {
        if model.kind == Tokens::Phrases {
            return Some(self.phrases(model, effort, block).0);
        }
        self.parse.reset(block.len());
        let index = model.word_index();
        for token in tokenizer::split(model.kind, block) {
            if let Some(symbol) = index.find(model, token) {
                self.parse.symbols.push(symbol);
            } else {
                for byte in token.chunks(1) {
                    self.parse.symbols.push(index.find(model, byte)?);
                }
            }
        }
        Some(&self.parse)
    }

    /// Parses with a codebook of phrases. Also gives the text, for its word edges.
    pub(crate) fn phrases(
        &mut self,
        model: &Model,
        effort: Effort,
        block: &[u8],
    ) -> (&Parse, &Text) {
        self.parse.reset(block.len());
        let text = self.text.get_or_insert_with(Text::new);
        text.load(block);
        match effort {
            Effort::Fast => self.greedy.get_or_insert_default().parse(model, text, &mut self.parse),
            Effort::Best => {
                self.cheapest.get_or_insert_default().parse(model, text, &mut self.parse)
            }
        }
        (&self.parse, text)
    }
}
