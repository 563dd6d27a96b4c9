//! The rules for the flags of packs.

use hcz::files::output::Destination;
use hcz::files::pack::Selection;
use hcz::files::walk::OperandKind;
use hcz::files::{Kind, os};

use super::plan::{Mode, Plan};
use crate::cli::report::{Problem, Result};

impl Plan {
    /// The members to take from a pack.
    pub fn selection(&self) -> Selection {
        Selection::new(self.packs.member.iter().map(os::bytes_of), self.globs.clone())
    }

    /// The flag that asks for a part of one file, if any does.
    pub fn slicing_flag(&self) -> Option<&'static str> {
        let has_lines = self.packs.lines.is_some() && matches!(self.mode, Mode::Decompress);
        has_lines.then_some("--lines").or(self.range.as_ref().map(|_| "--range"))
    }

    /// Whether a pack is written, or an operand is one, or is a pipe and so may be one.
    pub(super) fn may_involve_a_pack(&self) -> bool {
        let is_pack = |path| Kind::at(path).is_ok_and(|kind| kind == Kind::Pack);
        self.mode.packs()
            || !self.mode.reads_originals()
                && (self.reads_a_stream() || self.paths_of(OperandKind::File).any(is_pack))
    }

    pub(super) fn refuse_impossible_packs(&self) -> Result<()> {
        let (flags, is_packing) = (&self.packs, matches!(self.mode, Mode::Pack));
        let is_slicing = matches!(self.mode, Mode::Decompress) && flags.lines.is_some();
        let has_no_file = !matches!(self.destination, Destination::File(_) | Destination::Stdout);
        let (cause, hint) = match flags.member.len() {
            _ if is_slicing && self.range.is_some() => {
                ("--lines and --range cannot be used together", "choose one")
            }
            0 | 2.. if is_slicing => {
                ("--lines reads one member of a pack", "name it with --member")
            }
            _ if is_slicing && self.has_several_inputs() => {
                ("--lines takes one input", "run it once for each pack")
            }
            _ if !is_packing => return Ok(()),
            0 if self.has_operand(OperandKind::Stdin) => (
                "standard input has no name to pack it under",
                "name the folders and files to pack, or give it a name with --member",
            ),
            count @ 1.. if count > 1 || !self.reads_a_stream() => {
                ("with --pack, --member is the name for one pipe", "to choose files, use --include")
            }
            _ if flags.append && self.writes_to_stdout() => {
                ("--append needs a file", "name the pack with -o")
            }
            _ if self.operands.len() > 1 && has_no_file => {
                ("several inputs go into one pack, which needs a name", "give it with -o NAME.hcp")
            }
            _ => return Ok(()),
        };
        Err(Problem::new(cause).hint(hint))
    }
}
