//! Lists of lists in two flat vectors: the sparse matrices of training.

pub(super) struct Rows<T> {
    ends: Vec<u32>,
    items: Vec<T>,
}

/// One cell of a matrix of counts.
#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub(super) column: u32,
    pub(super) count: u32,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { ends: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy + Default> Rows<T> {
    /// Puts each item in its row, keeping their order.
    pub(super) fn sorted(row_count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut places = vec![0u32; row_count];
        items.clone().for_each(|(row, _)| places[row as usize] += 1);
        let mut total = 0;
        for place in &mut places {
            total += std::mem::replace(place, total);
        }
        let mut sorted = vec![T::default(); total as usize];
        items.for_each(|(row, item)| {
            sorted[places[row as usize] as usize] = item;
            places[row as usize] += 1;
        });
        Self { ends: places, items: sorted }
    }

    pub(super) fn stacked(parts: Vec<Self>) -> Self {
        let mut all = Self::default();
        all.items.reserve_exact(parts.iter().map(|part| part.items.len()).sum());
        for part in parts {
            all.ends.extend(part.ends.iter().map(|end| end + all.items.len() as u32));
            all.items.extend(part.items);
        }
        all
    }

    pub(super) fn push(&mut self, row: impl Iterator<Item = T>) {
        self.items.extend(row);
        self.ends.push(self.items.len() as u32);
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn row(&self, row: usize) -> &[T] {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[row] as usize]
    }
}

impl Rows<Count> {
    pub(super) fn transposed(&self, column_count: usize) -> Self {
        let cells_of = |row: usize| {
            self.row(row)
                .iter()
                .map(move |cell| (cell.column, Count { column: row as u32, ..*cell }))
        };
        Self::sorted(column_count, (0..self.len()).flat_map(cells_of))
    }

    /// Adds up the columns that have the same class.
    pub(super) fn by_class(&self, class_of: &[u16], class_count: usize) -> Self {
        let mut sums = SparseSums::new(class_count);
        let mut merged = Self::default();
        for row in 0..self.len() {
            self.row(row)
                .iter()
                .for_each(|cell| sums.add(class_of[cell.column as usize].into(), cell.count));
            merged.push(sums.drain());
        }
        merged
    }

    pub(super) fn total(&self, row: usize) -> u32 {
        self.row(row).iter().map(|cell| cell.count).sum()
    }
}

/// Sums by column that cost no more to read and clear than to make.
pub(super) struct SparseSums {
    sums: Vec<u32>,
    /// The columns in use, and then scratch.
    columns: Vec<u32>,
    used: usize,
}

impl SparseSums {
    pub(super) fn new(column_count: usize) -> Self {
        Self { sums: vec![0; column_count], columns: vec![0; column_count + 1], used: 0 }
    }

    /// `count` is not zero.
    #[inline]
    pub(super) fn add(&mut self, column: u32, count: u32) {
        let sum = &mut self.sums[column as usize];
        self.columns[self.used] = column;
        self.used += usize::from(*sum == 0);
        *sum += count;
    }

    /// The caller must take every item.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = Count> {
        let columns = self.columns[..std::mem::take(&mut self.used)].iter();
        columns
            .map(|&column| Count { column, count: std::mem::take(&mut self.sums[column as usize]) })
    }
}
