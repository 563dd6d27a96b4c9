//! The commands on packs.

pub mod list;
pub mod read;
pub mod write;

use hcz::files::walk::OperandKind;
use hcz::files::{FileInput, Kind, names};
use indicatif::HumanBytes;

use crate::cli::args::Plan;
use crate::cli::report::Reporter;

/// The block of nearly all file systems, which is the least that a file takes.
pub const DISK_BLOCK: u64 = 4 << 10;
/// Less waste than this is not worth a line.
const NOTABLE_WASTE: u64 = 256 << 10;

/// Whether `input` is a pack, or is named like one and is nothing else that hcz knows.
pub fn is_pack(input: &FileInput) -> bool {
    input.kind() == Kind::Pack || input.kind() == Kind::Other && names::is_pack(input.name())
}

/// Points to `--pack` after a folder's files were compressed, if they take twice their size on disk.
pub fn suggest(plan: &Plan, size: u64, on_disk: u64, report: &Reporter) {
    let made_files = plan.mode.compresses() && !plan.writes_to_stdout();
    if made_files
        && plan.has_operand(OperandKind::Folder)
        && on_disk.saturating_sub(size) >= size.max(NOTABLE_WASTE)
    {
        let (size, on_disk) = (HumanBytes(size), HumanBytes(on_disk));
        report.say(format!(
            "hint: small files take whole disk blocks, so these {size} take about {on_disk}; \
             hcz --pack puts a tree into one file"
        ));
    }
}
