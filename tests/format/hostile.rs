//! Small files that claim, or really hold, as much as they can.

use hcz::{Codebook, Compressor, Effort};

use crate::agreement::{Shelf, load_alike};
use crate::compress;
use crate::forge::{Parts, Script};
use crate::plain::Version;

/// A codebook of words whose codes have one length, and whose tokens are all `a`.
fn flat_parts(groups: usize, index_bits: u8) -> Parts {
    Parts {
        version: Version::Two,
        passages: Vec::new(),
        index: Vec::new(),
        kind: 1,
        byte_cost: 0,
        index_bits: vec![index_bits; groups],
        tables: vec![vec![groups.ilog2() as u8; groups]],
        distance_tables: Vec::new(),
        next_tables: Vec::new(),
        tokens: vec![b"a".to_vec(); groups << index_bits],
    }
}

/// A valid codebook of exactly `length` bytes, which must be near the limit.
fn book_of_length(length: usize) -> Vec<u8> {
    let mut parts = flat_parts(2, 10);
    parts.tokens.fill(vec![0; 256]);
    let mut missing = length - parts.file().len();
    for token in &mut parts.tokens {
        let added = missing.min(65_535 - 256);
        *token = vec![0; 256 + added];
        missing -= added;
    }
    parts.file()
}

#[test]
fn the_limit_on_a_codebooks_length_is_exact() {
    assert!(load_alike(&book_of_length(Codebook::MAX_BYTES)).is_ok());
    assert_eq!(load_alike(&book_of_length(Codebook::MAX_BYTES + 1)).err(), Some("file length"));
}

#[test]
fn the_limit_on_symbols_is_exact_and_the_last_token_works() {
    let mut parts = flat_parts(2048, 10);
    parts.tokens[Codebook::MAX_TOKENS - 2..].clone_from_slice(&[b"last".to_vec(), b"   ".to_vec()]);
    let shelf = Shelf::of(&[parts.file()]);
    let book = &shelf.plain[0];
    let mut script = Script::new(book);
    (0..400).for_each(|turn| script.token(Codebook::MAX_TOKENS - 1 - turn % 2));
    let data = script.frame(book);
    assert!(data.len() < script.text.len());
    assert_eq!(shelf.decode_alike(&data).unwrap().text, script.text);
    let data = compress(Compressor::new(&shelf.real[0]).with_effort(Effort::Best), &script.text);
    assert_eq!(shelf.decode_alike(&data).unwrap().text, script.text);

    parts.index_bits.push(0);
    parts.tables[0].splice(..1, [12, 12]);
    parts.tokens.push(b"one too many".to_vec());
    assert_eq!(load_alike(&parts.file()).err(), Some("symbol count"));
}

