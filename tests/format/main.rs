//! Checks the library against `docs/format.md` and the golden files.

mod agreement;
mod forge;
mod golden;
mod hostile;
mod mutated;
mod packs;
mod plain;
#[path = "../library/texts.rs"]
mod texts;
mod version_2;
mod written;

use fastrand::Rng;
use hcz::Compressor;

/// Tests `property` with each of the first `count` seeds, and names the one that fails.
fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    struct Seed(u64);
    impl Drop for Seed {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("failed with seed {}", self.0);
            }
        }
    }
    for seed in (0..count).map(Seed) {
        property(&mut Rng::with_seed(seed.0));
    }
}

fn compress(mut compressor: Compressor, text: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    compressor.compress(text, &mut data);
    data
}
