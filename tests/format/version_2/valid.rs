//! Forged files that must be read.

use fastrand::Rng;

use super::Case;
use crate::forge::section::bytes_of;
use crate::forge::{self, CHANGE, LANES, Parts, Script};
use crate::golden;
use crate::plain::Version::{One, Two};
use crate::plain::codebook::PASSAGE;
use crate::plain::payload::{self, Contents};
use crate::plain::{Book, built_in};

/// The places of the codebooks on the shelf.
pub const PASSAGES: usize = 0;
pub const BAD_PASSAGES: usize = 1;
const WORDS: usize = 2;

pub fn phrase_parts(passages: usize) -> Parts {
    let rng = &mut Rng::with_seed(1);
    Parts::of_shape(rng, 0, vec![8, 0, 3, 5], 3, 4).with_passages(rng, passages)
}

pub fn word_parts() -> Parts {
    Parts { version: Two, ..Parts::of_shape(&mut Rng::with_seed(1), 1, vec![2, 0, 3], 1, 0) }
}

pub fn books() -> Vec<Case> {
    // A passage in each layout, and a stored one.
    let mut parts = phrase_parts(6);
    let book = Book::parse(&parts.file()).unwrap();
    let blanks = LANES
        .map(|lanes| Script::in_lanes(&book, lanes))
        .into_iter()
        .chain([Script::with_own_tables(1)]);
    for (payload, mut blank) in parts.passages.iter_mut().zip(blanks) {
        blank.passage_count = 0;
        *payload = filled(&blank, &[PASSAGE], &book, |_| true).payload();
    }
    parts.passages[5] = golden::sample(PASSAGE);

    // The first passage is sound, the second cut, and the third reaches into the first.
    let mut bad = phrase_parts(3);
    bad.passages[0] = golden::sample(PASSAGE);
    let book = Book::parse(&bad.file()).unwrap();
    let mut script = Script::new(&book);
    script.copy(PASSAGE, Some(3 * PASSAGE));
    bad.passages[1..].clone_from_slice(&[vec![0xC0], script.payload()]);

    let files = [("passages", parts), ("bad-passages", bad), ("words", word_parts())];
    files.map(|(name, it)| Case::valid(&format!("books/{name}.book"), it.file(), &it.file())).into()
}

/// `blank` with random sections that have these `ends`, such that it is coded and `suits`.
fn filled<'a>(
    blank: &Script<'a>,
    ends: &[usize],
    book: &Book,
    suits: fn(&Contents) -> bool,
) -> Script<'a> {
    let attempt = |seed| {
        let (rng, mut script) = (&mut Rng::with_seed(seed), blank.clone());
        for (number, &end) in ends.iter().enumerate() {
            if number > 0 {
                script.next_section(LANES[number % 4]);
            }
            script.fill(rng, end);
        }
        let (payload, length) = (script.payload(), script.text.len());
        let decode =
            || payload::decode_as(script.version, &payload, length, book, book.passages.len());
        (payload.len() < length && suits(&decode().unwrap().1)).then_some(script)
    };
    (0..1000).find_map(attempt).expect("a seed that suits")
}

/// Takes each passage whole, and its first and last two bytes.
fn through_the_passages(book: &Book, lanes: usize) -> Script<'_> {
    let mut script = Script::in_lanes(book, lanes);
    for back in (1..=book.passages.len()).map(|count| count * PASSAGE) {
        for (length, offset) in [(2, 0), (PASSAGE, 0), (2, PASSAGE - 2)] {
            script.copy(length, Some(script.text.len() + back - offset));
        }
    }
    script
}

/// Repeats `ab`, for an even length of at most 1026.
pub fn simple(mut script: Script, length: usize) -> Script {
    script.spell(b"ab");
    script.copy(length - 2, Some(2));
    script
}

