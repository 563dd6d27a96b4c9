//! Table-driven decoding of codes that stand for ranges of values.

use super::{MAX_CODE_LENGTH, canonical_codes};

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
            let group = Self {
                first: *next,
                index_bits,
            };
            *next = group.values().end;
            Some(group)
        })
    }

    pub(crate) fn values(self) -> std::ops::Range<u32> {
        self.first..self.first + (1 << self.index_bits)
    }
}

/// Turns the top bits of a word into a value with one shift and one addition. The low 6 bits are
/// the shift; the others are what to add, modulo 2^26. Zero sends the decoder to the long codes.
#[derive(Clone, Copy)]
struct Step(u32);

impl Step {
    const LONG_CODE: Self = Self(0);
    const VALUE_MASK: u32 = (1 << 26) - 1;

    fn new(group: Group, code: u32, length: u8) -> Self {
        let addend = group.first.wrapping_sub(code << group.index_bits);
        Self(addend << 6 | u32::from(64 - length - group.index_bits))
    }
}

/// The codes of one table that its direct look-up is too short for.
struct LongCodes {
    /// By length: the first 16-bit string past the codes that are no longer than that.
    ends: [u32; MAX_CODE_LENGTH as usize + 1],
    /// By length: what to add to a code to get its place in `DecodeTables::long_steps`.
    places: [u32; MAX_CODE_LENGTH as usize + 1],
}

/// Several complete codes over the same groups. Codes of up to `BITS` bits take one look-up.
pub(crate) struct DecodeTables<const BITS: u8> {
    steps: Vec<Step>,
    long_codes: Vec<LongCodes>,
    long_steps: Vec<Step>,
}

impl<const BITS: u8> DecodeTables<BITS> {
    /// `lengths` holds one table after another, each with a length for every group.
    pub(crate) fn new(groups: &[Group], lengths: &[u8]) -> Self {
        let table_count = lengths.len() / groups.len();
        let mut tables = Self {
            steps: Vec::with_capacity(table_count << BITS),
            long_codes: Vec::with_capacity(table_count),
            long_steps: Vec::with_capacity(lengths.len()),
        };
        lengths
            .chunks(groups.len())
            .for_each(|lengths| tables.push(groups, lengths));
        tables
    }

    fn push(&mut self, groups: &[Group], lengths: &[u8]) {
        let long = self.reserve_long_codes(lengths);
        let start = self.steps.len();
        self.steps.resize(start + (1 << BITS), Step::LONG_CODE);
        for ((&group, &length), code) in groups.iter().zip(lengths).zip(canonical_codes(lengths)) {
            let step = Step::new(group, code, length);
            if length <= BITS {
                let spare_bits = BITS - length;
                self.steps[start + ((code as usize) << spare_bits)..][..1 << spare_bits].fill(step);
            } else {
                self.long_steps[code.wrapping_add(long.places[usize::from(length)]) as usize] =
                    step;
            }
        }
        self.long_codes.push(long);
    }

    fn reserve_long_codes(&mut self, lengths: &[u8]) -> LongCodes {
        let mut counts = [0u32; MAX_CODE_LENGTH as usize + 1];
        for &length in lengths {
            counts[usize::from(length)] += 1;
        }
        let mut long = LongCodes {
            ends: [0; _],
            places: [0; _],
        };
        let mut first_code = 0;
        for (length, &count) in counts.iter().enumerate() {
            long.ends[length] = (first_code + count) << (usize::from(MAX_CODE_LENGTH) - length);
            if length > usize::from(BITS) {
                let place = self.long_steps.len();
                long.places[length] = (place as u32).wrapping_sub(first_code);
                self.long_steps
                    .resize(place + count as usize, Step::LONG_CODE);
            }
            first_code = (first_code + count) << 1;
        }
        long
    }

    /// The value that the top of `bits` holds under `table`, and how many bits it takes.
    #[inline(always)]
    pub(crate) fn read(&self, table: usize, bits: u64) -> (u32, usize) {
        let mut step = self.steps[table << BITS | (bits >> (64 - BITS)) as usize];
        if step.0 == Step::LONG_CODE.0 {
            std::hint::cold_path();
            step = self.long_step(table, bits);
        }
        let shift = step.0 % 64;
        let value = ((bits >> shift) as u32).wrapping_add(step.0 >> 6) & Step::VALUE_MASK;
        (value, 64 - shift as usize)
    }

    #[inline(always)]
    fn long_step(&self, table: usize, bits: u64) -> Step {
        let long = &self.long_codes[table];
        let top = (bits >> (64 - MAX_CODE_LENGTH)) as u32;
        let shortest = usize::from(BITS) + 1;
        let passed = long.ends[shortest..usize::from(MAX_CODE_LENGTH)]
            .iter()
            .filter(|&&end| end <= top);
        let length = shortest + passed.count();
        let code = top >> (usize::from(MAX_CODE_LENGTH) - length);
        self.long_steps[code.wrapping_add(long.places[length]) as usize]
    }
}
