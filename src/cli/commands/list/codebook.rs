//! What `-l` says about a codebook.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use hcz::files::books::Book;
use hcz::files::escape::{Escaped, counted, shown};
use serde_json::{Value, json};

use crate::cli::args::flags::TOKEN_KINDS;

/// How many of a table's most likely tokens `-v` shows.
const LIKELIEST: usize = 10;

struct Facts {
    format: &'static str,
    /// The kind of tokens, or a classic codebook's dialect.
    kind: &'static str,
    tokens: usize,
    tables: usize,
    passages: usize,
}

impl Facts {
    fn of(book: &Book) -> Self {
        match book {
            Book::Native(book) => {
                let kind = TOKEN_KINDS.iter().find(|(_, kind)| *kind == book.tokens());
                Self {
                    format: "native",
                    kind: kind.map_or("other", |(name, _)| name),
                    tokens: book.token_count(),
                    tables: book.table_count(),
                    passages: book.passage_count(),
                }
            }
            Book::Classic(book) => Self {
                format: "classic",
                kind: book.dialect(),
                tokens: book.token_count(),
                tables: 1,
                passages: 0,
            },
        }
    }
}

/// Calls `visit` with each code of a table, its length in bits and its token.
fn for_each_code<'a>(
    book: &'a Book,
    table: usize,
    mut visit: impl FnMut(&dyn Display, usize, &'a [u8]) -> io::Result<()>,
) -> io::Result<()> {
    match book {
        Book::Native(book) => (book.codes(table))
            .try_for_each(|(code, token)| visit(&code, code.bit_len() as usize, token)),
        Book::Classic(book) => {
            (book.codes()).try_for_each(|(code, token)| visit(&code, code.len(), token))
        }
    }
}

#[derive(Default)]
struct Statistics<'a> {
    codes_by_length: BTreeMap<usize, u64>,
    /// The shortest codes' lengths and tokens, in order.
    likeliest: Vec<(usize, &'a [u8])>,
}

impl<'a> Statistics<'a> {
    fn of(book: &'a Book, table: usize) -> io::Result<Self> {
        let mut found = Self::default();
        for_each_code(book, table, |_, bits, token| {
            *found.codes_by_length.entry(bits).or_default() += 1;
            let place = found.likeliest.partition_point(|&(other, _)| other <= bits);
            found.likeliest.insert(place, (bits, token));
            found.likeliest.truncate(LIKELIEST);
            Ok(())
        })?;
        Ok(found)
    }
}

pub fn print(out: &mut impl Write, path: &Path, book: &Book, verbose: bool) -> io::Result<()> {
    let facts = Facts::of(book);
    let passages = match facts.passages {
        0 => String::new(),
        count => format!("{}, ", counted(count as u64, "passage")),
    };
    writeln!(
        out,
        "{}: {} codebook {} ({}), {}, {}, {passages}{}",
        shown(path),
        facts.format,
        book.id(),
        facts.kind,
        counted(facts.tokens as u64, "token"),
        counted(facts.tables as u64, "table"),
        counted(book.as_bytes().len() as u64, "byte"),
    )?;
    for table in (0..facts.tables).filter(|_| verbose) {
        let Statistics { codes_by_length, likeliest } = Statistics::of(book, table)?;
        writeln!(out, "table {table}: {}", counted(codes_by_length.values().sum(), "token"))?;
        write!(out, "  code lengths (bits:tokens):")?;
        for (bits, count) in codes_by_length {
            write!(out, " {bits}:{count}")?;
        }
        write!(out, "\n  most likely (bits:token):")?;
        for (bits, token) in likeliest {
            write!(out, " {bits}:\"{}\"", Escaped(token))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn to_json(book: &Book, verbose: bool) -> io::Result<Value> {
    let facts = Facts::of(book);
    let mut object = json!({
        "type": "codebook",
        "format": facts.format,
        "id": book.id().to_string(),
        "kind": facts.kind,
        "tokens": facts.tokens,
        "tables": facts.tables,
        "passages": facts.passages,
        "bytes": book.as_bytes().len(),
    });
    if verbose {
        let statistics = (0..facts.tables).map(|table| {
            let Statistics { codes_by_length, likeliest } = Statistics::of(book, table)?;
            let likeliest = likeliest.iter().map(|(_, token)| Escaped(token).to_string());
            Ok(json!({"code_lengths": codes_by_length, "most_likely": Value::from_iter(likeliest)}))
        });
        object["statistics"] = statistics.collect::<io::Result<_>>()?;
    }
    Ok(object)
}

pub fn print_codes(out: &mut impl Write, book: &Book, as_json: bool) -> io::Result<()> {
    let tables = Facts::of(book).tables;
    for table in 0..tables {
        if tables > 1 && !as_json {
            writeln!(out, "# table {table}")?;
        }
        for_each_code(book, table, |code, _, token| {
            let token = Escaped(token);
            if as_json {
                let (code, token) = (code.to_string(), token.to_string());
                return writeln!(out, "{}", json!({"table": table, "code": code, "token": token}));
            }
            writeln!(out, "{code}\t{token}")
        })?;
    }
    Ok(())
}
