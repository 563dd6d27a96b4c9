//! Codes a parse of bytes and copies with tables made for it.

use std::ops::Range;

use super::emit::Emitter;
use crate::codebook::built_in::{OWN_GROUPS, own_alphabet};
use crate::codebook::copies::bucket;
use crate::codebook::{Encoding, Model};
use crate::codec::layout::Layout;
use crate::codec::own_tables::{ALL_GROUPS, SectionHeader};
use crate::codec::parse::Parse;
use crate::huffman::{BitWriter, MAX_CODE_LENGTH, TreeBuilder};

/// New tables follow changes in the text, and at this spacing they cost about 0.3% of the output.
const MAX_SECTION_SYMBOLS: usize = 24 << 10;

struct Section {
    header: SectionHeader,
    /// Its part of the parse.
    symbols: Range<usize>,
    distances: Range<usize>,
}

pub(super) struct SectionWriter {
    sections: Vec<Section>,
    encoding: Encoding,
    trees: TreeBuilder,
}

impl Default for SectionWriter {
    fn default() -> Self {
        let encoding = Encoding::new(own_alphabet().model());
        Self { sections: Vec::new(), encoding, trees: TreeBuilder::default() }
    }
}

impl SectionWriter {
    /// Cuts `parse` into sections and makes their tables. Gives the bits that the symbols and
    /// distances will take, which is all but the headers.
    pub(super) fn plan(&mut self, parse: &Parse) -> usize {
        let (model, all) = (own_alphabet().model(), parse.symbols.len());
        let count = all.div_ceil(MAX_SECTION_SYMBOLS);
        let (mut first_distance, mut bits) = (0, 0);
        self.sections.clear();
        for number in 0..count {
            let symbols = number * all / count..(number + 1) * all / count;
            let (mut counts, mut text_length, mut last_distance) =
                ([0; ALL_GROUPS], 0, first_distance);
            for &symbol in &parse.symbols[symbols.clone()] {
                counts[self.encoding.group_of(symbol)] += 1;
                text_length += model.actions[symbol as usize].length();
                last_distance += usize::from(symbol >= model.first_new_copy());
            }
            let distances = first_distance..last_distance;
            for distance in &parse.distances[distances.clone()] {
                counts[OWN_GROUPS + bucket(distance.back as usize - 1)] += 1;
            }
            let mut code_lengths = [0; ALL_GROUPS];
            for table in [0..OWN_GROUPS, OWN_GROUPS..ALL_GROUPS] {
                self.fit_code(&counts[table.clone()], &mut code_lengths[table]);
            }
            bits += coded_bits(model, &counts, &code_lengths);
            let text_length = (number + 1 < count).then_some(text_length);
            let header = SectionHeader { text_length, code_lengths };
            self.sections.push(Section { header, symbols, distances });
            first_distance = last_distance;
        }
        bits
    }

    /// Writes the payload for the parse that was planned last.
    pub(super) fn write(&mut self, parse: &Parse, spare: &mut Vec<u8>, writer: &mut BitWriter) {
        let model = own_alphabet().model();
        Layout::OwnTables.write(writer);
        for Section { header, symbols, distances } in &self.sections {
            header.write(writer);
            let (code_lengths, distance_lengths) = header.tables();
            self.encoding.load(model, code_lengths, distance_lengths);
            let emitter = Emitter {
                model,
                encoding: &self.encoding,
                symbols: &parse.symbols[symbols.clone()],
                distances: &parse.distances[distances.clone()],
            };
            // These symbols take a third of a codebook's bits, and their rival is gzip, which has no lanes.
            emitter.write(Layout::lanes_for(symbols.len() / 6), spare, writer);
        }
    }

    /// Gives a code to each group that is used, and to enough others to make two.
    fn fit_code(&mut self, counts: &[u32], lengths: &mut [u8]) {
        let mut missing = 2usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
        let (mut groups, mut weights, mut used) = ([0; OWN_GROUPS], [0; OWN_GROUPS], 0);
        for (group, &count) in counts.iter().enumerate() {
            if count > 0 || missing > 0 {
                missing -= usize::from(count == 0);
                (groups[used], weights[used]) = (group, count.into());
                used += 1;
            }
        }
        let fitted = self.trees.limited_code_lengths(&weights[..used], MAX_CODE_LENGTH);
        groups.iter().zip(fitted).for_each(|(&group, &length)| lengths[group] = length);
    }
}

fn coded_bits(model: &Model, counts: &[u32], code_lengths: &[u8]) -> usize {
    let groups = model.groups.iter().chain(&model.distance_groups);
    let widths = groups.zip(code_lengths).map(|(group, length)| length + group.index_bits);
    widths.zip(counts).map(|(width, &count)| usize::from(width) * count as usize).sum()
}
