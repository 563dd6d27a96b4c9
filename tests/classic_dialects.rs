//! Reading classic codebooks: every dialect, the rules that tell them apart, and damage.

use std::io::Read;

use hcz::Error;
use hcz::classic::{Codebook, Decoder};

/// A dialect, a codebook in it, a text, and that text's `.hcz`.
type Fixture = (&'static str, &'static str, &'static str, &'static str);

const OWL: &str = "owl owl\t\n";
const OWL_BITS: &str = "0001001011";

#[rustfmt::skip]
const FIXTURES: &[Fixture] = &[
    ("raw", "00\towl\n01\t \n10\t\t\n11\t\n\n", OWL, OWL_BITS),
    ("raw", "00\t\n\n01\t\r\n100\t\x0b\n101\t\x0c\n11\t10\n", "10\r\n\x0b\x0c", "110100100101"),
    ("raw", "0\towl\n", "owl", "0"),
    ("raw", "0\t\r\n", "\r\r", "00"),
    ("raw", "0\t\n\n", "\n", "0"),
    ("raw", "00\t<\\s>\n01\t~)!(@n*#&$^\n1\t \n", "<\\s> ~)!(@n*#&$^", "00101"),
    ("tabs", "00\towl\n01\t\t\t\n10\t\t\n11\t\t\t\t\n", OWL, OWL_BITS),
    ("tabs", "0\t<\\s>\n1\t\t\t\t\n", "<\\s>\n", "01"),
    ("angle", "00\towl\n01\t<\\s>\n10\t<\\t>\n11\t<\\n>\n", OWL, OWL_BITS),
    ("angle", "0\ta<\\n>\n1\t<\\s>\n", "a<\\n> ", "01"),
    ("sentinel", "00\towl\n01\t~)!(@s*#&$^\n10\t~)!(@t*#&$^\n11\t~)!(@n*#&$^\n\n", OWL, OWL_BITS),
    ("sentinel", "0\t<\\n>\n1\t~)!(@s*#&$^\n\n", "<\\n> ", "01"),
    ("literal-space", "\\\n00\towl\n01\t \n10\t\\t\n11\t\\n\n", OWL, OWL_BITS),
    ("literal-space", "\\\n0\t\\S\n1\t \n\n", "\\S ", "01"),
    ("literal-space", "\\\\\n00\t\\n\n01\t\\\\r\n10\t\\\\v\n11\t\\\\f\n", "\\n\r\x0b\x0c", "00011011"),
    ("literal-space", "!\n00\towl\n01\t \n10\t!t\n11\t!n\n", OWL, "0001001011\n"),
    ("literal-space", "!!!\n0\t!n\n10\t!!!\n11\t!!!n\n", "!n\n!!!", "01110\n"),
    ("backslash-S", "\\\n00\towl\n01\t\\S\n10\t\\t\n11\t\\n\n\n", OWL, OWL_BITS),
    ("backslash-S", "\\\n000\t\\e\n001\t\\1\n010\t\\2\n011\t\\?\n100\t\\0\n101\t\\a\n110\t\\b\n111\tn\n\n",
        "\\n'n\"?\0\x07\x08", "000111001111010011100101110"),
    ("backslash-S", "\\\n0\tC:\\temp\n1\t\\S\n\n", "C:\\temp ", "01"),
    ("bare-escape", "$\n11\t$n\n10\t$t\n01\t$\n00\towl\n", OWL, OWL_BITS),
    ("bare-escape", "$\n1\t$s\n0\t$\n", "$s ", "10"),
    ("bare-escape", "$^%\n00\towl\n01\t$^%\n10\t$^%t\n11\t$^%n\n", OWL, OWL_BITS),
    ("dollar-s", "$\n00\towl\n01\t$s\n10\t$t\n11\t$n\n", OWL, OWL_BITS),
    ("dollar-s", "$\n0\t$\n1\t$s\n", "$ ", "01"),
    ("dollar-s", "/\n00\towl\n01\t$s\n10\t$t\n11\t$n\n\n", OWL, OWL_BITS),
    ("dollar-s", "/\n00\t/32\n01\t//x\n1\t$s\n\n", "/32 //x", "00101"),
    ("decimal", "/\n00\towl\n01\t/32\n10\t/09\n11\t/10\n", OWL, OWL_BITS),
    ("decimal", "/\n000\t//\n001\t//10\n010\t$s\n011\t/<7\n10\t/00\n11\t/10\n", "/\x7f/10\0$s\n", "0000110011001011"),
    ("caret-w", "^%\n00\towl\n01\t^%w\n10\t^%t\n11\t^%n\n", OWL, OWL_BITS),
    ("caret-w", "^%\n00\t^%\n01\t^%0\n10\t^%x\n11\t^%a\n", "^%x\0\x07", "100111"),
    // A program with no spelling for CR may leave it in its words, or may not.
    ("angle", "00\towl\r\n01\t\r\n10\ta\x0bb\n11\t<\\n>\n", "owl\r\n\r\na\x0bb", "0011011110"),
    ("bare-escape", "$\n11\towl\n10\t\r\n0\t$n\n", "owl\r\n", "11100"),
];

