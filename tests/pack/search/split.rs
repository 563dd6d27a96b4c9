//! Shares of a pack, against a plain scan of its files.

use hcz::Pack;
use hcz::internal::search::Split;

use super::{book, open};
use crate::fixtures::{Tree, packed, prose, small_blocks};

type Row = (Vec<u8>, u64, Vec<u8>);

fn rows_of_share(pack: &Pack, share: std::ops::Range<u64>, string: &[u8]) -> Vec<Row> {
    let (mut split, mut rows) = (Split::new(pack, share, string), Vec::new());
    let mut take = |member: &hcz::Member, number, line: &[u8]| {
        rows.push((member.name().to_vec(), number, line.to_vec()));
    };
    while split.advance(&mut take).unwrap() {}
    rows
}

#[test]
fn shares_of_any_size_hold_each_matching_line_once() {
    let unbroken =
        |seed, size| Vec::from_iter(prose(seed, size).into_iter().filter(|&it| it != 10));
    let long = [&b"first\n"[..], &unbroken(1, 9000), b"Quincunx", &unbroken(2, 5000), b"\n\nend"];
    let tree = Tree::from([
        ("a".into(), [&prose(3, 60_000)[..], b"\na Quincunx\n"].concat()),
        ("b".into(), Vec::new()),
        ("c".into(), long.concat()),
        ("d".into(), b"\n\nQuin".into()),
        ("e".into(), b"cunx\r\n".into()),
        ("f".into(), long.concat()),
    ]);
    let pack = open(packed(&tree, small_blocks().with_codebook(book()).with_index(true)));
    let total: u64 = pack.members().map(|member| member.unwrap().size()).sum();
    for string in [&b""[..], b"Quincunx", b"e"] {
        let mut expected = Vec::new();
        for member in pack.members().map(Result::unwrap) {
            let text = pack.read(&member).unwrap();
            for (line, number) in text.split_inclusive(|&byte| byte == b'\n').zip(1..) {
                let line = line.strip_suffix(b"\n").unwrap_or(line);
                if memchr::memmem::find(line, string).is_some() {
                    expected.push((member.name().to_vec(), number, line.to_vec()));
                }
            }
        }
        assert!(expected.len() >= 3);
        for size in [37, 1024, 5003, total] {
            let starts = (0..total).step_by(size as usize);
            let rows = starts.flat_map(|start| rows_of_share(&pack, start..start + size, string));
            assert!(rows.eq(expected.iter().cloned()), "shares of {size} bytes");
        }
    }
}
