//! The tables that a section brings.

use super::reading::{Bits, Table};
use super::{Book, Verdict, built_in, require};

pub const GROUPS: usize = 330;
pub const LENGTHS: usize = GROUPS + 76;

/// A codebook that stands for the tables with these code lengths.
pub fn book(lengths: &[usize]) -> Verdict<Book> {
    Ok(Book {
        token_groups: (0..256).map(|token| (0, token)).collect(),
        tables: vec![Table::new(&lengths[..GROUPS])?],
        distance_tables: vec![Table::new(&lengths[GROUPS..])?],
        ..built_in::book().clone()
    })
}

pub fn read(bits: &mut Bits) -> Verdict<Book> {
    let (mut lengths, mut latest) = (Vec::new(), 4);
    while lengths.len() < LENGTHS {
        lengths.resize(lengths.len() + gamma(bits)? - 1, 0);
        let changes = if lengths.len() < LENGTHS { gamma(bits)? } else { 0 };
        for _ in 0..changes {
            let zeros = zeros_before_a_one(bits)? as isize;
            latest += if bits.number(1)? == 0 { zeros } else { -zeros - 1 };
            require((1..=16).contains(&latest), "own code length")?;
            lengths.push(latest as usize);
        }
    }
    require(lengths.len() == LENGTHS, "too many own code lengths")?;
    book(&lengths)
}

fn gamma(bits: &mut Bits) -> Verdict<usize> {
    let zeros = zeros_before_a_one(bits)?;
    require(zeros <= 8, "gamma code")?;
    Ok((1 << zeros) + bits.number(zeros)?)
}

fn zeros_before_a_one(bits: &mut Bits) -> Verdict<usize> {
    let mut zeros = 0;
    while bits.number(1)? == 0 {
        zeros += 1;
    }
    Ok(zeros)
}
