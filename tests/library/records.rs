//! Bare records, and the batch calls, which must give what the single calls do.

use allocation_counter::measure;
use hcz::{Codebook, Compressor, Decompressor, Effort, Error, Records, Tokens};
use proptest::prelude::*;

use crate::fixtures::*;
use crate::texts::contract;

fn pack_bare(compressor: &mut Compressor, text: &[u8]) -> Vec<u8> {
    let mut record = Vec::new();
    compressor.compress_bare(text, &mut record);
    record
}

fn unpack_as(
    is_bare: bool,
    decompressor: &mut Decompressor,
    record: &[u8],
) -> hcz::Result<Vec<u8>> {
    let mut out = b"kept".to_vec();
    let result = match is_bare {
        true => decompressor.decompress_bare(record, &mut out),
        false => decompressor.decompress(record, &mut out),
    };
    assert!(out.starts_with(b"kept") && (result.is_ok() || out.len() == 4));
    result.map(|()| out.split_off(4))
}

fn pack_many(is_bare: bool, compressor: &mut Compressor, texts: &[Vec<u8>], out: &mut Records) {
    match is_bare {
        true => compressor.compress_many_bare(texts, out),
        false => compressor.compress_many(texts, out),
    }
}

fn unpack_many<'a>(
    is_bare: bool,
    decompressor: &mut Decompressor,
    records: impl Iterator<Item = &'a [u8]> + Send,
    out: &mut Records,
) -> hcz::Result<()> {
    match is_bare {
        true => decompressor.decompress_many_bare(records, out),
        false => decompressor.decompress_many(records, out),
    }
}

/// Mostly short texts, among empty, random and long ones, and parts of passages.
fn mixed_texts(count: u64) -> Vec<Vec<u8>> {
    let clauses = contract(1000);
    let text = |seed: u64| match (seed % 97, seed as usize) {
        (0, _) => Vec::new(),
        (1..4, at) => noise(seed, at % 90),
        (4, at) => prose(seed, 4090 + at % 12),
        (5, at) => vec![b'z'; 4000 + at % 200],
        (6..20, at) => clauses[at % 4000..][..at % 300].to_vec(),
        (_, at) => prose(seed, at % 150),
    };
    (0..count).map(text).collect()
}

fn some_books() -> [&'static Codebook; 3] {
    [book(), &BOOKS[1], &WITH_PASSAGES]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_bytes_come_back_bare_and_grow_by_one_at_most(text in any_text(), kind in 0..5usize, effort in any_effort()) {
        let (compressor, mut decompressor) = match BOOKS.get(kind) {
            Some(book) => (Compressor::new(book), Decompressor::new(book)),
            None => (Compressor::self_contained(Tokens::Phrases), Decompressor::self_contained()),
        };
        let record = pack_bare(&mut compressor.with_effort(effort), &text);
        prop_assert!(record.len() <= text.len() + 1);
        prop_assert_eq!(unpack_as(true, &mut decompressor, &record).unwrap(), text);
    }
}

#[test]
fn bare_records_of_any_length_save_the_headers_and_meet_the_limit_exactly() {
    for length in [1, 40, 4095, 4096, 4097, BLOCK, BLOCK + 1] {
        for (text, shrinks) in [(prose(1, length), length > 1), (noise(1, length), false)] {
            let record = pack_bare(&mut Compressor::new(book()), &text);
            assert_eq!((record.len() < length, record.len() <= length + 1), (shrinks, true));
            assert!(record.len() + 9 <= pack(Compressor::new(book()), &text).len(), "{length}");
            let within = |limit: usize| {
                unpack_as(true, &mut Decompressor::new(book()).with_limit(limit as u64), &record)
            };
            assert!(within(length).unwrap() == text);
            assert!(matches!(within(length - 1), Err(Error::OverLimit(_))));
        }
    }
    assert_eq!(pack_bare(&mut Compressor::new(book()), b""), b"");
}

#[test]
fn a_bare_record_cannot_name_a_codebook_to_look_up() {
    let record = pack_bare(&mut Compressor::new(book()), b"the harbour was mended");
    let mut decompressor = Decompressor::with_lookup(|_| Ok(book().clone()));
    assert!(decompressor.decompress_bare(&record, &mut Vec::new()).is_err());
    assert!(decompressor.decompress_many_bare([record], &mut Records::new()).is_err());
}

#[test]
fn batches_equal_single_calls_at_any_thread_count() {
    let texts = mixed_texts(2500);
    for (book, is_bare) in some_books().into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut alone = Compressor::new(book);
        let pack_one = |text: &Vec<u8>| match is_bare {
            true => pack_bare(&mut alone, text),
            false => pack(Compressor::new(book), text),
        };
        let expected = Vec::from_iter(texts.iter().map(pack_one));
        for threads in [1, 2, 5] {
            let (mut packed, mut back) = (Records::new(), Records::new());
            let mut compressor = Compressor::new(book).with_threads(threads);
            let mut decompressor = Decompressor::new(book).with_threads(threads);
            for part in [&texts[..3], &[], &texts[3..]] {
                pack_many(is_bare, &mut compressor, part, &mut packed);
            }
            assert!(packed.iter().eq(&expected), "{threads} threads");
            unpack_many(is_bare, &mut decompressor, packed.iter().take(9), &mut back).unwrap();
            unpack_many(is_bare, &mut decompressor, packed.iter().skip(9), &mut back).unwrap();
            assert!(
                back.iter().eq(&texts) && back.as_bytes() == texts.concat(),
                "{threads} threads"
            );
        }
    }
}