pub fn cases(books: &[Book]) -> Vec<Case> {
    let book = &books[PASSAGES];
    let mut cases = Vec::new();
    let mut add = |name: &str, book: &Book, mut script: Script| {
        let frame = script.frame(book);
        assert!(frame.len() < script.text.len(), "{name} is stored");
        cases.push(Case::valid(&format!("valid/{name}.hcz"), frame, &script.text));
    };
    let is_rich =
        |it: &Contents| it.bytes_from_passages > 0 && it.tables_used == 7 && it.symbols.len() > 40;
    for lanes in LANES {
        let blank = Script::in_lanes(book, lanes);
        add(
            &format!("lanes-{lanes}"),
            book,
            filled(&blank, &[3000 + lanes.ilog2() as usize], book, is_rich),
        );
    }
    add("empty-lanes", book, simple(Script::in_lanes(book, 8), 500));
    let has_rounds = |it: &Contents| it.symbols.len() > 2 * 2048 + 100;
    add("several-rounds", book, filled(&Script::in_lanes(book, 2), &[70_000], book, has_rounds));
    add("every-passage", book, through_the_passages(book, 1));
    add("every-passage-in-lanes", book, through_the_passages(book, 4));
    let mut furthest = simple(Script::new(book), 1024);
    (0..1022).for_each(|_| furthest.copy(1024, None));
    furthest.copy(1022, None);
    furthest.copy(2, Some(furthest.text.len() + book.passages.len() * PASSAGE));
    add("furthest-copy", book, furthest);
    let mut version_1 = through_the_passages(book, 8);
    version_1.version = One;
    add("version-1-with-passages", book, version_1);
    let old_book = books.iter().rfind(|it| it.tables.len() == 3).unwrap();
    add("codebook-of-version-1", old_book, simple(Script::in_lanes(old_book, 2), 500));
    let mut sound = Script::new(&books[BAD_PASSAGES]);
    sound.copy(900, Some(3 * PASSAGE));
    add("beside-bad-passages", &books[BAD_PASSAGES], sound);
    let words = &books[WORDS];
    add("words", words, filled(&Script::in_lanes(words, 2), &[900], words, |_| true));
    let own = Script::with_own_tables(1);
    add("own-tables", book, filled(&own, &[2000], book, |it| it.distances.len() > 5));
    add("own-tables-with-words", words, simple(own.clone(), 1000));
    add("own-tables-tour", book, Script::with_own_tables(8).tour());
    let sections = filled(&own, &[1, 900, 3000, 6000, 6001], book, |it| it.distances.len() > 20);
    add("sections", book, sections);
    cases.into_iter().chain(frames(books)).chain(bare_records(book)).collect()
}

fn frames(books: &[Book]) -> Vec<Case> {
    let (book, text) = (&books[PASSAGES], b"ab".repeat(250));
    let block =
        |book, number: usize, last| simple(Script::new(book), 500).block(500 * number, last);
    let parts = phrase_parts(2);
    let (file, inner) = (parts.file(), Book::parse(&parts.file()).unwrap());
    let embedded = forge::embedded_header(Two, &forge::stored(&file, 0, true));
    let mut reaching = through_the_passages(&inner, 2);
    let changes = [
        forge::built_in_header(Two),
        block(built_in::book(), 0, false),
        [&CHANGE[..], &forge::named_header(Two, book)].concat(),
        block(book, 1, false),
        [&CHANGE[..], &forge::built_in_header(Two), &CHANGE, &embedded].concat(),
        block(&inner, 2, false),
        [&CHANGE[..], &forge::built_in_header(Two)].concat(),
        forge::stored(b"", 1500, true),
    ];
    let mut padded = [forge::named_header(Two, book), block(book, 0, true)].concat();
    let joined = [&padded[..], &golden::read("valid/built-in.hcz"), &padded].concat();
    padded.resize(1024, 0);
    vec![
        Case::valid(
            "valid/empty.hcz",
            [forge::built_in_header(Two), forge::stored(b"", 0, true)].concat(),
            b"",
        ),
        Case::valid(
            "valid/embedded.hcz",
            [embedded, reaching.block(0, true)].concat(),
            &reaching.text,
        ),
        Case::valid("valid/changes.hcz", changes.concat(), &text.repeat(3)),
        Case::valid("valid/padded.hcz", padded, &text),
        Case::valid(
            "valid/both-versions.hcz",
            joined,
            &[&text[..], &golden::sample(1500), &text].concat(),
        ),
    ]
}

fn bare_records(book: &Book) -> Vec<Case> {
    let case =
        |name: &str, bytes, text: &[u8]| Case::valid(&format!("valid/{name}.bare"), bytes, text);
    let of = |name, mut script: Script| case(name, script.bare(), &script.text);
    let blank = Script::new(book);
    let mut whole_bytes = (0..).map(|seed| {
        let mut script = blank.clone();
        script.fill(&mut Rng::with_seed(seed), 40);
        script
    });
    let mut coded = simple(Script::in_lanes(book, 4), 500);
    let blocks =
        [vec![0x81], forge::bare_block(500, &coded.payload()), forge::bare_block(3, b"end")];
    vec![
        case("empty", Vec::new(), b""),
        case("end-mark-alone", bytes_of(&[0, 1]), b""),
        case("stored", b"\x80as it is".into(), b"as it is"),
        of("short", filled(&blank, &[200], book, |it| it.bytes_from_passages > 0)),
        of(
            "end-mark-in-its-own-byte",
            whole_bytes.find(|it| it.clone().bits().len() % 8 == 0).unwrap(),
        ),
        of("longest-short", filled(&blank, &[4096], book, |_| true)),
        of("own-tables", simple(Script::with_own_tables(1), 1000)),
        case("blocks", blocks.concat(), &[&coded.text[..], b"end"].concat()),
    ]
}
