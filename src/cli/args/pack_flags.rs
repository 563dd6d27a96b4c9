//! The flags for packs, as typed.

use std::ffi::OsString;
use std::ops::Range;

use clap::Args;
use hcz::PackOptions;

#[derive(Debug, Args)]
pub struct PackFlags {
    /// With --pack, add to the pack; a new member hides an old one of its name
    #[arg(long)]
    pub append: bool,
    /// With --pack, add an index that makes -g much faster; it takes up to 5% of the text
    #[arg(long)]
    pub index: bool,
    /// With --pack, the text in a block: 1K to 1M; smaller is quicker to read at random
    #[arg(long, value_name = "SIZE", value_parser = parse_block_size)]
    pub block_size: Option<usize>,
    /// With -d, -l or -g, take only this member; may be repeated. With --pack, the name for a pipe
    #[arg(long, value_name = "NAME")]
    pub member: Vec<OsString>,
    /// With -d --member, print lines FIRST to LAST, counted from 1; either may be left out
    #[arg(long, value_name = "FIRST:LAST", value_parser = parse_lines)]
    pub lines: Option<Range<u64>>,
}

fn parse_block_size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let unit = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        _ => None,
    };
    let size = unit.and_then(|unit| digits.parse::<usize>().ok()?.checked_mul(unit));
    let allowed = PackOptions::MIN_BLOCK_SIZE..=PackOptions::MAX_BLOCK_SIZE;
    size.filter(|size| allowed.contains(size)).ok_or("expected 1K to 1M, such as 4096 or 16K")
}

/// Gives the lines as numbered from 0, without the end.
fn parse_lines(text: &str) -> Result<Range<u64>, &'static str> {
    const FORM: &str = "expected line numbers from 1 on, such as 5:9, 5:, :9 or 5";
    let number = |digits: &str, left_out| match digits {
        "" if !text.is_empty() => Ok(left_out),
        _ => digits.parse().ok().filter(|&number| number > 0).ok_or(FORM),
    };
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let (first, last) = (number(first, 1)?, number(last, u64::MAX)?);
    if first > last { Err("FIRST lies after LAST") } else { Ok(first - 1..last) }
}
