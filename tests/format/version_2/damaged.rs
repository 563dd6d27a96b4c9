//! Forged files that must be refused. Each breaks one rule, behind checks that are right.

use super::Case;
use super::valid::{BAD_PASSAGES, PASSAGES, phrase_parts, simple, word_parts};
use crate::agreement::{seal, seal_head};
use crate::forge::section::{bytes_of, write_gamma, write_number, write_own_lengths};
use crate::forge::{self, CHANGE, Parts, Script};
use crate::plain::Book;
use crate::plain::Version::{One, Two};
use crate::plain::codebook::PASSAGE;

pub fn cases(books: &[Book]) -> Vec<Case> {
    let book = &books[PASSAGES];
    let payloads = copies(books).into_iter().chain(layouts(book));
    let payloads = payloads
        .map(|(name, bytes, fault)| Case::damaged(&format!("{name}.hcz"), bytes, "Damaged", fault));
    frames(book).into_iter().chain(payloads).chain(codebooks()).chain(bare_records(book)).collect()
}

#[rustfmt::skip]
fn frames(book: &Book) -> Vec<Case> {
    let case = |name, parts: &[&[u8]], variant, fault| Case::damaged(&format!("{name}.hcz"), parts.concat(), variant, fault);
    let (header, old_header) = (&forge::built_in_header(Two), &forge::built_in_header(One));
    let (first, last) = (&forge::stored(b"one", 0, false), &forge::stored(b"two", 3, true));
    let whole = &[&header[..], first, last].concat();
    let padding = &vec![0; 512 - whole.len()];
    let stranger = &forge::named_header(Two, &Book { id: !book.id, ..book.clone() });
    vec![
        case("version-3", &[b"\xC8\x5A\x31", first, last], "NewerVersion", "frame version"),
        case("zeros-alone", &[&[0; 512]], "NotCompressed", "magic"),
        case("short-padding", &[whole, &padding[1..]], "Damaged", "length of the padding"),
        case("frame-after-padding", &[whole, padding, whole, padding], "Damaged", "magic"),
        case("cut-in-change", &[header, first, &CHANGE], "CutShort", "cut short"),
        case("cut-after-change", &[header, first, &CHANGE, header], "CutShort", "cut short"),
        case("change-without-header", &[header, first, &CHANGE, last], "Damaged", "magic"),
        case("change-to-version-1", &[header, first, &CHANGE, old_header, last], "Damaged", "version of a change"),
        case("change-in-version-1", &[old_header, first, &CHANGE, old_header, last], "Damaged", "empty block that is not last"),
        case("change-in-a-codebook", &[&forge::embedded_header(Two, first), &CHANGE, header, last], "Damaged", "empty block that is not last"),
        case("change-to-unknown-codebook", &[header, first, &CHANGE, stranger, last], "WrongCodebook", "unknown codebook"),
        case("offset-restarts-at-change", &[header, first, &CHANGE, header, &forge::stored(b"two", 0, true)], "Damaged", "block check"),
    ]
}

/// A name, a frame and its fault.
type BadPayload = (&'static str, Vec<u8>, &'static str);

#[rustfmt::skip]
fn copies(books: &[Book]) -> Vec<BadPayload> {
    let (book, bad) = (&books[PASSAGES], &books[BAD_PASSAGES]);
    let reaching = |book, blank, back: usize| {
        let mut script = simple(blank, 1000);
        script.copy(20, Some(1000 + back));
        script.frame(book)
    };
    let all = book.passages.len() * PASSAGE;
    vec![
        ("copy-before-passages", reaching(book, Script::new(book), all + 1), "copy from before the text"),
        ("copy-across-passages", reaching(book, Script::new(book), PASSAGE + 19), "copy passes its passage"),
        ("copy-out-of-passages", reaching(book, Script::in_lanes(book, 2), 19), "copy passes its passage"),
        ("own-tables-into-passage", reaching(book, Script::with_own_tables(1), 20), "copy from before the text"),
        ("into-cut-passage", reaching(bad, Script::new(bad), 2 * PASSAGE), "a passage does not decode"),
        ("passage-into-passage", reaching(bad, Script::new(bad), PASSAGE), "a passage does not decode"),
    ]
}

/// Bits from numbers and their widths.
fn fields(numbers: &[(usize, usize)]) -> Vec<u8> {
    let mut bits = Vec::new();
    numbers.iter().for_each(|&(value, width)| write_number(value, width, &mut bits));
    bits
}

