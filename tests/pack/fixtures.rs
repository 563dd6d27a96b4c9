//! Texts, packs and sources for the tests.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fs, io, process};

use hcz::{Pack, PackOptions, PackWriter, ReadAt};

pub type Tree = BTreeMap<String, Vec<u8>>;

/// `length` bytes of made-up words, in lines. Each `seed` gives other text in one vocabulary.
pub fn prose(seed: u64, length: usize) -> Vec<u8> {
    let (mut chance, mut text) = (fastrand::Rng::with_seed(seed), Vec::new());
    while text.len() < length {
        let common = chance.u64(1..600);
        let mut letters = fastrand::Rng::with_seed(chance.u64(0..common));
        text.extend((0..letters.usize(2..10)).map(|_| letters.lowercase() as u8));
        text.push(if chance.u8(..9) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(length);
    text
}

pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// `count` files of up to `most` bytes.
pub fn tree(count: u64, most: usize) -> Tree {
    let length = |seed| fastrand::Rng::with_seed(seed).usize(..most);
    (0..count).map(|seed| (format!("d{}/f{seed}", seed % 7), prose(seed, length(seed)))).collect()
}

pub fn small_blocks() -> PackOptions {
    PackOptions::default().with_block_size(1 << 10)
}

pub fn packed(tree: &Tree, options: PackOptions) -> Vec<u8> {
    let mut writer = PackWriter::new(Vec::new(), options).unwrap();
    for (name, bytes) in tree {
        writer.add(name, bytes).unwrap();
    }
    writer.finish().unwrap()
}

pub fn unpacked(pack: &Pack) -> hcz::Result<Tree> {
    let entry = |member: hcz::Member| {
        Ok((String::from_utf8_lossy(member.name()).into_owned(), pack.read(&member)?))
    };
    pack.members().map(|member| entry(member?)).collect()
}

/// A source that counts the bytes that are read from it.
pub struct Metered(pub Vec<u8>, pub Arc<AtomicU64>);

impl ReadAt for Metered {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_exact_at(&self, buffer: &mut [u8], position: u64) -> io::Result<()> {
        self.1.fetch_add(buffer.len() as u64, Relaxed);
        self.0.read_exact_at(buffer, position)
    }
}

/// The path of a pack, which is removed in the end.
pub struct PackFile(pub PathBuf);

impl PackFile {
    pub fn holding(bytes: &[u8]) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let name = format!("{}-{}.hcp", process::id(), COUNT.fetch_add(1, Relaxed));
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::write(&path, bytes).unwrap();
        Self(path)
    }

    pub fn writer(&self) -> PackWriter<fs::File> {
        PackWriter::append(&self.0, PackOptions::default()).unwrap()
    }

    pub fn append(&self, name: &str, bytes: &[u8]) {
        let mut writer = self.writer();
        writer.add(name, bytes).unwrap();
        writer.finish().unwrap();
    }

    pub fn bytes(&self) -> Vec<u8> {
        fs::read(&self.0).unwrap()
    }

    /// All members, after the whole pack has been verified.
    pub fn tree(&self) -> Tree {
        let pack = Pack::open(&self.0).unwrap();
        pack.verify(1).unwrap();
        unpacked(&pack).unwrap()
    }
}

impl Drop for PackFile {
    fn drop(&mut self) {
        fs::remove_file(&self.0).unwrap();
    }
}
