//! What the library asks of the allocator, counted on the test's own thread.

use std::io;

use allocation_counter::measure;
use hcz::{Compressor, Decompressor, Effort, Error};

use crate::fixtures::*;

#[test]
fn warm_calls_do_not_allocate() {
    let records = |seeds: std::ops::Range<u64>, longest: usize| -> Vec<Vec<u8>> {
        let length = |seed: u64| longest - seed as usize * 7 % longest;
        seeds.flat_map(|seed| [prose(seed, length(seed)), noise(seed, length(seed))]).collect()
    };
    let (mut warm_up, unseen) = (records(0..20, 600), records(20..200, 260));
    // The buffer for copies grows only when a record has some.
    warm_up.push((12..40).flat_map(|length| noise(length as u64, length).repeat(2)).collect());
    for book in &*BOOKS {
        for effort in [Effort::Fast, Effort::Best] {
            let mut compressor = Compressor::new(book).with_effort(effort).with_threads(2);
            let mut decompressor = Decompressor::new(book).with_threads(2);
            let (mut packed, mut text) = (Vec::new(), Vec::new());
            let mut round_trip = |record: &Vec<u8>| {
                packed.clear();
                text.clear();
                compressor.compress(record, &mut packed);
                decompressor.decompress(&packed, &mut text).unwrap();
                assert_eq!(text, *record);
                compressor.compress_stream(record.as_slice(), io::sink()).unwrap();
                decompressor.decompress_stream(packed.as_slice(), io::sink()).unwrap();
            };
            assert!(measure(|| warm_up.iter().for_each(&mut round_trip)).count_total > 0);
            let warm = measure(|| unseen.iter().for_each(&mut round_trip));
            assert_eq!(warm.count_total, 0, "{:?}, {effort:?}", book.tokens());
        }
    }
}

#[test]
fn an_output_with_32_bytes_to_spare_does_not_grow() {
    for text in [prose(51, 100), prose(52, BLOCK + 9000)] {
        let mut out = Vec::with_capacity(text.len() + 32);
        let (packed, capacity) = (pack(Compressor::new(book()), &text), out.capacity());
        Decompressor::new(book()).decompress(&packed, &mut out).unwrap();
        assert!(out == text && out.capacity() == capacity);
    }
}

#[test]
fn a_claimed_size_takes_no_memory_until_its_bytes_arrive() {
    let stored_mebibyte = b"\xC8\x5A\x11\x80\x80\x40\x81\x80\x80\x01\0\0\0\0 and little else";
    let usage = measure(|| {
        let result =
            Decompressor::self_contained().decompress_stream(&stored_mebibyte[..], io::sink());
        assert!(matches!(result, Err(Error::CutShort)));
    });
    assert!(usage.bytes_max < 100_000, "{usage:?}");
}

#[test]
fn memory_does_not_grow_with_a_stream() {
    let block = prose(50, BLOCK);
    let peak = |blocks: usize| {
        let text = block.repeat(blocks);
        let packed = pack(Compressor::new(book()), &text);
        let usage = measure(|| {
            Compressor::new(book()).compress_stream(text.as_slice(), io::sink()).unwrap();
            Decompressor::new(book()).decompress_stream(packed.as_slice(), io::sink()).unwrap();
        });
        usage.bytes_max
    };
    let (short, long) = (peak(2), peak(10));
    assert!(long < short + BLOCK as u64, "{short} bytes, then {long}");
}
