//! Table-driven decoding of codes that stand for ranges of values.

use super::canonical_codes;

/// The values that share one code: `2^index_bits` of them from `first` on. A value is written as
/// the group's code and then its index in the group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) first: u32,
    pub(crate) index_bits: u8,
}

impl Group {
    /// Groups of the given sizes that follow each other from 0.
    pub(crate) fn in_a_row(index_bits: impl IntoIterator<Item = u8>) -> impl Iterator<Item = Self> {
        index_bits.into_iter().scan(0, |next, index_bits| {
            let group = Self { first: *next, index_bits };
            *next = group.values().end;
            Some(group)
        })
    }

    pub(crate) fn values(self) -> std::ops::Range<u32> {
        self.first..self.first + (1 << self.index_bits)
    }
}

/// Turns the top bits of a word into a value with one shift and one addition. The low 6 bits are
/// the shift; the others are what to add, modulo 2^26.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step(u32);

impl Step {
    const VALUE_MASK: u32 = (1 << 26) - 1;

    fn new(group: Group, code: u32, length: u8) -> Self {
        let addend = group.first.wrapping_sub(code << group.index_bits);
        Self(addend << 6 | u32::from(64 - length - group.index_bits))
    }

    #[inline(always)]
    pub(crate) fn value(self, bits: u64) -> u32 {
        ((bits >> (self.0 % 64)) as u32).wrapping_add(self.0 >> 6) & Self::VALUE_MASK
    }

    /// How many bits the value takes.
    #[inline(always)]
    pub(crate) fn bit_count(self) -> usize {
        self.0.wrapping_neg() as usize % 64
    }
}

/// The most tables that are decoded together.
pub(crate) const MAX_TABLES: usize = 64;
const ROOT_BITS: u8 = 6;

/// Several complete codes over the same groups.
///
/// Every code takes two look-ups and no branch. Its first bits pick a root, which knows how long
/// the codes under it get; so many bits then pick a step. Most codes get a single step, which keeps
/// the tables small enough to stay in the cache.
pub(crate) struct DecodeTables {
    /// Work like steps, and give a place in `steps`.
    roots: Box<[Step; MAX_TABLES << ROOT_BITS]>,
    steps: Vec<Step>,
}

impl DecodeTables {
    /// `lengths` holds one table after another, each with a length for every group.
    pub(crate) fn new(groups: &[Group], lengths: &[u8]) -> Self {
        let mut roots = Box::new([Step::default(); MAX_TABLES << ROOT_BITS]);
        let mut steps = Vec::with_capacity(4 * lengths.len());
        let mut codes = Vec::with_capacity(groups.len());
        for (lengths, roots) in
            lengths.chunks(groups.len()).zip(roots.as_chunks_mut::<{ 1 << ROOT_BITS }>().0)
        {
            codes.clear();
            codes.extend(canonical_codes(lengths));
            let root_of = |code: u32, length: u8| (code << ROOT_BITS >> length) as usize;
            let mut depths = [ROOT_BITS; 1 << ROOT_BITS];
            for (&code, &length) in codes.iter().zip(lengths) {
                let depth = &mut depths[root_of(code, length)];
                *depth = length.max(*depth);
            }
            let (mut places, mut end) = ([0; 1 << ROOT_BITS], steps.len());
            for (prefix, root) in roots.iter_mut().enumerate() {
                let below = Group { first: end as u32, index_bits: depths[prefix] - ROOT_BITS };
                *root = Step::new(below, prefix as u32, ROOT_BITS);
                places[prefix] = end;
                end = below.values().end as usize;
            }
            steps.resize(end, Step::default());
            for ((&group, &length), &code) in groups.iter().zip(lengths).zip(&codes) {
                let root = root_of(code, length);
                let spare_bits = depths[root] - length;
                let index = (code << spare_bits) as usize % (1 << (depths[root] - ROOT_BITS));
                steps[places[root] + index..][..1 << spare_bits]
                    .fill(Step::new(group, code, length));
            }
        }
        Self { roots, steps }
    }

    /// For a hot loop to keep in registers.
    #[inline(always)]
    pub(crate) fn borrowed(&self) -> BorrowedTables<'_> {
        BorrowedTables { roots: &self.roots, steps: &self.steps }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BorrowedTables<'a> {
    roots: &'a [Step; MAX_TABLES << ROOT_BITS],
    steps: &'a [Step],
}

impl BorrowedTables<'_> {
    /// The step for the top of `bits` under `table`.
    #[inline(always)]
    pub(crate) fn step(self, table: usize, bits: u64) -> Step {
        let root =
            self.roots[((table % MAX_TABLES) << ROOT_BITS) + (bits >> (64 - ROOT_BITS)) as usize];
        // A root's addend is small, so its sign does what the mask does for other steps.
        let place = (bits >> (root.0 % 64)).wrapping_add_signed(i64::from(root.0 as i32) >> 6);
        self.steps[place as usize]
    }
}
