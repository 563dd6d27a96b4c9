//! The search index, as `docs/format.md` has it.

use twox_hash::XxHash3_64;

use super::{Verdict, require};

pub struct IndexPiece {
    pub rows: usize,
    pub bucket_bits: u8,
    pub unfiltered: Vec<bool>,
    pub common: Vec<bool>,
    /// By row, and then by block.
    pub bits: Vec<bool>,
}

impl IndexPiece {
    pub fn parse(stored: &[u8], first_block: u64, blocks: usize) -> Verdict<Self> {
        let mut content = Vec::new();
        for (number, page) in stored.chunks(4096).enumerate() {
            require(page.len() >= 5, "index page's size")?;
            let (page, check) = page.split_at(page.len() - 4);
            let seed = first_block.wrapping_mul(1 << 32).wrapping_add(number as u64);
            let hash = XxHash3_64::oneshot_with_seed(seed, page);
            require(*check == hash.to_le_bytes()[..4], "index page's check")?;
            content.extend_from_slice(page);
        }
        require(content.len() >= 6, "index header's size")?;
        let rows = u32::from_le_bytes(content[..4].try_into().unwrap()) as usize;
        let (bucket_bits, lists_common) = (content[4], usize::from(content[5]));
        require(rows >= 1 && (1..=30).contains(&bucket_bits) && lists_common <= 1, "index header")?;

        let sizes = [blocks, lists_common << bucket_bits, rows.saturating_mul(blocks)];
        let all = sizes.into_iter().fold(0, usize::saturating_add);
        require(all.div_ceil(8) == content.len() - 6, "index piece's size")?;
        let mut bits =
            content[6..].iter().flat_map(|byte| (0..8).map(move |at| byte >> at & 1 == 1));
        let [unfiltered, common, bits] = sizes.map(|size| bits.by_ref().take(size).collect());
        Ok(Self { rows, bucket_bits, unfiltered, common, bits })
    }

    /// Whether the bits allow that `block` holds a part of a line that contains `string`.
    pub fn allows(&self, block: usize, string: &[u8]) -> bool {
        let allows_gram = |bytes: &[u8]| {
            let fold = |byte: u8| if (0x41..=0x5A).contains(&byte) { byte + 0x20 } else { byte };
            let gram = bytes.iter().fold(0, |gram, &byte| gram * 256 + u64::from(fold(byte)));
            let bucket = ((gram * 0x9E37_79B1 % (1 << 32)) >> (32 - self.bucket_bits)) as usize;
            let row = (bucket * self.rows) >> self.bucket_bits;
            self.common.get(bucket) == Some(&true) || self.bits[row * self.unfiltered.len() + block]
        };
        let mut grams = string.windows(4).filter(|bytes| !bytes.contains(&0x0A));
        self.unfiltered[block] || grams.all(allows_gram)
    }

    /// Whether the promise holds for `block`, which has `text`, and for a `line` that touches it.
    pub fn keeps_promise(&self, block: usize, text: &[u8], line: &[u8]) -> bool {
        let is_plain = || !text.iter().any(|byte| [0x00, 0xFE, 0xFF].contains(byte));
        self.unfiltered[block] || self.allows(block, line) && is_plain()
    }
}
