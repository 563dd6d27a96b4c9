//! Every reader refuses a small input that claims a huge size, before it takes memory for it.
//!
//! These tests have a process of their own, because they cap its address space at 1 GiB.
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "format/packs/forge.rs"]
mod forge;

use std::cell::Cell;
use std::fs;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use forge::{Forge, Parts, files, numbers};
use hcz::internal::codebook_on_demand;
use hcz::{Codebook, Decoder, Decompressor, Pack, PackOptions, PackWriter, Records, Summary};
use rustix::process::{Resource, Rlimit, setrlimit};
use twox_hash::XxHash3_64;

const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/golden");

/// Past the cap, past 32 bits, and where sums overflow.
const CLAIMS: [u64; 5] = [1 << 31, 1 << 40, (1 << 62) + 1, i64::MAX as u64, u64::MAX];

/// Room for a few buffers of one block each.
const MOST_MEMORY: u64 = 8 << 20;

#[track_caller]
fn assert_refused(name: &str, is_refused: impl FnOnce() -> bool) {
    let cap = Some(1 << 30);
    setrlimit(Resource::As, Rlimit { current: cap, maximum: cap }).unwrap();
    let usage = allocation_counter::measure(|| assert!(is_refused(), "{name} is accepted"));
    assert!(usage.bytes_max < MOST_MEMORY, "{name} takes {} bytes", usage.bytes_max);
}

/// The damaged golden files of both versions that make a huge claim.
fn golden_claims(suffix: &str) -> Vec<(String, Vec<u8>)> {
    let entries = ["damaged", "v2/damaged"].map(|it| fs::read_dir(format!("{GOLDEN}/{it}")));
    let entries = entries.into_iter().flat_map(Result::unwrap).map(Result::unwrap);
    let found: Vec<_> = entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()))
        .filter(|(name, _)| name.contains("huge") && name.ends_with(suffix))
        .collect();
    assert!(!found.is_empty());
    found
}

fn golden_book(name: &str) -> Codebook {
    Codebook::from_bytes(fs::read(format!("{GOLDEN}/{name}.book")).unwrap()).unwrap()
}

#[test]
fn in_a_codebook() {
    for (name, file) in golden_claims(".book") {
        assert_refused(&name, || Codebook::from_bytes(&file[..]).is_err());
        assert_refused(&name, || Codebook::read_from(&file[..]).is_err());
        let size = file.len() as u64;
        let read_at = move |at, buffer: &mut [u8]| (&file[at as usize..]).read_exact(buffer);
        assert_refused(&name, || codebook_on_demand(size, read_at).is_err());
    }
}

#[test]
fn in_a_frame() {
    let books = ["v2/books/passages", "books/phrases", "books/three-tables"].map(golden_book);
    let decompressor = || {
        let books = books.clone();
        Decompressor::with_lookup(move |id| {
            Ok(books.iter().find(|book| book.id() == id).expect("a golden codebook").clone())
        })
    };
    for (name, data) in golden_claims(".hcz") {
        assert_refused(&name, || decompressor().decompress(&data, &mut Vec::new()).is_err());
        assert_refused(&name, || decompressor().decompress_stream(&data[..], io::sink()).is_err());
        assert_refused(&name, || {
            decompressor().decompress_many([&data], &mut Records::new()).is_err()
        });
        assert_refused(&name, || {
            // A summary reads only the headers, so it need not see the fault.
            let _ = Summary::read_from(&data[..]);
            let mut decoder = Decoder::new(Cursor::new(&data), decompressor());
            decoder.seek(SeekFrom::Start(1)).and_then(|_| decoder.read(&mut [0])).is_err()
        });
    }
}

#[test]
fn in_a_bare_record() {
    let mut decompressor = Decompressor::new(&golden_book("v2/books/passages"));
    let lengths = CLAIMS.into_iter().flat_map(|claim| [[claim, 4], [4, claim], [claim, claim]]);
    let record = |lengths: [u64; 2]| [&[0x81], &numbers(&lengths)[..], b"text"].concat();
    let forged = lengths.map(|lengths| (format!("{lengths:?}"), record(lengths)));
    // Each of these blocks claims no more than a block may have, and together they pass the cap.
    let blocks = [vec![0x81], [numbers(&[1 << 20, 1]), vec![0]].concat().repeat(2000)].concat();
    for (name, record) in forged.chain(golden_claims(".bare")).chain([("blocks".into(), blocks)]) {
        assert_refused(&name, || decompressor.decompress_bare(&record, &mut Vec::new()).is_err());
        assert_refused(&name, || {
            decompressor.decompress_many_bare([&record], &mut Records::new()).is_err()
        });
    }
}

