//! Searching packs, with and without an index.

mod agreement;
mod index;
mod split;

use std::sync::OnceLock;

use hcz::{Codebook, Error, Pack, Pattern, PatternBuilder, Tokens, Trainer};

use crate::fixtures::{Tree, packed, prose, small_blocks};

/// Each match as `member:number:line`.
fn found(pack: &Pack, pattern: &str) -> Vec<String> {
    let show = |found: hcz::Result<hcz::Match>| match found {
        Ok(it) => {
            let name = it.member().name().escape_ascii();
            format!("{name}:{}:{}", it.line_number(), it.line().escape_ascii())
        }
        Err(error) => format!("error: {error}"),
    };
    pack.search(&Pattern::new(pattern).unwrap()).map(show).collect()
}

/// Saves each pack its training.
fn book() -> &'static Codebook {
    static BOOK: OnceLock<Codebook> = OnceLock::new();
    BOOK.get_or_init(|| {
        let mut trainer = Trainer::new(Tokens::Phrases);
        trainer.add(&prose(0, 20_000));
        trainer.finish().unwrap()
    })
}

fn open(bytes: Vec<u8>) -> Pack {
    Pack::from_source(bytes).unwrap()
}

#[test]
fn matches_have_their_member_number_and_line() {
    let utf16 = "\u{FEFF}low\ntide é".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let tree = Tree::from([
        ("a".into(), b"tide\n\nebb\0tide".into()),
        ("b".into(), b"\xEF\xBB\xBFtide\r\n".into()),
        ("c".into(), utf16),
        ("d".into(), b"ti".into()),
        ("e".into(), b"de".into()),
    ]);
    let pack = open(packed(&tree, small_blocks()));
    let expected = ["a:1:tide", r"a:3:ebb\x00tide", r"b:1:tide\r", r"c:2:tide \xc3\xa9"];
    assert_eq!(found(&pack, "tide"), expected);
}

#[test]
fn any_number_of_threads_gives_the_same_matches() {
    let text = prose(1, 3 << 20);
    let lines = text.split(|&byte| byte == b'\n').zip(1..);
    let expected = Vec::from_iter(lines.filter(|(line, _)| line.starts_with(b"a")));
    let options = hcz::PackOptions::default().with_codebook(book());
    let pack = open(packed(&[("one".into(), text.clone())].into(), options));
    for threads in [1, 3] {
        let matches = pack.search(&Pattern::new("^a").unwrap()).with_threads(threads);
        let matches = Vec::from_iter(matches.map(Result::unwrap));
        assert!(
            matches.iter().map(|it| (it.line(), it.line_number())).eq(expected.iter().copied())
        );
    }
    assert!(expected.len() > 100);
}

#[test]
fn a_damaged_block_costs_only_the_lines_that_touch_it() {
    let text: String = (1..=3000).map(|number| format!("line {number}\n")).collect();
    let tree = Tree::from([("a".into(), text.into()), ("b".into(), b"line 1".into())]);
    let mut bytes = packed(&tree, small_blocks().with_codebook(book()));
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    let mut lines = found(&open(bytes), "line");
    assert_eq!(lines.pop().unwrap(), "b:1:line 1");
    assert!(lines.pop().unwrap().starts_with("error: damaged: \"a\": "));
    assert!((2850..2950).contains(&lines.len()), "{}", lines.len());
    for line in lines {
        let (place, number) = line.split_once(":line ").unwrap();
        assert_eq!(place, format!("a:{number}"));
    }
}

#[test]
fn a_bad_pattern_is_an_error() {
    assert!(matches!(Pattern::new("a)(b"), Err(Error::BadPattern(_))));
    assert!(PatternBuilder::new().fixed_strings(true).build(["a)(b"]).is_ok());
}
