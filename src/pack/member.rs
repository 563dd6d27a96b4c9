//! What a pack knows of each member, and the rules for names.

use std::fs::Metadata;
use std::ops::Range;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The permission bits with setuid, setgid and sticky.
pub(super) const MODE_BITS: u32 = 0o7777;
pub(super) const NANOS_PER_SECOND: u32 = 1_000_000_000;

/// What sort of thing a member is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// A regular file.
    File,
    /// A folder. What is in it are members of their own.
    Folder,
    /// A symbolic link.
    Link,
}

/// The mode and the time to store with a member. The default has neither.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Attributes {
    pub(super) mode: Option<u16>,
    pub(super) modified: Option<Timestamp>,
}

impl Attributes {
    /// Sets the Unix mode. Its low 12 bits are kept.
    #[must_use]
    pub fn with_mode(self, mode: u32) -> Self {
        Self { mode: Some((mode & MODE_BITS) as u16), ..self }
    }

    /// Sets the time of the last change.
    #[must_use]
    pub fn with_modified(self, time: SystemTime) -> Self {
        Self { modified: Some(time.into()), ..self }
    }
}

impl From<&Metadata> for Attributes {
    fn from(metadata: &Metadata) -> Self {
        let attributes = Self { mode: None, modified: metadata.modified().ok().map(Into::into) };
        super::os::mode(metadata).map_or(attributes, |mode| attributes.with_mode(mode))
    }
}

/// A time as POSIX has it: whole seconds since 1970, rounded down, and the rest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Timestamp {
    pub(super) seconds: i64,
    pub(super) nanos: u32,
}

impl From<SystemTime> for Timestamp {
    fn from(time: SystemTime) -> Self {
        let nanos = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let second = i128::from(NANOS_PER_SECOND);
        Self { seconds: nanos.div_euclid(second) as i64, nanos: nanos.rem_euclid(second) as u32 }
    }
}

/// One file, folder or link in a [`Pack`](crate::Pack).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub(super) name: Box<[u8]>,
    pub(super) kind: MemberKind,
    pub(super) attributes: Attributes,
    /// Empty but for a file.
    pub(super) span: Range<u64>,
    /// Empty but for a link.
    pub(super) target: Box<[u8]>,
}

impl Member {
    /// The most bytes in a name, and in a link's target.
    pub(super) const MAX_NAME: usize = 4096;

    /// Its name: components with `/` between them, none of which is empty, `.` or `..`.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Whether it is a file, a folder or a link.
    pub fn kind(&self) -> MemberKind {
        self.kind
    }

    /// A file's length in bytes. Folders and links have 0.
    pub fn size(&self) -> u64 {
        self.span.end - self.span.start
    }

    /// Its Unix mode, if one was stored.
    pub fn mode(&self) -> Option<u32> {
        self.attributes.mode.map(u32::from)
    }

    /// When it was last changed, if that was stored and this system can express it.
    pub fn modified(&self) -> Option<SystemTime> {
        let Timestamp { seconds, nanos } = self.attributes.modified?;
        let whole = Duration::from_secs(seconds.unsigned_abs());
        let time =
            if seconds < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) };
        time?.checked_add(Duration::from_nanos(nanos.into()))
    }

    /// Where a link points. That may be anywhere.
    pub fn link_target(&self) -> Option<&[u8]> {
        (self.kind == MemberKind::Link).then_some(&self.target)
    }

    /// Where its bytes lie in the pack's text. Equal files have the same span.
    #[doc(hidden)]
    pub fn span(&self) -> Range<u64> {
        self.span.clone()
    }

    /// The part of the pack's text that has the bytes `range` of this member, as far as they exist.
    pub(super) fn span_of(&self, range: Range<u64>) -> Range<u64> {
        let end = range.end.min(self.size());
        self.span.start + range.start.min(end)..self.span.start + end
    }
}

/// Why `name` cannot be a member's, if it cannot.
pub(super) fn name_fault(name: &[u8]) -> Option<&'static str> {
    target_fault(name).or_else(|| component_fault(name))
}

/// Why `target` cannot be a link's, if it cannot.
pub(super) fn target_fault(target: &[u8]) -> Option<&'static str> {
    match target.len() {
        0 => Some("it is empty"),
        1..=Member::MAX_NAME => target.contains(&0).then_some("it has a NUL byte"),
        _ => Some("it is longer than 4096 bytes"),
    }
}

pub(super) fn component_fault(path: &[u8]) -> Option<&'static str> {
    path.split(|&byte| byte == b'/').find_map(|component| match component {
        b"" => Some("it starts or ends with a slash, or has two in a row"),
        b"." | b".." => Some("it has . or .. as a component"),
        _ => None,
    })
}
