//! A bare record decodes as specified, and a batch gives what single calls do, bare or in frames.
#![no_main]

use hcz_fuzz::SHELF;
use hcz_fuzz::agreement::decode_alone_and_in_a_batch;
use hcz_fuzz::plain::block_check;

/// Cuts the input into the records of a batch.
const SEPARATOR: u8 = 0xFF;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let limit = [40 << 10, 40 << 10, 4096, 100][input.len() % 4];
    let _ = SHELF.decode_bare_alike(input, limit);

    let records = Vec::from_iter(input.split(|&byte| byte == SEPARATOR).take(40));
    let texts = decode_alone_and_in_a_batch(&SHELF.real[0], true, &records, limit);
    let frames = records
        .iter()
        .zip(&texts)
        .filter_map(|(record, text)| frames_around(record, text.as_ref().ok()?));
    let frames = Vec::from_iter(frames.flatten());
    let frames = Vec::from_iter(frames.iter().map(Vec::as_slice));
    decode_alone_and_in_a_batch(&SHELF.real[0], false, &frames, limit);
});

/// Frames with the right check for `text`. One has a short bare record's symbols, and is valid if
/// they take fewer bytes than the text. The other has the end mark too, where padding should be.
fn frames_around(record: &[u8], text: &[u8]) -> Option<[Vec<u8>; 2]> {
    let (&last, start) = record.split_last().filter(|_| record[0] < 0x80)?;
    let without_mark =
        if last == 0x80 { start.to_vec() } else { [start, &[last & (last - 1)]].concat() };
    let varint = |value: usize| match value {
        ..128 => vec![value as u8],
        _ => vec![value as u8 | 128, (value / 128) as u8],
    };
    Some([&without_mark[..], record].map(|payload| {
        let header = [&[0xC8, 0x5A, 0x20][..], &SHELF.plain[0].id.to_le_bytes()].concat();
        let lengths = [varint(text.len()), varint(2 * payload.len() + 1)].concat();
        [&header[..], &lengths, &block_check(text, 0, true), payload].concat()
    }))
}
