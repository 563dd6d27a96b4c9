//! Sorts the rows of a matrix of counts into classes whose rows look alike.
//!
//! This is k-means with the Kullback-Leibler divergence for a distance: hard expectation-maximisation.

use std::cmp::Reverse;

use libm::log2f as log2;

use super::rows::{Count, Rows};
use super::shards::in_shards;

/// A hint is a byte, or a byte after a space.
pub(super) const HINTS: usize = 512;

/// The caller alternates between two clusterings, so each need not settle at once.
const PASSES: usize = 2;

/// What a hint counts for in a class that has no such row, which keeps it possible.
const UNSEEN_HINT: f32 = 0.1;

/// A class for each row.
pub(super) struct Classes {
    pub(super) of: Vec<u16>,
    pub(super) count: usize,
    /// By row: something known of it beforehand. A row with few counts goes with those that share it.
    hints: Vec<u16>,
    /// The rows that may change class, among the first `open_count` classes.
    movable: Vec<u32>,
    open_count: usize,
}

impl Classes {
    /// Half of the `open_count` classes start from the heaviest hints, and half from the heaviest
    /// rows. Each set of rows in `apart` has a further class to itself, for good.
    pub(super) fn seeded(
        weights: &[u32],
        hints: Vec<u16>,
        open_count: usize,
        apart: &[Vec<u32>],
    ) -> Self {
        let mut of = vec![0; weights.len()];
        for (class, rows) in (open_count..).zip(apart) {
            rows.iter().for_each(|&row| of[row as usize] = class as u16);
        }
        let mut movable: Vec<u32> =
            (0..weights.len() as u32).filter(|&row| of[row as usize] == 0).collect();
        let mut hint_weights: Vec<_> = (0..HINTS).map(|hint| (0, hint)).collect();
        movable.iter().for_each(|&row| {
            hint_weights[usize::from(hints[row as usize])].0 += weights[row as usize]
        });
        hint_weights.sort_unstable_by_key(|&(weight, hint)| (Reverse(weight), hint));
        let by_hint =
            hint_weights.iter().filter(|hint| hint.0 > 0).count().min(open_count / 2).max(1);
        let mut hint_classes = [by_hint as u16 - 1; HINTS];
        (0..)
            .zip(&hint_weights[..by_hint])
            .for_each(|(class, &(_, hint))| hint_classes[hint] = class);
        movable.sort_by_key(|&row| Reverse(weights[row as usize]));
        for (class, &row) in (by_hint..).zip(&movable) {
            of[row as usize] = if class < open_count {
                class as u16
            } else {
                hint_classes[usize::from(hints[row as usize])]
            };
        }
        movable.sort_unstable();
        Self { of, count: open_count + apart.len(), hints, movable, open_count }
    }

    /// Moves each row to the class under which its counts are likeliest, a few times over.
    pub(super) fn improve(&mut self, rows: &Rows<Count>, column_count: usize, threads: usize) {
        for _ in 0..PASSES {
            let (by_column, by_hint) = (self.column_scores(rows, column_count), self.hint_scores());
            let (movable, width) = (&self.movable, self.open_count);
            let weight = |index: usize| 2 + rows.row(movable[index] as usize).len();
            let shards = in_shards(threads, movable.len(), weight, |part| {
                let mut scores = vec![0.0; width];
                let best_class = |&row: &u32| {
                    scores.copy_from_slice(
                        &by_hint[usize::from(self.hints[row as usize]) * width..][..width],
                    );
                    for cell in rows.row(row as usize) {
                        let column = &by_column[cell.column as usize * width..][..width];
                        scores
                            .iter_mut()
                            .zip(column)
                            .for_each(|(score, bits)| *score += cell.count as f32 * bits);
                    }
                    let best = scores.iter().copied().fold(f32::MIN, f32::max);
                    scores.iter().position(|&score| score == best).unwrap_or(0) as u16
                };
                movable[part].iter().map(best_class).collect::<Vec<_>>()
            });
            for (&row, class) in self.movable.iter().zip(shards.into_iter().flatten()) {
                self.of[row as usize] = class;
            }
        }
    }

    /// By column and open class: the log of the column's probability in the class.
    fn column_scores(&self, rows: &Rows<Count>, column_count: usize) -> Vec<f32> {
        let width = self.open_count;
        let (mut counts, mut class_totals) = (vec![0u32; column_count * width], vec![0u32; width]);
        for &row in &self.movable {
            let class = usize::from(self.of[row as usize]);
            for cell in rows.row(row as usize) {
                counts[cell.column as usize * width + class] += cell.count;
                class_totals[class] += cell.count;
            }
        }
        let total = class_totals.iter().sum::<u32>() as f32 + 1.0;
        let mut scores = Vec::with_capacity(counts.len());
        for column in counts.chunks(width) {
            let share = (column.iter().sum::<u32>() as f32 + 0.5) / total;
            let score = |(&count, &class_total): (&u32, &u32)| {
                // Some of the overall counts are mixed in, so that no column is impossible: as a
                // Dirichlet prior worth 30 counts, and 1% of a large class.
                let prior = 30.0 + class_total as f32 / 100.0;
                log2((count as f32 + prior * share) / (class_total as f32 + prior))
            };
            scores.extend(column.iter().zip(&class_totals).map(score));
        }
        scores
    }

    /// By hint and open class: the log of how many such rows the class has.
    fn hint_scores(&self) -> Vec<f32> {
        let mut members = vec![0u32; HINTS * self.open_count];
        for &row in &self.movable {
            members[usize::from(self.hints[row as usize]) * self.open_count
                + usize::from(self.of[row as usize])] += 1;
        }
        members.into_iter().map(|count| log2(count as f32 + UNSEEN_HINT)).collect()
    }
}
