//! Finds files that the pack already holds, by a cryptographic hash of their bytes.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use crate::Result;
use crate::pack::read::{Pack, TextReader};

/// Files of at least this size seldom share it by chance, so the size alone picks the few that are
/// worth hashing.
const LARGE_FILE: u64 = 64 << 10;

/// The first 192 bits of a BLAKE3 hash. Finding two texts with the same would take 2^96 tries.
pub(super) type Digest = [u8; 24];

pub(super) fn digest(hasher: &blake3::Hasher) -> Digest {
    hasher.finalize().as_bytes().as_chunks().0[0]
}

#[derive(Default)]
pub(super) struct Duplicates {
    /// Where each text starts.
    offsets: HashMap<Digest, u64>,
    /// The sizes of the large ones.
    sizes: HashSet<u64>,
    earlier: Option<Earlier>,
}

/// The pack that is appended to. It stores no hashes, so its members are hashed when a new file
/// may equal them: one of the same name and size, or for a large file all of the same size.
struct Earlier {
    pack: Pack,
    reader: TextReader,
    /// By size, the offsets of the large members that were not hashed yet. Made on first use.
    by_size: Option<HashMap<u64, HashSet<u64>>>,
}

impl Duplicates {
    pub(super) fn after(pack: Option<&Pack>) -> Self {
        let earlier = |pack: &Pack| Earlier {
            pack: pack.clone(),
            reader: TextReader::default(),
            by_size: None,
        };
        Self { earlier: pack.map(earlier), ..Self::default() }
    }

    /// Hashes the earlier members that a new file may equal, and says whether [`find`](Self::find)
    /// has a chance.
    pub(super) fn may_have(&mut self, name: &[u8], size: u64) -> bool {
        let hashed = self.earlier.as_mut().map(|earlier| earlier.hash_candidates(name, size));
        for (digest, span) in hashed.unwrap_or_default() {
            self.insert(digest, span);
        }
        size < LARGE_FILE || self.sizes.contains(&size)
    }

    pub(super) fn find(&self, digest: &Digest, size: u64) -> Option<Range<u64>> {
        self.offsets.get(digest).map(|&offset| offset..offset + size)
    }

    pub(super) fn insert(&mut self, digest: Digest, span: Range<u64>) {
        self.offsets.entry(digest).or_insert(span.start);
        self.sizes.extend(Some(span.end - span.start).filter(|&size| size >= LARGE_FILE));
    }
}

impl Earlier {
    /// A damaged member is left out, so that the new file is stored again.
    fn hash_candidates(&mut self, name: &[u8], size: u64) -> Vec<(Digest, Range<u64>)> {
        let spans = self.candidates(name, size).into_iter().map(|offset| offset..offset + size);
        spans.filter_map(|span| Some((self.hash(span.clone()).ok()?, span))).collect()
    }

    /// The offsets of the members that a new file may equal, in order.
    fn candidates(&mut self, name: &[u8], size: u64) -> Vec<u64> {
        if size < LARGE_FILE {
            let namesake = self.pack.member(name).ok().flatten();
            return Vec::from_iter(
                namesake.filter(|old| old.size() == size).map(|old| old.span.start),
            );
        }
        let by_size = self.by_size.get_or_insert_with(|| {
            let mut by_size = HashMap::<_, HashSet<_>>::new();
            for member in self.pack.members().flatten().filter(|old| old.size() >= LARGE_FILE) {
                by_size.entry(member.size()).or_default().insert(member.span.start);
            }
            by_size
        });
        let mut offsets = Vec::from_iter(by_size.remove(&size).unwrap_or_default());
        offsets.sort_unstable();
        offsets
    }

    fn hash(&mut self, span: Range<u64>) -> Result<Digest> {
        let mut hasher = blake3::Hasher::new();
        self.reader.each_piece(self.pack.store(), span, |piece| {
            hasher.update(piece);
            Result::Ok(())
        })?;
        Ok(digest(&hasher))
    }
}
