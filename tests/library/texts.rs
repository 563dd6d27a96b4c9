//! Generated texts of several sorts. The generator is spelt out here, since pinned ids rest on it.

use std::io::Write;

/// The splitmix64 generator.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// Small numbers are the likelier, as the ranks of words are.
    fn skewed(&mut self, bound: usize) -> usize {
        let cap = self.below(bound) + 1;
        let cap = self.below(cap) + 1;
        self.below(cap)
    }

    pub fn string(&mut self, alphabet: &str, length: usize) -> String {
        let letters = Vec::from_iter(alphabet.chars());
        (0..length).map(|_| letters[self.below(letters.len())]).collect()
    }
}

pub const LATIN: &str = "aabcdeeefghiiklmnnooprrssttu";
pub const CYRILLIC: &str = "аабвгдеежзиклмнооппрсстуя";
pub const HEX: &str = "0123456789abcdef";
pub const BASE64: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Sentences from the 2,000 words that `alphabet` stands for.
pub fn language(alphabet: &str, seed: u64, length: usize) -> Vec<u8> {
    let mut dice = Dice(alphabet.len() as u64);
    let words = Vec::from_iter((0..2000).map(|rank| dice.string(alphabet, 2 + rank % 7)));
    lines(seed, length, |dice, text| {
        for _ in 0..3 + dice.below(12) {
            write!(text, "{} ", words[dice.skewed(words.len())]).unwrap();
        }
        text.push(b'.');
    })
}

/// A JSON log whose lines end with what `extra` gives.
pub fn log(seed: u64, length: usize, extra: impl Fn(&mut Dice) -> String) -> Vec<u8> {
    const PATHS: [&str; 5] = ["/cart", "/login", "/search?q=tea", "/static/app.js", "/orders"];
    let mut time = 1_700_000_000;
    lines(seed, length, |dice, text| {
        time += dice.below(4);
        let (path, status) = (PATHS[dice.skewed(5)], [200, 304, 404, 500][dice.skewed(4)]);
        let (user, extra) = (dice.skewed(300), extra(dice));
        write!(text, r#"{{"time":{time},"path":"{path}","status":{status},"user":{user}{extra}}}"#)
            .unwrap();
    })
}

/// Own words between three of a hundred standing clauses, which make good passages.
pub fn contract(seed: u64) -> Vec<u8> {
    let mut dice = Dice(seed);
    let mut clause = |part| {
        let mut standing = Dice(dice.below(100) as u64);
        let words = (0..250).map(|at| standing.string(LATIN, 3 + at % 5) + " ");
        [words.collect::<String>().into_bytes(), language(LATIN, 3 * seed + part, 300)].concat()
    };
    (0..3).flat_map(&mut clause).collect()
}

fn lines(seed: u64, length: usize, mut line: impl FnMut(&mut Dice, &mut Vec<u8>)) -> Vec<u8> {
    let (mut dice, mut text) = (Dice(seed), Vec::new());
    while text.len() < length {
        line(&mut dice, &mut text);
        text.push(b'\n');
    }
    text.truncate(length);
    text
}
