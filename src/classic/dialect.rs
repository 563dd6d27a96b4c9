//! The table of dialects: how each program spells the tokens that are not words.

/// The bytes that are tokens of their own in the raw dialect.
pub(super) const WHITESPACE: &[u8] = b" \t\n\r\x0b\x0c";

/// One program's way to write a codebook.
#[derive(Debug)]
pub(super) struct Dialect {
    pub(super) name: &'static str,
    pub(super) first_line: FirstLine,
    /// What tells it from the dialects below it in the table that have the same first line.
    pub(super) sign: Sign,
    /// Whether every spelling starts with the first line.
    prefixed: bool,
    /// Each spelling with the bytes that it stands for.
    spellings: &'static [(&'static str, &'static str)],
    /// Whether every control byte is spelt as a number, and a word's leading `/` is doubled.
    numbered: bool,
    /// Whether the program is known to write rows whose token is empty.
    pub(super) writes_empty_rows: bool,
    /// What the program writes after the last code of a `.hcz`.
    pub(super) hcz_ending: &'static [u8],
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum FirstLine {
    /// The codebook starts with a row.
    Absent,
    Exactly(&'static str),
    /// One or more of this byte.
    RunOf(u8),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// Nothing is needed.
    Otherwise,
    /// A token is one of the dialect's spellings, other than a byte that stands for itself.
    OwnSpelling,
    /// A token is a whitespace byte as it is.
    BareWhitespace,
    /// The file ends with a blank line, and no token is a space as it is.
    ClosingBlankLine,
    /// The dialect's spelling of a space is there, and the rows are in tree order.
    SpaceAndAscendingCodes,
}

/// What a token, as it is written in a row, stands for.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// One byte, or with `None` no bytes at all.
    Escape(Option<u8>),
    /// The written token without its first `skip` bytes.
    Literal { skip: usize },
    /// The dialect's program cannot have written it.
    Foreign,
}

const fn dialect(
    name: &'static str,
    first_line: FirstLine,
    sign: Sign,
    spellings: &'static [(&'static str, &'static str)],
) -> Dialect {
    Dialect {
        name,
        prefixed: !matches!(first_line, FirstLine::Absent),
        first_line,
        sign,
        spellings,
        numbered: false,
        writes_empty_rows: false,
        hcz_ending: b"",
    }
}

/// The first that fits a codebook is its dialect.
#[rustfmt::skip]
pub(super) static DIALECTS: [Dialect; 14] = {
    use FirstLine::{Absent, Exactly, RunOf};
    use Sign::{BareWhitespace, ClosingBlankLine, Otherwise, OwnSpelling, SpaceAndAscendingCodes};
    type Spellings = &'static [(&'static str, &'static str)];

    const TABS: Spellings = &[("\t\t", " "), ("\t\t\t", "\n")];
    const SENTINEL: Spellings = &[("~)!(@s*#&$^", " "), ("~)!(@t*#&$^", "\t"), ("~)!(@n*#&$^", "\n")];
    const ANGLE: Spellings = &[(r"<\s>", " "), (r"<\t>", "\t"), (r"<\n>", "\n")];
    const LITERAL_SPACE: Spellings = &[("t", "\t"), ("n", "\n"), ("r", "\r"), ("v", "\x0b"), ("f", "\x0c")];
    const BACKSLASH_S: Spellings = &[
        ("S", " "), ("t", "\t"), ("n", "\n"), ("r", "\r"), ("v", "\x0b"), ("f", "\x0c"),
        ("a", "\x07"), ("b", "\x08"), ("0", "\0"), ("e", "\\"), ("1", "'"), ("2", "\""), ("?", "?"),
    ];
    const BARE_ESCAPE: Spellings = &[("", " "), ("t", "\t"), ("n", "\n")];
    const DOLLAR_S: Spellings = &[("$s", " "), ("$t", "\t"), ("$n", "\n")];
    const CARET_W: Spellings = &[
        ("w", " "), ("t", "\t"), ("n", "\n"), ("r", "\r"), ("v", "\x0b"), ("f", "\x0c"),
        ("a", "\x07"), ("b", "\x08"), ("0", "\0"), ("", ""),
    ];
    [
        dialect("tabs", Absent, OwnSpelling, TABS),
        dialect("raw", Absent, BareWhitespace, &[]),
        dialect("sentinel", Absent, OwnSpelling, SENTINEL),
        dialect("angle", Absent, OwnSpelling, ANGLE),
        dialect("raw", Absent, Otherwise, &[]),
        dialect("backslash-S", Exactly("\\"), ClosingBlankLine, BACKSLASH_S),
        dialect("literal-space", RunOf(b'\\'), Otherwise, LITERAL_SPACE),
        Dialect { hcz_ending: b"\n", ..dialect("literal-space", RunOf(b'!'), Otherwise, LITERAL_SPACE) },
        Dialect { prefixed: false, ..dialect("dollar-s", Exactly("/"), ClosingBlankLine, DOLLAR_S) },
        Dialect { numbered: true, ..dialect("decimal", Exactly("/"), Otherwise, &[("<7", "\x7f")]) },
        Dialect { prefixed: false, ..dialect("dollar-s", Exactly("$"), SpaceAndAscendingCodes, DOLLAR_S) },
        Dialect { writes_empty_rows: true, ..dialect("bare-escape", Exactly("$"), Otherwise, BARE_ESCAPE) },
        Dialect { writes_empty_rows: true, ..dialect("bare-escape", Exactly("$^%"), Otherwise, BARE_ESCAPE) },
        dialect("caret-w", Exactly("^%"), Otherwise, CARET_W),
    ]
};

impl FirstLine {
    pub(super) fn fits(&self, line: Option<&[u8]>) -> bool {
        match (self, line) {
            (Self::Absent, None) => true,
            (Self::Exactly(text), Some(line)) => line == text.as_bytes(),
            (Self::RunOf(byte), Some(line)) => !line.is_empty() && line.iter().all(|b| b == byte),
            _ => false,
        }
    }
}

impl Dialect {
    /// Reads a token of a codebook whose first line, if it has one, is `escape`.
    pub(super) fn read(&self, escape: &[u8], written: &[u8]) -> Reading {
        let prefix = if self.prefixed { escape } else { b"" };
        let Some(rest) = written.strip_prefix(prefix) else {
            return Reading::Literal { skip: 0 };
        };
        let mut spellings = self.spellings.iter();
        if let Some((_, meaning)) = spellings.find(|(spelling, _)| spelling.as_bytes() == rest) {
            return Reading::Escape(meaning.bytes().next());
        }
        match *rest {
            _ if !self.numbered => Reading::Literal { skip: 0 },
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => {
                Reading::Escape(Some((tens - b'0') * 10 + (ones - b'0')))
            }
            [b'/', ..] => Reading::Literal { skip: 1 },
            _ => Reading::Foreign,
        }
    }

    /// The bytes at which the dialect's program ends a word.
    pub(super) fn separators(&self) -> impl Iterator<Item = u8> {
        let spelt = self.spellings.iter().flat_map(|(_, byte)| byte.bytes());
        let controls = (0..b' ').filter(|_| self.numbered);
        WHITESPACE.iter().copied().chain(spelt).chain(controls)
    }

    /// Whether the program is known to end a word at a carriage return. The others have no
    /// spelling for one, and may leave it on the last word of a line.
    pub(super) fn splits_at_carriage_return(&self) -> bool {
        self.numbered
            || self.spellings.is_empty()
            || self.spellings.iter().any(|&(_, meaning)| meaning == "\r")
    }
}

/// Whether a word would make a codebook with no whitespace row read as another dialect than raw.
pub(super) fn is_marker(word: &[u8]) -> bool {
    DIALECTS
        .iter()
        .filter(|dialect| dialect.first_line == FirstLine::Absent)
        .any(|dialect| matches!(dialect.read(b"", word), Reading::Escape(_)))
}
