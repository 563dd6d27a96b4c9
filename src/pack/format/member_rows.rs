//! The rows of the table of members. Names are front coded, and the rest is delta coded.

use std::cmp::Ordering;

use super::fields::{self, Fields, require};
use super::page::Row;
use crate::pack::member::{
    Attributes, MODE_BITS, Member, MemberKind, NANOS_PER_SECOND, Timestamp, component_fault,
    target_fault,
};
use crate::{Error, Result};

/// By their numbers, which are the low two bits of a member's flags.
const KINDS: [MemberKind; 3] = [MemberKind::File, MemberKind::Folder, MemberKind::Link];
const KIND_BITS: u64 = 3;
const HAS_TIME: u64 = 4;
const HAS_MODE: u64 = 8;
const MODE_SHIFT: u32 = 4;

impl Row for Member {
    fn order(&self, other: &Self) -> Ordering {
        self.name.cmp(&other.name)
    }

    fn name_bytes(&self) -> usize {
        self.name.len() + self.target.len()
    }

    fn write_columns(rows: &[Self], out: &mut Vec<u8>) {
        write_names(rows, out);
        fields::put_column(rows.iter().map(flags), out);
        for target in rows.iter().filter_map(Member::link_target) {
            out.extend(target.iter().chain(&[0]));
        }
        let files = rows.iter().filter(|row| row.kind == MemberKind::File);
        fields::put_column(files.clone().map(Member::size), out);
        let mut furthest = 0;
        for file in files.filter(|file| file.size() > 0) {
            fields::put(fields::difference(furthest, file.span.start), out);
            furthest = furthest.max(file.span.end);
        }
        let times = rows.iter().filter_map(|row| row.attributes.modified);
        fields::put_differences(times.clone().map(|time| time.seconds as u64), out);
        fields::put_differences(times.map(|time| time.nanos.into()), out);
    }

    fn read_columns(fields: &mut Fields, count: usize) -> Result<Vec<Self>> {
        let mut rows = Vec::with_capacity(count);
        for name in read_names(fields, count)? {
            rows.push(with_flags(name, fields.number()?)?);
        }
        for link in rows.iter_mut().filter(|row| row.kind == MemberKind::Link) {
            link.target = fields.string()?.into();
            require(target_fault(&link.target).is_none(), "a link's target is empty or too long")?;
        }
        for file in rows.iter_mut().filter(|row| row.kind == MemberKind::File) {
            file.span = 0..fields.number()?;
        }
        let mut furthest = 0;
        for file in rows.iter_mut().filter(|row| row.size() > 0) {
            let start = fields::moved(furthest, fields.number()?);
            file.span = start..fields::end_of(start, file.size())?;
            furthest = furthest.max(file.span.end);
        }
        let timed = rows.iter().filter(|row| row.attributes.modified.is_some()).count();
        let (seconds, nanos) = (fields.differences(timed)?, fields.differences(timed)?);
        let times = rows.iter_mut().filter_map(|row| row.attributes.modified.as_mut());
        for (time, (seconds, nanos)) in times.zip(seconds.into_iter().zip(nanos)) {
            require(nanos < NANOS_PER_SECOND.into(), "a member has an impossible time")?;
            *time = Timestamp { seconds: seconds as i64, nanos: nanos as u32 };
        }
        Ok(rows)
    }
}

/// Says how many bytes to drop from the end of each name to start the next. In numbered names and
/// across folders of any depth, that varies less than how many to keep.
fn write_names(rows: &[Member], out: &mut Vec<u8>) {
    let (mut previous, mut endings): (&[u8], Vec<u8>) = (&[], Vec::new());
    for name in rows.iter().map(Member::name) {
        let shared = previous.iter().zip(name).take_while(|(one, other)| one == other).count();
        fields::put((previous.len() - shared) as u64, out);
        endings.extend(name[shared..].iter().chain(&[0]));
        previous = name;
    }
    out.extend(endings);
}

fn read_names(fields: &mut Fields, count: usize) -> Result<Vec<Box<[u8]>>> {
    let (mut names, mut name) = (Vec::with_capacity(count), Vec::<u8>::new());
    for dropped in fields.column(count)? {
        require(dropped <= name.len() as u64, "a name drops more than there is")?;
        let (shared, ending) = (name.len() - dropped as usize, fields.string()?);
        require(ending > &name[shared..], "the members are out of order")?;
        require(shared + ending.len() <= Member::MAX_NAME, "a name is longer than 4096 bytes")?;
        name.truncate(shared);
        // The components before this one were checked as part of an earlier name.
        let unchecked = name.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
        name.extend_from_slice(ending);
        if let Some(fault) = component_fault(&name[unchecked..]) {
            let name = name.escape_ascii();
            return Err(Error::damaged(format!("the name \"{name}\" is unsafe: {fault}")));
        }
        names.push(name[..].into());
    }
    Ok(names)
}

fn flags(member: &Member) -> u64 {
    let kind = KINDS.iter().take_while(|&&kind| kind != member.kind).count() as u64;
    let time = member.attributes.modified.map_or(0, |_| HAS_TIME);
    let mode = member.attributes.mode.map_or(0, |mode| HAS_MODE | u64::from(mode) << MODE_SHIFT);
    kind | time | mode
}

/// A member whose other fields are still to be filled in.
fn with_flags(name: Box<[u8]>, flags: u64) -> Result<Member> {
    let (has_mode, mode) = (flags & HAS_MODE != 0, flags >> MODE_SHIFT);
    let most_mode = if has_mode { MODE_BITS.into() } else { 0 };
    let Some(&kind) = KINDS.get((flags & KIND_BITS) as usize).filter(|_| mode <= most_mode) else {
        return Err(Error::damaged("a member has reserved flags"));
    };
    let attributes = Attributes {
        mode: has_mode.then_some(mode as u16),
        modified: (flags & HAS_TIME != 0).then(Timestamp::default),
    };
    Ok(Member { name, kind, attributes, span: 0..0, target: Box::default() })
}