/// Tries each way to read the pack, and returns whether opening or verifying it fails.
fn is_refused_as_pack(data: Vec<u8>) -> bool {
    let Ok(pack) = Pack::from_source(data) else { return true };
    let _ = pack.summary();
    for member in pack.members().flatten() {
        let _ = (pack.read(&member), pack.lines(&member).and_then(|lines| lines.read(..)));
    }
    #[cfg(feature = "search")]
    pack.search(&hcz::Pattern::new("thre").unwrap()).for_each(drop);
    pack.verify(1).is_err()
}

#[test]
fn in_any_number_of_a_packs_footer_or_table_of_blocks() {
    thread_local!(static CHANGE: Cell<(usize, u64)> = const { Cell::new((0, 0)) });
    let change: fn(&mut Vec<u64>) = |numbers| numbers[CHANGE.get().0] = CHANGE.get().1;
    assert!(!is_refused_as_pack(Parts::valid().forge().bytes));
    for (place, count, parts) in [
        ("footer", 15, Parts { footer: change, ..Parts::valid() }),
        ("block page", 19, Parts { block_page: change, ..Parts::valid() }),
    ] {
        for (field, claim) in (0..count).flat_map(|field| CLAIMS.map(|claim| (field, claim))) {
            CHANGE.set((field, claim));
            let name = format!("{claim} as number {field} of the {place}");
            assert_refused(&name, || is_refused_as_pack(parts.forge().bytes));
        }
    }
}

#[test]
fn in_a_packs_table_of_members() {
    for claim in CLAIMS.map(|claim| claim.min(1 << 62)) {
        let with_second = |offset, size| files(&[("a", 0, 4), ("b", offset, size)]);
        for leaf in [numbers(&[claim]), with_second(0, claim), with_second(claim, 1)] {
            let data = Parts::with_leaf(leaf).forge().bytes;
            assert_refused(&format!("{claim}"), || is_refused_as_pack(data));
        }
    }
}

#[test]
fn in_a_packs_codebook() {
    let options = PackOptions::default().with_codebook(&golden_book("books/phrases"));
    let mut writer = PackWriter::new(Vec::new(), options).unwrap();
    writer.add("a", &b"one\ntwo\nthre\n".repeat(100)).unwrap();
    let mut data = writer.finish().unwrap();
    // The codebook comes right after the header, and starts with the size of its head.
    assert!(u32::from_le_bytes(data[21..25].try_into().unwrap()) < data.len() as u32);
    data[21..25].fill(0xFF);
    assert_refused("the head's size", || is_refused_as_pack(data));
}

/// A pack of one block and one index piece. `spoil` gets the numbers of the page of pieces.
fn indexed(piece_header: [u8; 6], spoil: impl Fn(&mut [u64])) -> Vec<u8> {
    let mut forge = Forge::new();
    let text = forge.block(b"thre\n");
    let piece = [&piece_header[..], &[0b10]].concat();
    let mut page = [1, 1, 0, piece.len() as u64 + 4, forge.bytes.len() as u64];
    forge.bytes.extend(&piece);
    forge.bytes.extend((XxHash3_64::oneshot(&piece) as u32).to_le_bytes());
    spoil(&mut page);
    let blocks = numbers(&[1, 5, 3, 0, 0, 0, text[1], text[0], 0, 0]);
    let tops = [files(&[("a", 0, 5)]), blocks, numbers(&page)].map(|page| forge.block(&page));
    let roots = tops.map(|[position, size]| [1, 0, position, size]);
    forge.footer(&[&[0, 0, 0, 1, 5, 1], roots.as_flattened()].concat());
    forge.bytes
}

#[test]
fn in_a_packs_index() {
    let honest = [1, 0, 0, 0, 1, 0];
    assert!(!is_refused_as_pack(indexed(honest, |_| ())));
    assert_refused("rows", || is_refused_as_pack(indexed([255, 255, 255, 255, 1, 0], |_| ())));
    assert_refused("buckets", || is_refused_as_pack(indexed([1, 0, 0, 0, 30, 1], |_| ())));
    for (field, claim) in (0..5).flat_map(|field| CLAIMS.map(|claim| (field, claim))) {
        let name = format!("{claim} as number {field} of the page of pieces");
        assert_refused(&name, || is_refused_as_pack(indexed(honest, |page| page[field] = claim)));
    }
}
