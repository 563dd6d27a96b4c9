//! Gives a codebook its context tables.
//!
//! The tables are an order-1 context model, made small as class-based bigram language models are.
//! Units (tokens, and groups of copies) are co-clustered: into tables by what follows them, and into
//! families by the tables that they are coded in. Families are then cut into the groups that share
//! a code, so that a table needs one length for each group and not one for each token.

use std::cmp::Reverse;

use super::cluster::Classes;
use super::recipe::Recipe;
use super::rows::{Count, Rows};
use super::tally::{Tally, block_start};
use super::{groups, layout, unseen};
use crate::codebook::copies::COPY_GROUPS;
use crate::codebook::{Draft, Model};

/// A table pays for itself on about this many symbols, for each bit that a stored byte counts for.
const SYMBOLS_PER_TABLE: f32 = 1000.0;
/// A byte is rare up to about what the made-up text of `unseen` gives it: this many uses, and one
/// more for so many symbols.
const RARE_USES: u32 = 16;
const SYMBOLS_PER_RARE_USE: u32 = 8 * unseen::SAMPLE_BYTES_PER_BYTE as u32;
/// With fewer tables, the sample's own text would miss one.
const MIN_TABLES_TO_SPARE_ONE: usize = 16;
/// Each round improves the families and then the tables. More rounds gain under 0.1%.
const ROUNDS: usize = 8;

/// The tokens of `model`, with tables that fit `tally`.
pub(super) fn with_contexts<'a>(
    model: &'a Model,
    mut tally: Tally,
    recipe: &Recipe,
    threads: usize,
) -> Draft<'a> {
    let &Recipe { max_tables, bits_per_stored_byte, .. } = recipe;
    let affordable =
        (tally.symbol_count() as f32 / (SYMBOLS_PER_TABLE * bits_per_stored_byte)) as usize;
    let table_count = affordable.clamp(1, max_tables);
    let Clusters { tables, families, by_table } = cluster(model, &mut tally, table_count, threads);
    let groups = groups::cut(
        &families.of[..model.token_count],
        &by_table,
        table_count,
        bits_per_stored_byte,
    );
    let copy_units = model.token_count as u32..(model.token_count + COPY_GROUPS) as u32;
    let units_in_order = groups.iter().flatten().copied().chain(copy_units.clone());
    let all_groups: Vec<Vec<u32>> =
        groups.iter().cloned().chain(copy_units.map(|unit| vec![unit])).collect();
    Draft {
        byte_cost: model.byte_cost,
        group_sizes: groups.iter().map(Vec::len).collect(),
        tokens: groups.iter().flatten().map(|&token| model.token(token)).collect(),
        code_lengths: code_lengths(&all_groups, &by_table, table_count),
        distance_lengths: layout::distance_lengths(&tally.distances, model.distance_groups.len()),
        next_tables: units_in_order
            .filter(|_| table_count > 1)
            .map(|unit| tables.of[unit as usize] as u8)
            .collect(),
        ..Draft::default()
    }
}

struct Clusters {
    /// By unit: the table for what follows it.
    tables: Classes,
    families: Classes,
    /// By unit: its uses in each table.
    by_table: Rows<Count>,
}

fn cluster(model: &Model, tally: &mut Tally, table_count: usize, threads: usize) -> Clusters {
    let successors = tally.take_successors(threads);
    let predecessors = successors.transposed(successors.len());
    let uses: Vec<u32> = tally.units.iter().map(|unit| unit.uses).collect();
    let mut apart = units_apart(model, &uses, table_count);
    let foreign = Vec::from_iter(foreign_bytes(model, &uses, table_count));
    apart.extend(foreign.clone());
    let mut tables =
        Classes::seeded(&uses, hints(model, last_byte), table_count - foreign.len(), &foreign);
    let mut families = Classes::seeded(&uses, hints(model, first_byte), table_count, &apart);
    for _ in 0..ROUNDS {
        let by_table = predecessors.by_class(&tables.of, table_count);
        families.improve(&by_table, table_count, threads);
        let by_family = successors.by_class(&families.of, families.count);
        tables.improve(&by_family, families.count, threads);
    }
    // The format starts each run of symbols in table 0.
    let (start_table, count) = (tables.of[block_start(model) as usize], table_count as u16);
    for table in &mut tables.of {
        *table = (*table + count - start_table) % count;
    }
    let by_table = predecessors.by_class(&tables.of, table_count);
    families.improve(&by_table, table_count, threads);
    Clusters { tables, families, by_table }
}