fn decode(book: &Codebook, hcz: impl AsRef<[u8]>) -> hcz::Result<String> {
    let mut text = String::new();
    Decoder::new(hcz.as_ref(), book).read_to_string(&mut text)?;
    Ok(text)
}

fn encode(book: &Codebook, text: &str) -> hcz::Result<String> {
    let mut hcz = Vec::new();
    let sizes = book.compress_stream(text.as_bytes(), &mut hcz)?;
    assert_eq!(sizes.original, text.len() as u64);
    assert_eq!(sizes.compressed, hcz.len() as u64);
    Ok(String::from_utf8(hcz).unwrap())
}

fn check(file: &str, &(dialect, _, text, hcz): &Fixture) {
    let book = Codebook::from_bytes(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    assert_eq!(book.as_bytes(), file.as_bytes());
    assert_eq!(book.dialect(), dialect, "{file:?}");
    assert_eq!(decode(&book, hcz).unwrap(), text, "{file:?}");
    assert_eq!(encode(&book, text).unwrap(), hcz, "{file:?}");
}

fn refusal(file: impl Into<Vec<u8>>) -> Error {
    Codebook::from_bytes(file).unwrap_err()
}

#[test]
fn every_dialect_decodes_and_encodes() {
    for fixture in FIXTURES {
        check(fixture.1, fixture);
    }
}

#[test]
fn crlf_and_a_byte_order_mark_change_nothing() {
    for fixture @ (_, clean, ..) in FIXTURES {
        let every_lf = clean.replace('\n', "\r\n");
        let bare_lf_only = every_lf.replace("\t\r\r\n", "\t\r\n");
        for file in [*clean, &every_lf, &bare_lf_only] {
            check(file, fixture);
            check(&format!("\u{feff}{file}"), fixture);
        }
    }
}

#[test]
fn an_empty_token_stands_for_nothing_where_it_cannot_have_been_a_cr() {
    let books = [
        ("bare-escape", "$\n0\towl\n10\t\n11\t$\n"),
        ("bare-escape", "$^%\n0\towl\n11\t$^%\n10\t\n"),
        ("literal-space", "\\\n10\t\n0\towl\n11\t \n"),
        ("backslash-S", "\\\n0\towl\n11\t\\S\n10\t\n\n"),
        ("decimal", "/\n0\towl\n10\t\n11\t/32\n"),
        ("caret-w", "^%\n0\towl\n10\t\n11\t^%w\n"),
    ];
    for (dialect, clean) in books {
        let crlf = (dialect != "bare-escape").then(|| clean.replace('\n', "\r\n"));
        for file in crlf.as_deref().into_iter().chain([clean]) {
            check(file, &(dialect, "", "owl  owl", "011110"));
            let book = Codebook::from_bytes(file).unwrap();
            assert_eq!(decode(&book, "01110110").unwrap(), "owl  owl", "{file:?}");
        }
    }
    for file in ["0\towl\n10\t\n11\t<\\s>\n", "$\n0\towl\n10\t\n11\t$s\n"] {
        assert!(matches!(refusal(file), Error::Rewritten(_)), "{file:?}");
    }
}

#[test]
fn a_mix_of_line_ends_is_refused() {
    for &(dialect, clean, ..) in FIXTURES.iter().filter(|fixture| fixture.2 == OWL) {
        for (at, _) in clean.match_indices('\n') {
            // In some dialects that is a word with a CR.
            if dialect != "raw" && clean[..at].ends_with("owl") {
                continue;
            }
            let mut file = clean.to_owned();
            file.insert(at, '\r');
            let error = refusal(file.as_str());
            assert!(matches!(error, Error::Rewritten(_)), "{file:?}: {error}");
        }
    }
}

#[test]
fn other_rewrites_are_refused_with_their_cause() {
    let clean = "0\towl\n10\t\r\n11\t \n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        let marked = format!("\u{feff}{clean}");
        marked.encode_utf16().flat_map(bytes).collect()
    };
    let cases: [(Vec<u8>, &str); 10] = [
        (utf16(u16::to_le_bytes), "UTF-16"),
        (utf16(u16::to_be_bytes), "UTF-16"),
        (clean.replace('\n', "\r").into(), "CR alone"),
        (clean.replace("\r\n", "\n").into(), "line 2 has an empty"),
        (clean.replace("\t \n", "\n").into(), "line 3 has a code and"),
        ("0\towl\n1\t\n".into(), "the last row has no token"),
        ("0\t\r\n\r\n1\towl\n".into(), "line 2 ends in CRLF"),
        (format!("{clean}  \n").into(), "line 4 starts with a space"),
        ("0\towl\n1\tlark".into(), "`lark` may be cut short"),
        ("0\towl\n1\t\r\n\n".into(), "line 2 ends in CRLF"),
    ];
    for (file, cause) in cases {
        let error = refusal(file);
        assert!(matches!(error, Error::Rewritten(_)), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn unknown_and_ambiguous_dialects_are_refused_with_the_reason() {
    for (file, reason) in [
        ("#!\n0\towl\n1\t#!s\n", "the line `#!`"),
        ("\x1b\n0\towl\n", "the line `\\u{1b}`"),
        ("0\t<\\s>\n1\t~)!(@s*#&$^\n", "sentinel or angle"),
        ("\\\n0\towl\n1\t\\S\n", "literal-space or backslash-S"),
        ("/\n0\towl\n1\t$s\n", "decimal or dollar-s"),
        ("/\n0\towl\n1\t/32\n\n", "dollar-s or decimal"),
        ("/\n0\towl\n1\t/s\n", "`/s` on line 3 is none of its"),
        ("$\n0\t$s\n1\t$s\n", "`$s` on line 3 is there twice"),
        ("0\towl\t7\n1\tlark\t2\n", "on line 1 holds whitespace"),
    ] {
        let error = refusal(file);
        assert!(matches!(error, Error::UnknownDialect(_)), "{error}");
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn other_files_are_not_codebooks() {
    let tables = ["id\tname\n0\towl\n", "\\\nowl\t0\n"];
    for file in ["", "\n", "owl\n", "owl\r\n\n", "01", "01\n"].into_iter().chain(tables) {
        assert!(matches!(refusal(file), Error::NotACodebook), "{file:?}");
    }
}

#[test]
fn a_cut_inside_a_row_is_noticed() {
    for file in ["0\ta\n10", "0\ta\n10\t", "0\ta\n10\tb", "0\ta\n10\t\n"] {
        assert!(matches!(refusal(file), Error::CutShort), "{file:?}");
    }
}

#[test]
fn bad_rows_and_clashing_codes_are_damage() {
    for (file, cause) in [
        ("0\towl\n12\tlark\n", "line 2 is not a code"),
        ("0\towl\n\n1\tlark\n", "line 2 is not a code"),
        ("0\t\n\n1\ta\n1\tb\n", "lines 3 and 4 have the same code"),
        ("0\ta\n1\tb\n101\tc\n", "lines 2 and 3 have codes of which"),
        ("110\ta\n0\tb\n1\tc\n", "lines 1 and 3 have codes of which"),
    ] {
        let error = refusal(file);
        assert!(matches!(error, Error::Damaged(_)), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_word_that_looks_like_an_escape_is_not_taken_for_one() {
    let book = Codebook::from_bytes("$\n0\t$n\n10\t$s\n11\towl\n").unwrap();
    let error = encode(&book, "owl\n\n$s").unwrap_err();
    assert!(matches!(&error, Error::UnknownWord { word, line: 3 } if word == b"$s"));
    assert_eq!(error.to_string(), "line 3: `$s` is not in the classic codebook");
}

#[test]
fn the_empty_token_decodes_to_nothing() {
    let book = Codebook::from_bytes("^%\n0\t^%\n1\towl\n").unwrap();
    let empties = "0".repeat(200_000);
    assert_eq!(decode(&book, format!("{empties}1{empties}")).unwrap(), "owl");
}

#[test]
fn a_codebook_of_no_rows_serves_for_an_empty_text() {
    let book = Codebook::from_bytes("\\\n\n").unwrap();
    assert_eq!(encode(&book, "").unwrap(), "");
    assert_eq!(decode(&book, "").unwrap(), "");
    assert!(matches!(decode(&book, "0"), Err(Error::Damaged(_))));
}

#[test]
fn a_compressed_file_ends_on_a_code_and_at_most_one_newline() {
    let book = Codebook::from_bytes("0\ta\n10\tb\n").unwrap();
    for hcz in ["010", "010\n", "010\r\n", "\u{feff}010"] {
        assert_eq!(decode(&book, hcz).unwrap(), "ab");
    }
    for hcz in ["01", "01\n"] {
        assert!(matches!(decode(&book, hcz), Err(Error::CutShort)));
    }
    for (hcz, cause) in [
        ("010\n\n", "byte 4 is `\\n`"),
        ("0\n10", "byte 2 is `\\n`"),
        ("0102", "byte 4 is `2`"),
        ("0110", "up to byte 3 match no code"),
        ("01100000000000000000000", "up to byte 3 match no code"),
    ] {
        let error = decode(&book, hcz).unwrap_err();
        assert!(matches!(error, Error::Damaged(_)), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(matches!(decode(&book, "plain"), Err(Error::NotCompressed)));
}

#[test]
fn codes_may_be_far_longer_than_a_machine_word() {
    let code = |rank: usize| "1".repeat(rank) + "0";
    let mut file = String::from("0\t \n");
    let (mut text, mut hcz) = (String::new(), String::new());
    for rank in 1..600 {
        file += &format!("{}\tw{rank}\n", code(rank));
        text += &format!("w{rank} ");
        hcz += &(code(rank) + "0");
    }
    let book = Codebook::from_bytes(file).unwrap();
    assert_eq!(encode(&book, &text).unwrap(), hcz);
    assert_eq!(decode(&book, &hcz).unwrap(), text);
}

#[test]
fn a_cut_or_changed_codebook_is_refused_or_still_round_trips() {
    let mut round_trips = 0;
    for &(_, clean, text, _) in FIXTURES {
        let clean = clean.as_bytes();
        for at in 0..clean.len() {
            let with = |byte| [&clean[..at], &[byte], &clean[at + 1..]].concat();
            let changed = b"01\t\n\r \\/$\0\xff".map(with);
            for file in changed.into_iter().chain([clean[..at].to_vec()]) {
                if let Ok(book) = Codebook::from_bytes(file)
                    && let Ok(hcz) = encode(&book, text)
                {
                    assert_eq!(decode(&book, hcz).unwrap(), text);
                    round_trips += 1;
                }
            }
        }
    }
    assert!(round_trips > FIXTURES.len());
}
