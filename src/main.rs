//! The `hcz` command.

#[cfg(not(unix))]
compile_error!("the hcz command needs Unix; for the library alone, turn the default features off");

mod cli;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().skip(1).collect()).into()
}
