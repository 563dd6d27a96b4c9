//! A codebook whose passages are read when they are first needed.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hcz::internal::codebook_on_demand;
use hcz::{Codebook, Compressor, Decoder, Decompressor, Error};

use crate::fixtures::*;
use crate::texts::contract;

/// With the number of bytes that it has read.
fn on_demand(file: &[u8]) -> hcz::Result<(Codebook, Arc<AtomicUsize>)> {
    let (file, count) = (file.to_vec(), Arc::<AtomicUsize>::default());
    let (size, counter) = (file.len() as u64, count.clone());
    let book = codebook_on_demand(size, move |position, buffer| {
        counter.fetch_add(buffer.len(), Relaxed);
        (&file[position as usize..]).read_exact(buffer)
    })?;
    Ok((book, count))
}

fn head_length(file: &[u8]) -> usize {
    u32::from_le_bytes(file[13..17].try_into().unwrap()) as usize
}

fn unpack_with(book: &Codebook, packed: &[u8]) -> hcz::Result<Vec<u8>> {
    let mut text = Vec::new();
    Decompressor::new(book).decompress(packed, &mut text).map(|()| text)
}

#[test]
fn only_the_head_and_the_passages_in_use_are_read_and_those_once() {
    let (file, text) = (WITH_PASSAGES.as_bytes(), contract(1000));
    let (tail, packed) =
        (file.len() - head_length(file), pack(Compressor::new(&WITH_PASSAGES), &text));
    let (book, count) = on_demand(file).unwrap();
    assert_eq!((book.id(), book.file_length()), (WITH_PASSAGES.id(), file.len()));
    assert!(count.swap(0, Relaxed) < head_length(file) + 100);

    assert!(unpack_with(&book, &packed).unwrap() == text);
    let read = count.swap(0, Relaxed);
    assert!((1..tail / 3).contains(&read), "{read} of {tail}");
    assert!(unpack_with(&book, &packed).unwrap() == text);
    assert_eq!(count.load(Relaxed), 0);

    assert!(pack(Compressor::new(&book), &text) == packed);
    assert!(book.as_bytes() == file && book.fault_met().is_none());
}

#[test]
fn codebooks_without_passages_load_alike() {
    let version_1 = include_bytes!("../../testdata/golden/books/phrases.book");
    for file in [BOOKS[1].as_bytes(), version_1] {
        assert!(on_demand(file).unwrap().0.as_bytes() == file);
    }
}

#[test]
fn a_bad_head_or_size_is_refused_at_once() {
    let file = WITH_PASSAGES.as_bytes();
    for length in [1, 8, 16, 17, head_length(file), file.len() - 1] {
        assert!(matches!(on_demand(&file[..length]), Err(Error::CutShort)), "{length}");
    }
    assert!(matches!(on_demand(&[file, b"\0"].concat()), Err(Error::Damaged(_))));
    for at in (0..60).chain([head_length(file) - 1]) {
        let mut flipped = file.to_vec();
        flipped[at] ^= 4;
        assert!(on_demand(&flipped).is_err(), "{at}");
    }
}

#[test]
fn damage_after_the_head_costs_only_the_texts_that_reach_it() {
    let (file, texts) =
        (WITH_PASSAGES.as_bytes(), (1000..1060).flat_map(contract).collect::<Vec<_>>());
    let texts = Vec::from_iter(texts.chunks(6000));
    let mut damaged = file.to_vec();
    damaged[head_length(file)..][..12_000].fill(7);
    assert!(matches!(Codebook::from_bytes(&damaged[..]), Err(Error::Damaged(_))));

    let (book, _) = on_demand(&damaged).unwrap();
    assert!(book.fault_met().is_none());
    let mut refusals = 0;
    for text in &texts {
        match unpack_with(&book, &pack(Compressor::new(&WITH_PASSAGES), text)) {
            Ok(back) => assert!(back == *text),
            Err(error) => refusals += usize::from(matches!(error, Error::Damaged(_))),
        }
    }
    assert!((1..texts.len()).contains(&refusals), "{refusals}");
    assert!(matches!(book.fault_met(), Some(Error::Damaged(_))));

    // What is compressed meanwhile leans on no damaged byte.
    *damaged.last_mut().unwrap() ^= 1;
    let (book, _) = on_demand(&damaged).unwrap();
    for text in texts {
        assert!(unpack_with(&WITH_PASSAGES, &pack(Compressor::new(&book), text)).unwrap() == text);
    }
    assert!(book.fault_met().is_some());
}

#[test]
fn a_passage_that_times_out_never_leaves_a_gap_in_the_text() {
    let (file, text) = (WITH_PASSAGES.as_bytes(), contract(1000));
    let book = codebook_on_demand(file.len() as u64, move |position, buffer| match position {
        0 => (&file[..]).read_exact(buffer),
        _ => Err(ErrorKind::TimedOut.into()),
    });
    let packed = pack(Compressor::new(&WITH_PASSAGES), &text);
    let mut decoder = Decoder::new(&packed[..], Decompressor::new(&book.unwrap()));
    for _ in 0..3 {
        let kind = io::copy(&mut decoder, &mut io::sink()).unwrap_err().kind();
        assert_eq!(kind, ErrorKind::TimedOut);
    }
}
