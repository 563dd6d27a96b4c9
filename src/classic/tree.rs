//! The code tree, and a table that takes the first steps down it at once.

use super::limits;
use super::rows::Row;
use crate::{Error, Result};

/// The most bits that one look-up takes.
pub(super) const WINDOW_BITS: usize = 16;

/// A place in the tree: a fork, a row, or nothing where no code leads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(u32);

impl Node {
    pub(super) const ROOT: Self = Self(0);
    pub(super) const NOWHERE: Self = Self(Self::ROW - 1);
    const ROW: u32 = 1 << 31;

    pub(super) fn row(self) -> Option<usize> {
        self.0.checked_sub(Self::ROW).map(|row| row as usize)
    }

    pub(super) fn is_fork(self) -> bool {
        self.0 < Self::NOWHERE.0
    }
}

pub(super) struct Tree {
    forks: Vec<[Node; 2]>,
    /// For the next bits, the first one lowest: where they lead, and how many that takes.
    table: Vec<(Node, u32)>,
}

impl Tree {
    /// Fails unless the codes are unique and prefix-free.
    pub(super) fn new(file: &[u8], rows: &[Row]) -> Result<Self> {
        let mut tree = Self { forks: vec![[Node::NOWHERE; 2]], table: Vec::new() };
        for (index, row) in rows.iter().enumerate() {
            let slot = tree.make_way(row.code.of(file))?;
            if *slot != Node::NOWHERE {
                let taken = *slot;
                return Err(clash(file, rows[tree.any_row_under(taken)], *row));
            }
            *slot = Node(Node::ROW + index as u32);
        }
        let longest = rows.iter().map(|row| row.code.len as usize).max();
        let bits = longest.unwrap_or(1).min(WINDOW_BITS);
        tree.table = vec![(Node::NOWHERE, 0); 1 << bits];
        tree.fill_table(Node::ROOT, 0, 0);
        Ok(tree)
    }

    /// One step down from a fork, by the character `0` or `1`.
    #[inline]
    pub(super) fn step(&self, fork: Node, bit: u8) -> Node {
        self.forks[fork.0 as usize][usize::from(bit & 1)]
    }

    /// Steps down from the root by some of these `0`s and `1`s, and says how many it took.
    #[inline]
    pub(super) fn leap(&self, window: &[u8; WINDOW_BITS]) -> (Node, usize) {
        // The product gathers the low bit of each of eight bytes in its top byte.
        let pack =
            |eight: u64| (eight & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let window = u128::from_le_bytes(*window);
        let bits = pack(window as u64) | pack((window >> 64) as u64) << 8;
        let (node, taken) = self.table[bits as usize & (self.table.len() - 1)];
        (node, taken as usize)
    }

    /// Adds the forks that lead to `code`. Returns its place, or that of a row in the way.
    fn make_way(&mut self, code: &[u8]) -> Result<&mut Node> {
        let (mut fork, mut side) = (0, usize::from(code[0] & 1));
        for bit in &code[1..] {
            if self.forks[fork][side] == Node::NOWHERE {
                // A Huffman code has fewer forks than tokens.
                if self.forks.len() == limits::MAX_TOKENS {
                    return Err(Error::too_large(format!(
                        "the codes of a classic codebook can have at most {} different prefixes",
                        limits::MAX_TOKENS
                    )));
                }
                self.forks[fork][side] = Node(self.forks.len() as u32);
                self.forks.push([Node::NOWHERE; 2]);
            }
            let next = self.forks[fork][side];
            if !next.is_fork() {
                break;
            }
            (fork, side) = (next.0 as usize, usize::from(bit & 1));
        }
        Ok(&mut self.forks[fork][side])
    }

    fn any_row_under(&self, mut node: Node) -> usize {
        loop {
            if let Some(row) = node.row() {
                return row;
            }
            let [zero, one] = self.forks[node.0 as usize];
            node = if zero == Node::NOWHERE { one } else { zero };
        }
    }

    fn fill_table(&mut self, node: Node, path: usize, depth: u32) {
        if node.is_fork() && 1 << depth < self.table.len() {
            self.fill_table(self.step(node, b'0'), path, depth + 1);
            self.fill_table(self.step(node, b'1'), path | 1 << depth, depth + 1);
        } else {
            for entry in self.table[path..].iter_mut().step_by(1 << depth) {
                *entry = (node, depth);
            }
        }
    }
}

fn clash(file: &[u8], earlier: Row, later: Row) -> Error {
    let fault = if earlier.code.len == later.code.len {
        "have the same code"
    } else {
        "have codes of which one starts the other"
    };
    let (earlier, later) = (earlier.line(file), later.line(file));
    Error::damaged(format!("lines {earlier} and {later} {fault}"))
}
