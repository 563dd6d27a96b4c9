//! Members, ranges and lines.

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use hcz::{Pack, PackOptions, PackWriter};

use crate::fixtures::*;

fn awkward_tree() -> Tree {
    let mut tree = tree(40, 3000);
    let odd = [
        vec![],
        b"\n".to_vec(),
        b"no line feed".to_vec(),
        vec![b'\n'; 3000],
        [vec![b'x'; 5000], b"\nend".to_vec()].concat(),
        noise(1, 5000),
    ];
    tree.extend(odd.into_iter().enumerate().map(|(at, bytes)| (format!("d3/odd{at}"), bytes)));
    tree
}

#[test]
fn every_line_and_range_is_that_of_the_original_on_several_threads() {
    let tree = awkward_tree();
    let pack = Pack::from_source(packed(&tree, small_blocks())).unwrap();
    let check = |seed| {
        let mut chance = fastrand::Rng::with_seed(seed);
        for (name, bytes) in &tree {
            let member = pack.member(name).unwrap().unwrap();
            let (lines, due) = (
                pack.lines(&member).unwrap(),
                Vec::from_iter(bytes.split_inclusive(|&b| b == b'\n')),
            );
            assert_eq!(lines.len(), due.len() as u64, "{name}");
            for number in 0..=due.len() {
                let line = due.get(number).map(|line| line.strip_suffix(b"\n").unwrap_or(line));
                assert_eq!(lines.get(number as u64).unwrap().as_deref(), line, "{name}:{number}");
            }
            for _ in 0..20 {
                let (from, to) = (chance.usize(..due.len() + 3), chance.usize(..due.len() + 3));
                let part = Vec::from_iter(due.iter().take(to).skip(from).copied()).concat();
                assert_eq!(lines.read(from as u64..to as u64).unwrap(), part);
                let range = lines.byte_range(from as u64..to as u64).unwrap();
                assert_eq!(pack.read_range(&member, range).unwrap(), part);

                let (from, to) = (chance.usize(..bytes.len() + 9), chance.usize(..bytes.len() + 9));
                let part = Vec::from_iter(bytes.iter().take(to).skip(from).copied());
                assert_eq!(pack.read_range(&member, from as u64..to as u64).unwrap(), part);
            }
        }
    };
    thread::scope(|scope| (0..3).for_each(|seed| drop(scope.spawn(move || check(seed)))));
}

#[test]
fn a_member_reader_reads_and_seeks_like_a_file() {
    let tree = Tree::from([("a".into(), prose(1, 700)), ("b".into(), prose(2, 9000))]);
    let pack = Pack::from_source(packed(&tree, small_blocks())).unwrap();
    let mut reader = pack.reader(&pack.member("b").unwrap().unwrap());
    let mut read_from = |from| {
        let mut rest = Vec::new();
        reader.seek(from).and_then(|_| reader.read_to_end(&mut rest)).map(|_| rest).ok()
    };
    assert_eq!(read_from(SeekFrom::Current(0)).unwrap(), tree["b"]);
    assert_eq!(read_from(SeekFrom::End(-2500)).unwrap(), tree["b"][6500..]);
    assert_eq!(read_from(SeekFrom::Start(u64::MAX)).unwrap(), b"");
    assert_eq!(read_from(SeekFrom::End(-9001)), None);
    reader.rewind().unwrap();
    assert_eq!(reader.lines().count(), tree["b"].lines().count());
}

#[test]
fn one_of_many_members_costs_a_few_pages_and_a_block() {
    // Over 512 × 512 members, which is the first count to need three levels.
    const COUNT: u64 = 270_000;
    let name = |number: u64| format!("{:016x}", number.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let mut writer = PackWriter::new(Vec::new(), PackOptions::default()).unwrap();
    for number in 0..COUNT {
        writer.add(name(number), &noise(number, 8)).unwrap();
    }
    writer.add(name(7), b"hides the first").unwrap();
    let (bytes, meter) = (writer.finish().unwrap(), Arc::new(AtomicU64::new(0)));
    assert!(bytes.len() > 4_000_000);

    let pack = Pack::from_source(Metered(bytes, meter.clone())).unwrap();
    assert!(meter.load(Relaxed) < 300);
    let read = |number| pack.read(&pack.member(name(number)).unwrap().unwrap()).unwrap();
    assert_eq!(read(123_456), noise(123_456, 8));
    assert!(meter.load(Relaxed) < 100_000, "{meter:?}");

    assert_eq!(read(7), b"hides the first");
    assert_eq!(pack.member(name(COUNT)).unwrap(), None);
    let names = Vec::from_iter(pack.members().map(|member| member.unwrap().name().to_vec()));
    assert!(names.is_sorted() && names.len() as u64 == COUNT);
}
