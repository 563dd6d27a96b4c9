//! Runs the right parser on a block.

use super::cheapest::CheapestPath;
use super::greedy::Greedy;
use super::history::History;
use super::lazy::LazyMatcher;
use super::symbols::Parse;
use super::text::Text;
use crate::{Codebook, Effort, tokenizer};

/// The state that parsers reuse from block to block. Each part is made when it is first needed.
#[derive(Default)]
pub(crate) struct Parser {
    text: Option<Box<Text>>,
    greedy: Option<Box<Greedy>>,
    cheapest: Option<CheapestPath>,
    lazy: Option<LazyMatcher>,
    parse: Parse,
    pub(crate) ignores_passages: bool,
}

impl Parser {
    /// Parses with a codebook of phrases. Also gives the text, for its word edges.
    pub(crate) fn phrases(
        &mut self,
        book: &Codebook,
        effort: Effort,
        block: &[u8],
    ) -> (&Parse, &Text) {
        self.parse.reset(block.len());
        let text = self.text.get_or_insert_with(Text::new);
        text.load(block);
        let history = History::new(book, text, !self.ignores_passages);
        match effort {
            Effort::Fast => {
                self.greedy.get_or_insert_with(bytemuck::zeroed_box).parse(history, &mut self.parse)
            }
            Effort::Best => self.cheapest.get_or_insert_default().parse(history, &mut self.parse),
        }
        (&self.parse, text)
    }

    /// Parses into the symbols of the built-in codebook: single bytes and copies.
    pub(crate) fn bytes(&mut self, effort: Effort, block: &[u8]) -> &Parse {
        self.parse.reset(block.len());
        let text = self.text.get_or_insert_with(Text::new);
        text.load_without_edges(block);
        self.lazy.get_or_insert_default().parse(effort, text, &mut self.parse);
        &self.parse
    }

    /// Parses with a codebook of words, lines or bytes. `None` if that cannot spell the block.
    pub(crate) fn textbook(&mut self, book: &Codebook, block: &[u8]) -> Option<&Parse> {
        self.parse.reset(block.len());
        let (model, index) = (book.model(), book.word_index());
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
}