#[test]
fn a_batch_ends_at_the_first_none_of_an_iterator_that_is_not_fused() {
    let texts = || ["one", "two", "", "three"].into_iter();
    for threads in [1, 2] {
        let (mut packed, mut back) = (Records::new(), Records::new());
        let mut compressor = Compressor::new(book()).with_threads(threads);
        compressor
            .compress_many(texts().map_while(|it| (!it.is_empty()).then_some(it)), &mut packed);
        assert_eq!(packed.len(), 2);

        packed.clear();
        compressor.compress_many_bare(texts(), &mut packed);
        let records = packed.iter().map_while(|it| (!it.is_empty()).then_some(it));
        let mut decompressor = Decompressor::new(book()).with_threads(threads);
        decompressor.decompress_many_bare(records, &mut back).unwrap();
        assert_eq!(back.as_bytes(), b"onetwo");
    }
}

#[test]
fn later_settings_reach_the_batches() {
    let (texts, mut packed) = ([prose(1, 3000)], Records::new());
    let mut compressor = Compressor::new(book());
    compressor.compress_many(&texts, &mut packed);
    compressor.with_effort(Effort::Best).compress_many(&texts, &mut packed);
    let best = pack(Compressor::new(book()).with_effort(Effort::Best), &texts[0]);
    assert!(packed.get(0) != Some(&best) && packed.get(1) == Some(&best));

    let mut decompressor = Decompressor::with_lookup(|_| Ok(book().clone()));
    decompressor.decompress_many(packed.iter(), &mut Records::new()).unwrap();
    let refused = decompressor.with_limit(2999).decompress_many(packed.iter(), &mut Records::new());
    assert!(matches!(refused, Err(Error::OverLimit(2999))));
}

#[test]
fn damaged_records_fare_alike_alone_and_in_batches_and_keep_to_the_limit() {
    const LIMIT: usize = 280;
    let (texts, mut random) = (mixed_texts(2500), fastrand::Rng::with_seed(0));
    for (book, is_bare) in some_books().into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut packed = Records::new();
        pack_many(is_bare, &mut Compressor::new(book), &texts, &mut packed);
        let mut records = Vec::from_iter(packed.iter().map(Vec::from));
        for record in records.iter_mut().skip(1100).filter(|record| !record.is_empty()) {
            let at = random.usize(..record.len());
            match random.u8(..16) {
                0 => record.truncate(at),
                1 => record.push(random.choice([0, 0x80]).unwrap()),
                2 => record[at] ^= 1 << random.u8(..8),
                3 => *record.last_mut().unwrap() ^= 1,
                _ => {}
            }
        }
        let decompressor = || Decompressor::new(book).with_limit(LIMIT as u64);
        let mut alone = decompressor();
        let expected = records.iter().map(|record| unpack_as(is_bare, &mut alone, record));
        let expected = Vec::from_iter(expected.map(|it| it.map_err(|error| error.to_string())));
        assert!(expected.iter().flatten().all(|text| text.len() <= LIMIT));
        assert!(expected.iter().filter(|it| it.is_err()).count() > 100);

        for threads in [1, 3] {
            let (mut batched, mut found) = (decompressor().with_threads(threads), Vec::new());
            while found.len() < records.len() {
                let (rest, mut out) =
                    (records[found.len()..].iter().map(|it| &it[..]), Records::new());
                let result = unpack_many(is_bare, &mut batched, rest, &mut out);
                assert_eq!(out.as_bytes().len(), out.iter().map(<[u8]>::len).sum());
                found.extend(out.iter().map(|text| Ok(text.to_vec())));
                found.extend(result.err().map(|error| Err(error.to_string())));
            }
            assert!(found == expected, "{threads} threads");
        }
    }
}

#[test]
fn warm_batches_allocate_nothing_for_each_record() {
    let texts = mixed_texts(3000);
    for (is_bare, threads) in [(false, 1), (true, 1), (false, 2), (true, 2)] {
        let mut compressor = Compressor::new(&WITH_PASSAGES).with_threads(threads);
        let mut decompressor = Decompressor::new(&WITH_PASSAGES).with_threads(threads);
        let (mut packed, mut back) = (Records::new(), Records::new());
        let mut round_trip = || {
            packed.clear();
            back.clear();
            pack_many(is_bare, &mut compressor, &texts, &mut packed);
            unpack_many(is_bare, &mut decompressor, packed.iter(), &mut back).unwrap();
        };
        assert!(measure(&mut round_trip).count_total > 0);
        round_trip();
        // Starting a thread allocates, and its buffers may yet meet their largest chunk.
        let most = if threads == 1 { 0 } else { 60 };
        let count = measure(round_trip).count_total;
        assert!(count <= most, "{count} allocations on {threads} threads");
    }
}
