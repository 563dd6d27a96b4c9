//! The help, the man page and shell completions.

use std::io;
use std::path::Path;

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use hcz::files::OrCannot;
use hcz::files::output::{STDOUT_NAME, Stream};

use crate::cli::args::flags::{Document, Flags};
use crate::cli::report::Result;

pub fn print_help(text: &clap::Error) -> Result<()> {
    Ok(text.print().or_cannot("write", Path::new(STDOUT_NAME))?)
}

pub fn print_document(document: Document) -> Result<()> {
    let stdout = Stream::stdout()?;
    Ok(stdout.put(&render(document).or_cannot("write", &stdout.path)?)?)
}

/// The text that `--generate` prints.
fn render(document: Document) -> io::Result<Vec<u8>> {
    let mut command = Flags::command();
    let shell = match document {
        Document::Man => return man_page(command),
        Document::Bash => Shell::Bash,
        Document::Zsh => Shell::Zsh,
        Document::Fish => Shell::Fish,
    };
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "hcz", &mut script);
    Ok(script)
}

fn man_page(command: Command) -> io::Result<Vec<u8>> {
    let usage = command.clone().render_usage().to_string();
    let usage = usage.trim_start_matches("Usage:");
    let examples = command.get_before_help().cloned().unwrap_or_default();
    let notes = command.get_after_help().cloned().unwrap_or_default();
    let man = clap_mangen::Man::new(command);
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    page.extend(section("SYNOPSIS", ".nf", usage).bytes());
    page.extend(section("DESCRIPTION", ".fi", &notes.to_string()).bytes());
    man.render_options_section(&mut page)?;
    page.extend(section("EXAMPLES", ".nf", &examples.to_string()).bytes());
    Ok(page)
}

/// A roff section. `filling` is `.nf` to keep the lines as they are, or `.fi` to let them flow.
fn section(title: &str, filling: &str, text: &str) -> String {
    let lines: Vec<_> = text.lines().map(str::trim_start).collect();
    let body = lines.join("\n").replace('-', r"\-");
    format!(".SH {title}\n{filling}\n{body}\n.fi\n")
}
