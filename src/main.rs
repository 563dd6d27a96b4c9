//! The `hcz` command.

mod cli;
#[cfg(target_os = "linux")]
mod heap;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().skip(1).collect()).into()
}
