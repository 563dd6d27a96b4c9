//! Holds the library's reader of packs against the plain one. The fuzz target uses this too.

use std::time::{Duration, UNIX_EPOCH};

use hcz::{MemberKind, Pack};

use crate::plain::pack::{DecodedPack, PackReader};
use crate::plain::{TOO_LONG, Verdict};

/// Puts the right checks in, as far as the plain decoder gets. Returns false if the pack holds
/// more than `allowance` bytes.
pub fn mend_checks(data: &mut [u8], allowance: usize) -> bool {
    let mut reader = PackReader::new(data);
    (reader.allowance, reader.repairs) = (allowance, Some(Vec::new()));
    let is_small = reader.pack().err() != Some(TOO_LONG);
    for (position, check) in reader.repairs.unwrap() {
        data[position..][..4].copy_from_slice(&check);
    }
    is_small
}

/// The plain decoder's verdict, once the library has been seen to agree with it.
pub fn read_alike(data: &[u8]) -> Verdict<DecodedPack> {
    let plain = PackReader::new(data).pack();
    let ours = Pack::from_source(data.to_vec()).and_then(|pack| pack.verify(1).map(|()| pack));
    match (&plain, ours) {
        (Ok(plain), Ok(pack)) => assert_same(plain, &pack),
        (Ok(_), Err(error)) => panic!("only the library refuses it: {error}"),
        (Err(fault), Ok(_)) => panic!("only the specification refuses it: {fault}"),
        (Err(_), Err(_)) => read_what_is_left(data),
    }
    plain
}

fn assert_same(plain: &DecodedPack, pack: &Pack) {
    let members: Vec<_> = pack.members().map(Result::unwrap).collect();
    assert_eq!(members.len(), plain.members.len());
    for (member, row) in members.iter().zip(plain.members.values()) {
        let kind = [MemberKind::File, MemberKind::Folder, MemberKind::Link][row.kind as usize];
        assert_eq!((member.name(), member.kind(), member.mode()), (&row.name[..], kind, row.mode));
        assert_eq!(member.link_target(), row.target.as_deref());
        let time = row.time.and_then(|(seconds, nanos)| {
            let whole = Duration::from_secs(seconds.unsigned_abs());
            let time = if seconds < 0 {
                UNIX_EPOCH.checked_sub(whole)
            } else {
                UNIX_EPOCH.checked_add(whole)
            };
            time?.checked_add(Duration::new(0, nanos))
        });
        assert_eq!(member.modified(), time);
        assert_eq!(pack.member(&row.name).unwrap().as_ref(), Some(member));

        let bytes = plain.bytes_of(row);
        assert!(pack.read(member).unwrap() == bytes);
        let due: Vec<_> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
        let (lines, middle) = (pack.lines(member).unwrap(), due.len() / 2);
        assert_eq!(lines.len(), due.len() as u64);
        assert!(lines.read(middle as u64..).unwrap() == due[middle..].concat());
    }
}

/// Any call on a damaged pack may fail, but none may panic or go on for ever.
fn read_what_is_left(data: &[u8]) {
    let Ok(pack) = Pack::from_source(data.to_vec()) else { return };
    let _ = (pack.summary(), pack.member("m"));
    for member in pack.members().flatten() {
        let _ = (pack.member(member.name()), pack.read_range(&member, ..1 << 16));
        let _ = pack.lines(&member).and_then(|lines| lines.byte_range(1..lines.len() / 2));
    }
}
