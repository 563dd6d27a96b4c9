//! Words the library's errors and notices, with the next step in terms of flags.

use std::io::ErrorKind;

use hcz::files::escape::{Escaped, counted, shown};
use hcz::files::{Cause, Error, Instead, Notice};

use super::problem::Problem;

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let problem = match &error.path {
            Some(path) => Self::at(path, &error.cause),
            None => Self::new(&error.cause),
        };
        let problem = match error.cause {
            Cause::MissingCodebook { needed, .. } => problem.shared_by(needed),
            Cause::ClassicWithoutCodebook | Cause::ClassicWithNativeCodebook(_) => {
                problem.shared_by("classic")
            }
            _ => problem,
        };
        if let Cause::NoSuchMember { nearest: Some(name), .. } = &error.cause {
            return problem.hint(format!("the nearest name is {}", Escaped(name)));
        }
        match next_step(&error.cause) {
            _ if error.io_kind() == Some(ErrorKind::BrokenPipe) => problem.closed_pipe(),
            Some(hint) => problem.hint(hint),
            None => problem,
        }
    }
}

impl From<Notice> for Problem {
    fn from(notice: Notice) -> Self {
        match notice {
            Notice::OldCodebookKept { path, kept } => {
                Self::at(&path, format!("the old codebook is kept as {}", shown(&kept)))
                    .hint("the files compressed with it still need it")
            }
            Notice::CodebookNotOnDisk(id) => Self::new(format!(
                "inputs are not removed, because codebook {id} is in no file that hcz can find"
            ))
            .hint("save it to a file, and name that with -D"),
            Notice::Resized(path) => Self::at(&path, "changed size while being read")
                .hint("run hcz again with -f once it is at rest"),
            Notice::PackLeftOut(path) => Self::at(&path, "is the pack itself, and was left out"),
            Notice::PackMadePrivate { pack, input } => {
                Self::at(&pack, format!("is made as private as {}", shown(&input)))
                    .hint("use chmod if others may read all of it")
            }
            Notice::WaitingForPack(path) => {
                Self::at(&path, "is locked by another program").hint("waiting for that to finish")
            }
            Notice::BytesAfterPack(path, size) => {
                Self::at(&path, format!("has {} after the pack's end", counted(size, "byte")))
                    .hint("an unfinished append leaves those, and the next one drops them")
            }
            Notice::NotRemoved(path, why) => Self::at(&path, format!("not removed, because {why}")),
        }
    }
}

fn next_step(cause: &Cause) -> Option<&str> {
    use Cause::*;
    Some(match cause {
        Io { error, .. } => return after_failed_call(error.kind()),
        Content(error) | LostMember(_, error) => return after_bad_content(error),
        BadGlob { reason, .. } => reason,
        NoLongerAFile => "run hcz again",
        IsCodebook => "-l checks and describes a codebook",
        ClassicWithoutCodebook | ClassicWithNativeCodebook(_) => {
            "name the text codebook that made it"
        }
        MissingCodebook { instead: Instead::Unreadable(..), .. } => {
            "ask its owner for the right to read it"
        }
        MissingCodebook { .. } => "name the one that it was compressed with",
        Exists | OtherFileInTheWay => "use -f to replace it",
        IsLink => "use -f to replace the link itself",
        Irreplaceable(_) | LandsOnInput | LandsOnCodebook | WouldReplaceCodebook => {
            "choose another place for the output"
        }
        NotAFolder => "move it away, or choose another --output-dir",
        Locked => "run hcz again once that has finished",
        CopyGone(_) => "run hcz again when nothing else is at work on these files",
        OutputTaken(_) | WrittenByThisRun => "give each its own --output-dir",
        NoSuffix | NoPlaceBeside => "name the output with -o, or use --stdout",
        BrokenCodebookInTheWay(_) => "use -f to set it aside and build anew",
        NoRoomForOldCodebook => "the old codebook must be kept there, so move it away",
        Changed => "run hcz again with -f once it is at rest",
        HasNoMembers => "leave out --member",
        NoSuchMember { .. } | MemberIsNoFile { .. } => "-l -v lists the members",
        InDamagedBlock(_) => return None,
        Nameless => "give it one with --member",
        SameName(_) => "pack a folder that holds both",
        AppendThroughLink => "name the pack itself",
        UnsoundPack => "restore what it holds with -d, and pack that anew",
        NotInPack => "add it with --append once it is at rest",
        Mismatch(_) => "run hcz again with -f",
    })
}

fn after_bad_content(error: &hcz::Error) -> Option<&'static str> {
    use hcz::Error::*;
    Some(match error {
        Damaged(_) => "restore it from a backup",
        CutShort => "copy or download it again",
        NewerVersion(_) => "upgrade hcz",
        NotCompressed => "hcz reads only what hcz -c wrote",
        NotAPack => "hcz --pack writes one",
        NotACodebook => "build one with -b",
        UnknownWord { .. } => "build the codebook again with this file among the inputs",
        _ => return None,
    })
}

fn after_failed_call(kind: ErrorKind) -> Option<&'static str> {
    Some(match kind {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "check the path",
        ErrorKind::IsADirectory => "name a file",
        ErrorKind::PermissionDenied => "check the permissions on it and on its folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "free some space or write elsewhere",
        ErrorKind::FileTooLarge => "raise the limit (ulimit -f) or write elsewhere",
        ErrorKind::ReadOnlyFilesystem => "write elsewhere with -o or --output-dir",
        ErrorKind::AlreadyExists => "move that away or write elsewhere",
        ErrorKind::InvalidFilename => "use a shorter name",
        _ => return None,
    })
}
