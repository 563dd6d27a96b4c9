//! Writes packs field by field, valid or not. The encoder has no part in them, so they never change.

use twox_hash::XxHash3_64;

pub fn numbers(values: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &(mut value) in values {
        while value >= 128 {
            bytes.push(value as u8 | 128);
            value /= 128;
        }
        bytes.push(value as u8);
    }
    bytes
}

/// The count and columns of a page of files with no mode or time: names, offsets and sizes.
pub fn files(rows: &[(&str, u64, u64)]) -> Vec<u8> {
    let dropped = [0].into_iter().chain(rows.iter().map(|row| row.0.len() as u64));
    let mut page = numbers(&[rows.len() as u64]);
    page.extend(numbers(&Vec::from_iter(dropped.take(rows.len()))));
    page.extend(rows.iter().flat_map(|row| row.0.bytes().chain([0])));
    page.extend(vec![0; rows.len()]);
    page.extend(rows.iter().flat_map(|row| numbers(&[row.2])));
    let mut furthest = 0;
    for &(_, offset, size) in rows.iter().filter(|row| row.2 > 0) {
        let step =
            if offset < furthest { 2 * (furthest - offset) - 1 } else { 2 * (offset - furthest) };
        page.extend(numbers(&[step]));
        furthest = furthest.max(offset + size);
    }
    page
}

pub struct Forge {
    pub bytes: Vec<u8>,
}

impl Forge {
    pub fn new() -> Self {
        let mut forge = Self { bytes: [&b"\x89HCZPACK\x01"[..], &[0; 12]].concat() };
        forge.set_end(0);
        forge
    }

    pub fn set_end(&mut self, end: u64) {
        self.bytes[9..17].copy_from_slice(&end.to_le_bytes());
        let check = XxHash3_64::oneshot(&self.bytes[..17]) as u32;
        self.bytes[17..21].copy_from_slice(&check.to_le_bytes());
    }

    /// Adds a stored block, and gives its position and size.
    pub fn block(&mut self, content: &[u8]) -> [u64; 2] {
        self.coded_block(content, content)
    }

    pub fn coded_block(&mut self, content: &[u8], payload: &[u8]) -> [u64; 2] {
        let (position, body) =
            (self.bytes.len() as u64, [&numbers(&[content.len() as u64]), payload].concat());
        let seed = XxHash3_64::oneshot(content).wrapping_add(position);
        self.bytes.extend((XxHash3_64::oneshot_with_seed(seed, &body) as u32).to_le_bytes());
        self.bytes.extend(&body);
        [position, 4 + body.len() as u64]
    }

    /// Adds an index piece of one page, and gives its position and size.
    fn piece(&mut self, content: &[u8], first_block: u64) -> [u64; 2] {
        let check = XxHash3_64::oneshot_with_seed(first_block << 32, content) as u32;
        let position = self.bytes.len() as u64;
        self.bytes.extend([content, &check.to_le_bytes()].concat());
        [position, content.len() as u64 + 4]
    }

    /// Adds a footer, and gives its end.
    pub fn footer(&mut self, fields: &[u64]) -> u64 {
        let mut fields = numbers(fields);
        fields.push(fields.len() as u8);
        let check = XxHash3_64::oneshot_with_seed(self.bytes.len() as u64, &fields) as u32;
        self.bytes.extend([&fields[..], &check.to_le_bytes(), &[0x50, 0x89]].concat());
        self.bytes.len() as u64
    }
}

/// A pack of one segment, in parts that a test can spoil.
pub struct Parts {
    /// The leaves of the member table.
    pub leaves: Vec<Vec<u8>>,
    /// The rows of the page above them.
    pub branch: Vec<u8>,
    /// For each of those rows, which leaf is its child.
    pub children: Vec<usize>,
    /// Spoils the numbers that make up the page of blocks.
    pub block_page: fn(&mut Vec<u64>),
    /// If present, each block has an index piece with this content.
    pub piece: Option<Vec<u8>>,
    /// Spoils the numbers that make up the page of pieces.
    pub piece_page: fn(&mut Vec<u64>),
    /// Spoils the numbers that make up the footer.
    pub footer: fn(&mut Vec<u64>),
}

impl Parts {
    pub fn valid() -> Self {
        Self {
            leaves: vec![
                files(&[("a", 0, 4), ("d/b", 4, 9)]),
                files(&[("d/c", 0, 4), ("e", 0, 0)]),
            ],
            branch: files(&[("a", 0, 4), ("d/c", 0, 4)]),
            children: vec![0, 1],
            block_page: |_| (),
            piece: None,
            piece_page: |_| (),
            footer: |_| (),
        }
    }

    /// With pieces whose one row has the block's bit set. The footer does not ask for an index.
    pub fn indexed() -> Self {
        Self { piece: Some(vec![1, 0, 0, 0, 8, 0, 0b10]), ..Self::valid() }
    }

    /// Makes `leaf` the first leaf. It must start with the same row, and have two.
    pub fn with_leaf(leaf: Vec<u8>) -> Self {
        let mut parts = Self::valid();
        parts.leaves[0] = leaf;
        parts
    }

    pub fn forge(&self) -> Forge {
        let mut forge = Forge::new();
        let (one, two) = (forge.block(b"one\ntwo\nth"), forge.block(b"re\n"));
        let mut page =
            vec![2, 10, 3, 4, 3, 0, 0, 0, 0, 0, 0, one[1], two[1], one[0], 0, 0, 0, 0, 0];
        (self.block_page)(&mut page);
        let blocks = forge.block(&numbers(&page));

        let children =
            Vec::from_iter(self.children.iter().map(|&at| forge.block(&self.leaves[at])));
        let gaps = [children[0][0]].into_iter().chain(children[1..].iter().map(|_| 0));
        let extents = Vec::from_iter(children.iter().map(|child| child[1]).chain(gaps));
        let top = forge.block(&[self.branch.clone(), numbers(&extents)].concat());

        let mut fields =
            vec![0, 0, 0, 2, 13, 3, 4, 1, top[0], top[1], 2, 0, blocks[0], blocks[1], 0];
        if let Some(content) = &self.piece {
            let (one, two) = (forge.piece(content, 0), forge.piece(content, 1));
            let mut page = vec![2, 1, 1, 0, 0, one[1], two[1], one[0], 0];
            (self.piece_page)(&mut page);
            let pieces = forge.block(&numbers(&page));
            fields.splice(14.., [2, 0, pieces[0], pieces[1]]);
        }
        (self.footer)(&mut fields);
        forge.footer(&fields);
        forge
    }
}
