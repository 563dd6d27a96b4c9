//! A block as symbols, and the choice of a parser to find them.

use super::cheapest::CheapestPath;
use super::greedy::Greedy;
use super::text::Text;
use crate::codebook::Model;
use crate::codebook::copies::{FIRST_DISTANCE, MIN_COPY, fit_length};
use crate::{Effort, Tokens, tokenizer};

#[derive(Default)]
pub(crate) struct Parse {
    pub(crate) symbols: Vec<u32>,
    /// One for each symbol that brings a new distance.
    pub(crate) distances: Vec<Distance>,
}

/// The copy that starts at `position` reaches `back` bytes back.
#[derive(Clone, Copy)]
pub(crate) struct Distance {
    pub(crate) position: u32,
    pub(crate) back: u32,
}

impl Parse {
    #[inline(always)]
    pub(super) fn last_distance(&self) -> usize {
        self.distances
            .last()
            .map_or(FIRST_DISTANCE, |distance| distance.back as usize)
    }

    /// Adds a copy of `length` bytes, or of one less if the symbols cannot say that. Gives the length.
    #[inline(always)]
    pub(super) fn push_copy(
        &mut self,
        model: &Model,
        position: usize,
        distance: usize,
        length: usize,
    ) -> usize {
        let (mut covered, place) = fit_length(length);
        if distance == self.last_distance() {
            self.symbols.push(model.first_repeat() + place);
        } else {
            self.symbols.push(model.first_new_copy() + place);
            self.distances.push(Distance {
                position: position as u32,
                back: distance as u32,
            });
        }
        while length - covered >= MIN_COPY {
            let (more, place) = fit_length(length - covered);
            self.symbols.push(model.first_repeat() + place);
            covered += more;
        }
        covered
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, model: &Model) {
        if self.symbols.pop() >= Some(model.first_new_copy()) {
            self.distances.pop();
        }
    }
}

/// The state that parsers reuse from block to block. Each part is made when it is first needed.
#[derive(Default)]
pub(crate) struct Parser {
    text: Option<Text>,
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
        self.clear();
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
        self.clear();
        let text = self.text.get_or_insert_default();
        text.load(block);
        match effort {
            Effort::Fast => self
                .greedy
                .get_or_insert_default()
                .parse(model, text, &mut self.parse),
            Effort::Best => {
                self.cheapest
                    .get_or_insert_default()
                    .parse(model, text, &mut self.parse)
            }
        }
        (&self.parse, text)
    }

    fn clear(&mut self) {
        self.parse.symbols.clear();
        self.parse.distances.clear();
    }
}