fn last_byte(token: &[u8]) -> u16 {
    token[token.len() - 1].into()
}

/// Looks past a leading space, which says little.
fn first_byte(token: &[u8]) -> u16 {
    match *token {
        [b' ', second, ..] => 256 + u16::from(second),
        _ => token[0].into(),
    }
}

fn hints(model: &Model, hint: fn(&[u8]) -> u16) -> Vec<u16> {
    let of_tokens = (0..model.token_count as u32).map(|token| hint(model.token(token)));
    of_tokens.chain([0; COPY_GROUPS + 1]).collect()
}

/// The units that join no family: the most used tokens, and all that are not tokens.
fn units_apart(model: &Model, uses: &[u32], table_count: usize) -> Vec<Vec<u32>> {
    let mut tokens: Vec<u32> = (0..model.token_count as u32).collect();
    tokens.sort_by_key(|&token| Reverse(uses[token as usize]));
    // With more tables, more tokens have enough counts to stand alone.
    tokens.truncate(2 * table_count);
    tokens.extend(model.token_count as u32..uses.len() as u32);
    tokens.into_iter().map(|unit| vec![unit]).collect()
}

/// The bytes beyond ASCII that the sample hardly has, if that holds for over three quarters of them.
/// They come in runs, so with a table of their own, only the first of a run costs what a rare token does.
fn foreign_bytes(model: &Model, uses: &[u32], table_count: usize) -> Option<Vec<u32>> {
    let most_uses = RARE_USES + uses.iter().sum::<u32>() / SYMBOLS_PER_RARE_USE;
    let is_foreign = |&token: &u32| {
        matches!(model.token(token), [0x80..=0xFF]) && uses[token as usize] <= most_uses
    };
    let bytes: Vec<u32> = (0..model.token_count as u32).filter(is_foreign).collect();
    (table_count >= MIN_TABLES_TO_SPARE_ONE && bytes.len() > 128 * 3 / 4).then_some(bytes)
}

/// Each table's counts, with some of the overall counts mixed in for what the sample did not show.
fn code_lengths(groups: &[Vec<u32>], by_table: &Rows<Count>, table_count: usize) -> Vec<u8> {
    let mut counts = vec![vec![0u32; groups.len()]; table_count];
    let mut overall = Vec::with_capacity(groups.len());
    for (index, group) in groups.iter().enumerate() {
        for cell in group.iter().flat_map(|&unit| by_table.row(unit as usize)) {
            counts[cell.column as usize][index] += cell.count;
        }
        // A token that the last parse did not use still counts for a quarter of a use.
        overall.push(
            counts.iter().map(|table| table[index]).sum::<u32>() as f32 + 0.25 * group.len() as f32,
        );
    }
    let total: f32 = overall.iter().sum();
    let lengths = |table: &Vec<u32>| {
        // The first term keeps a table with few counts from trusting them.
        let mixed_in =
            groups.len() as f32 / 4.0 + table.iter().sum::<u32>() as f32 * layout::PRIOR_SHARE;
        layout::code_lengths(
            table
                .iter()
                .zip(&overall)
                .map(|(&count, overall)| count as f32 + mixed_in * overall / total),
        )
    };
    counts.iter().flat_map(lengths).collect()
}