#[rustfmt::skip]
fn layouts(book: &Book) -> Vec<BadPayload> {
    // With the tables that `own` makes of two symbols, 200 zeros would give this text.
    let text = [b' '; 200];
    let frame = |bits: &[&[u8]]| {
        [forge::named_header(Two, book), forge::block(&text, &bytes_of(&bits.concat()), 0, true)].concat()
    };
    let own = |symbols: &[usize], distances: &[usize]| {
        let (mut lengths, mut bits) = (vec![0; 406], Vec::new());
        lengths[..symbols.len()].copy_from_slice(symbols);
        lengths[330..][..distances.len()].copy_from_slice(distances);
        write_own_lengths(&lengths, &mut bits);
        bits
    };
    let gamma = |number| {
        let mut bits = Vec::new();
        write_gamma(number, &mut bits);
        bits
    };
    let (only, tables, lane) = (&[1, 1, 1, 0], &own(&[1, 1], &[1, 1]), &[0; 201]);
    let first_of = |length| fields(&[(0b1111, 4), (length, 20)]);
    let two_lanes = |header: &[(usize, usize)]| frame(&[only, tables, &[1, 0, 0], &fields(header), &lane[1..]]);
    let most = (1 << 31) - 1;
    vec![
        ("huge-symbol-count", two_lanes(&[(31, 5), (most, 31), (100, 31), (100, 31)]), "more symbols than bytes"),
        ("huge-lane", two_lanes(&[(31, 5), (200, 31), (100, 31), (most, 31)]), "lane end"),
        ("uneven-lanes", two_lanes(&[(8, 5), (200, 8), (99, 8), (101, 8)]), "lane end"),
        ("width-0", two_lanes(&[(0, 5)]), "text is too short"),
        ("empty-section", frame(&[&first_of(0), tables, &[0, 0], tables, lane]), "section length"),
        ("no-last-section", frame(&[&first_of(200), tables, lane]), "section length"),
        ("sections-in-a-section", frame(&[only, tables, only, tables, lane]), "sections within a section"),
        ("own-table-incomplete", frame(&[only, &own(&[1], &[1, 1]), lane]), "table is not complete"),
        ("own-table-overfull", frame(&[only, &own(&[1, 1, 1], &[1, 1]), lane]), "table is not complete"),
        ("own-distances-missing", frame(&[only, &own(&[1, 1], &[]), lane]), "table is not complete"),
        ("own-length-17", frame(&[only, &own(&[1, 17], &[1, 1]), lane]), "own code length"),
        ("own-lengths-overrun", frame(&[only, &gamma(408), lane]), "too many own code lengths"),
        ("own-gamma-too-long", frame(&[only, &gamma(512), lane]), "gamma code"),
        ("own-tables-spare-byte", frame(&[only, tables, lane, &[0; 8]]), "spare bytes in the payload"),
    ]
}

#[rustfmt::skip]
fn codebooks() -> Vec<Case> {
    let case = |name, bytes, variant, fault| Case::damaged(&format!("{name}.book"), bytes, variant, fault);
    let parts = Parts { passages: vec![vec![1; 9]], index: b"index".into(), ..phrase_parts(1) };
    let (file, with_payload) = (parts.file(), |length| Parts { passages: vec![vec![1; length]], ..parts.clone() }.file());
    let (length, head_length) = (file.len(), file.len() - 14);
    let changed = |position: usize, bytes: &[u8]| {
        let mut file = file.clone();
        file[position..][..bytes.len()].copy_from_slice(bytes);
        seal_head(&mut file[..head_length]);
        file
    };
    let mut short_head = changed(13, &(head_length as u32 - 1).to_le_bytes());
    seal(&mut short_head);
    vec![
        case("version-3", changed(8, &[3]), "NewerVersion", "codebook version"),
        case("huge-head", changed(13, &[0xFF; 4]), "Damaged", "head length"),
        case("head-past-the-end", changed(13, &(length as u32 + 1).to_le_bytes()), "Damaged", "head length"),
        case("short-head", short_head, "Damaged", "fields overrun the codebook"),
        case("huge-passage-count", changed(17, &1025u16.to_le_bytes()), "Damaged", "passage count"),
        case("empty-passage", with_payload(0), "Damaged", "passage length"),
        case("huge-passage", with_payload(PASSAGE + 1), "Damaged", "passage length"),
        case("passage-past-the-end", changed(19, &[15]), "Damaged", "passages overrun the codebook"),
        case("passage-check", changed(head_length, &[2]), "Damaged", "passage check"),
        case("index-check", changed(length - 1, &[2]), "Damaged", "index check"),
        case("cut-after-the-head", file[..head_length].into(), "CutShort", "cut short"),
        case("junk-at-end", [&file[..], &[0]].concat(), "Damaged", "bytes follow the codebook"),
        case("words-with-passages", Parts { passages: vec![vec![1]], ..word_parts() }.file(), "Damaged", "passages without phrases"),
    ]
}

#[rustfmt::skip]
fn bare_records(book: &Book) -> Vec<Case> {
    let case = |name, bytes, variant, fault| Case::damaged(&format!("{name}.bare"), bytes, variant, fault);
    let mut script = simple(Script::new(book), 1024);
    let (record, mut one_token) = (script.bare(), Script::new(book));
    [1024, 1024, 1025].into_iter().for_each(|length| script.copy(length, None));
    // The mark stands in for the last bit of the token's index.
    one_token.token(0);
    let bits = one_token.bits();
    let early_mark = bytes_of(&[&bits[..bits.len() - 1], &[1]].concat());
    let blocks = |length, payload: &[u8]| [vec![0x81], forge::bare_block(length, payload)].concat();
    vec![
        case("reserved-form", b"\x82text".into(), "Damaged", "reserved form"),
        case("no-end-mark", [&record[..], &[0]].concat(), "Damaged", "no end mark"),
        case("early-end-mark", early_mark, "Damaged", "symbols pass the end mark"),
        case("too-long-for-short", bytes_of(&[script.bits(), vec![1]].concat()), "Damaged", "text is too long"),
        case("no-blocks", vec![0x81], "CutShort", "cut short"),
        case("cut-block", blocks(4, b"text")[..6].into(), "CutShort", "cut short"),
        case("empty-block", blocks(0, b""), "Damaged", "payload length"),
        case("long-payload", blocks(3, b"text"), "Damaged", "payload length"),
        case("huge-block", blocks((1 << 20) + 1, b"text"), "Damaged", "block length"),
    ]
}