/// The single bytes come last, after nearly as many tokens as there can be.
#[test]
fn the_most_tables_over_the_most_phrases() {
    let lengths = [vec![4; 8], vec![12; 1985], vec![13; 126]].concat();
    let mut tokens: Vec<Vec<u8>> =
        (256..2045 << 10).map(|number| format!("{number:x} ").into()).collect();
    tokens.extend((0..=255).map(|byte| vec![byte]));
    let parts = Parts {
        kind: 0,
        byte_cost: 255,
        index_bits: vec![10; 2045],
        tables: vec![lengths; 64],
        distance_tables: vec![[vec![6; 52], vec![7; 24]].concat(); 15],
        next_tables: (0..64).cycle().take(tokens.len() + 74).collect(),
        tokens,
        ..flat_parts(2, 0)
    };
    let shelf = Shelf::of(&[parts.file()]);
    let text = "1fe000 abc 100 then some other words. ".repeat(200);
    for effort in [Effort::Fast, Effort::Best] {
        let data = compress(Compressor::new(&shelf.real[0]).with_effort(effort), text.as_bytes());
        assert!(data.len() < text.len());
        assert_eq!(shelf.decode_alike(&data).unwrap().text, text.as_bytes());
    }
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod under_a_memory_cap {
    use std::fs;
    use std::process::{Command, Output};

    use super::*;
    use crate::forge;
    use crate::golden::{self, FOLDER};
    use crate::plain::built_in;

    /// Codes `text` as a run against the built-in codebook, copying where a byte repeats.
    fn built_in_run(text: &[u8]) -> Vec<u8> {
        let book = built_in::book();
        let mut run = Vec::new();
        for (number, mut rest) in text.chunks(1 << 20).enumerate() {
            let mut script = Script::new(book);
            while let Some(&byte) = rest.first() {
                let same = rest.iter().take(1 << 18).take_while(|&&other| other == byte).count();
                if same >= 2 && script.text.last() == Some(&byte) {
                    script.copy(1 << same.ilog2(), None);
                    rest = &rest[1 << same.ilog2()..];
                } else {
                    script.spell(&[byte]);
                    rest = &rest[1..];
                }
            }
            run.extend(script.block(number << 20, (number + 1) << 20 >= text.len()));
        }
        run
    }

    /// Runs the real binary in 1 GiB of address space.
    fn hcz(arguments: &[&str]) -> Output {
        let script = r#"ulimit -v 1048576 && exec "$0" "$@""#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_hcz")]);
        shell.args(arguments).output().unwrap()
    }

    fn decompress(data: &[u8]) -> Output {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("hostile.hcz");
        fs::write(&path, data).unwrap();
        hcz(&["-d", "--stdout", "-T", "2", path.to_str().unwrap()])
    }

    #[track_caller]
    fn assert_refused(output: Output, words: &str) {
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(message.contains(words) && output.stdout.is_empty(), "{message}");
    }

    #[test]
    fn huge_claims_are_refused() {
        let names = golden::damaged().into_iter().map(|[name, ..]| name);
        let names: Vec<_> = names.filter(|name| name.contains("huge")).collect();
        assert_eq!(names.len(), 10);
        for name in names {
            let path = format!("{FOLDER}/damaged/{name}");
            let output = match name.ends_with(".book") {
                true => hcz(&["-c", "--stdout", &format!("{FOLDER}/sample.txt"), &path]),
                false => hcz(&["-d", "--stdout", &path]),
            };
            assert_refused(output, &format!("{name}: damaged"));
        }
    }

    #[test]
    fn huge_claims_of_version_2_are_refused() {
        let mut names = golden::names_in("v2/damaged");
        names.retain(|name| name.contains("huge") && !name.ends_with(".bare"));
        assert_eq!(names.len(), 5);
        for name in names {
            let path = format!("{FOLDER}/v2/damaged/{name}");
            let output = match name.ends_with(".book") {
                true => hcz(&["-c", "--stdout", &format!("{FOLDER}/sample.txt"), &path]),
                false => {
                    hcz(&["-d", "--stdout", &path, &format!("{FOLDER}/v2/books/passages.book")])
                }
            };
            assert_refused(output, &format!("{name}: damaged"));
        }
    }

    #[test]
    fn an_embedded_codebook_of_more_than_the_cap_is_refused() {
        let mut script = Script::new(built_in::book());
        (0..4).for_each(|_| script.token(0));
        [1 << 18; 3].into_iter().for_each(|length| script.copy(length, None));
        let blocks = (0..1500).flat_map(|number| script.block(number * script.text.len(), false));
        let data = forge::embedded_header(Version::Two, &Vec::from_iter(blocks));
        assert_refused(decompress(&data), "too large");
    }

    #[test]
    fn the_largest_embedded_codebooks_do_not_pile_up() {
        let book = built_in_run(&book_of_length(Codebook::MAX_BYTES));
        let text = vec![b'x'; 1 << 17];
        let frame =
            [forge::embedded_header(Version::Two, &book), forge::stored(&text, 0, true)].concat();
        let output = decompress(&frame.repeat(20));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(output.stdout == text.repeat(20));
    }
}
